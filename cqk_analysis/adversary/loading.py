"""A user's function named as "my_file.py:my_function"."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType
from typing import Any

from cqk_analysis.adversary.blame import described, located
from cqk_analysis.errors import InputError


@dataclass(frozen=True)
class FileFunction:
    """A function with the source of its file, so that it can be sent to any worker."""

    path: str
    name: str
    source: bytes

    @classmethod
    def named(cls, spec: str) -> "FileFunction":
        """Read the file that `spec` names."""
        path, colon, name = spec.rpartition(":")
        if not (colon and name.isidentifier()):
            raise InputError(f"{spec!r} names no function: write my_file.py:my_function")
        try:
            return cls(path, name, Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror or error}") from error

    @cached_property
    def function(self) -> Callable[..., Any]:
        """Run the file as a module, and take the function from it."""
        module = ModuleType(f"_cqk_{Path(self.path).stem}")
        module.__file__ = self.path
        sys.modules[module.__name__] = module  # dataclasses look their module up
        folder = str(Path(self.path).resolve().parent)
        sys.path.insert(0, folder)  # as for a script, so that it can import its neighbours
        try:
            exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        except SyntaxError as error:
            place = f"{error.filename or self.path}, line {error.lineno or 1}"
            raise InputError(f"{place}: {error.msg}") from error
        except (Exception, SystemExit) as error:
            message = f"loading it raises {described(error)}"
            raise InputError(located(error, message, self.path)) from error
        finally:
            sys.path.remove(folder)
        function: Callable[..., Any] | None = getattr(module, self.name, None)
        if not callable(function):
            raise InputError(f"{self.path} defines no function {self.name}")
        return function

    def __reduce__(self) -> tuple[Any, ...]:
        return FileFunction, (self.path, self.name, self.source)
