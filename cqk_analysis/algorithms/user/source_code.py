"""The text of a user's function, for the viewer and for saved runs. It is never run."""

import functools
import inspect
import sys
import textwrap
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FrameType, FunctionType


@dataclass(frozen=True)
class SourceCode:
    """`lines`, from `first_line` on, of the file called `path`. They are empty if it has none."""

    path: str = ""
    first_line: int = 1
    lines: tuple[str, ...] = ()

    @classmethod
    def of(cls, function: Callable[..., object]) -> "SourceCode":
        """Its source, with that of the functions in its file that it calls. Other lines are blank.

        The folders are left out of the path, because a saved run gets passed around.
        """
        written = underlying(function)
        try:
            path = inspect.getfile(written)
            texts = [inspect.getsourcelines(each) for each in _reached(written, path)]
        except (OSError, TypeError, SyntaxError):  # typed at a prompt, or not written in Python
            return cls()
        numbered = {first + k: line for lines, first in texts for k, line in enumerate(lines)}
        numbers = range(min(numbered), max(numbered) + 1)
        return cls(
            Path(path).name, numbers[0], tuple(numbered.get(k, "").rstrip() for k in numbers)
        )

    @property
    def dedented(self) -> list[str]:
        """The lines without the indentation that they share."""
        return textwrap.dedent("\n".join(self.lines)).split("\n") if self.lines else []

    def running_line(self) -> int:
        """The innermost of these lines that the calling thread is in, or 0."""
        frame: FrameType | None = sys._getframe(1) if self.lines else None
        while frame:
            if frame.f_code.co_filename.endswith(self.path) and (
                0 <= frame.f_lineno - self.first_line < len(self.lines)
                and self.lines[frame.f_lineno - self.first_line]
            ):
                return frame.f_lineno
            frame = frame.f_back
        return 0


def underlying(function: Callable[..., object]) -> Callable[..., object]:
    """The function as it was written, behind any partial, decorator or object."""
    while isinstance(function, functools.partial):
        function = function.func
    written: Callable[..., object] = inspect.unwrap(function)
    return written if inspect.isroutine(written) else type(written).__call__


def _reached(function: Callable[..., object], path: str) -> list[Callable[..., object]]:
    found = [function]
    for each in found:  # it grows as it is read
        for value in map(each.__globals__.get, names_in(each.__code__)):
            if (
                isinstance(value, FunctionType)
                and value.__code__.co_filename == path
                and value not in found
            ):
                found.append(value)
    return found


def names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from names_in(inner)
