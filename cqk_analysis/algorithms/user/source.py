"""The text of a user's function, for the viewer and for saved runs. It is never run."""

import functools
import inspect
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from types import FrameType


@dataclass(frozen=True)
class SourceCode:
    """`lines`, from `first_line` on, of the file called `path`. They are empty if it has none."""

    path: str = ""
    first_line: int = 1
    lines: tuple[str, ...] = ()

    @classmethod
    def of(cls, function: Callable[..., object]) -> "SourceCode":
        """The source behind any decorators. The folders are left out: a run gets passed around."""
        while isinstance(function, functools.partial):
            function = function.func
        written = inspect.unwrap(function)
        if not inspect.isroutine(written):
            written = type(written).__call__
        try:
            lines, first_line = inspect.getsourcelines(written)
            path = Path(inspect.getfile(written)).name
        except (OSError, TypeError, SyntaxError):  # typed at a prompt, or not written in Python
            return cls()
        return cls(path, first_line, tuple(line.rstrip() for line in lines))

    def running_line(self) -> int:
        """The innermost of these lines that the calling thread is in, or 0."""
        frame: FrameType | None = sys._getframe(1) if self.lines else None
        while frame:
            if frame.f_code.co_filename.endswith(self.path) and (
                0 <= frame.f_lineno - self.first_line < len(self.lines)
            ):
                return frame.f_lineno
            frame = frame.f_back
        return 0
