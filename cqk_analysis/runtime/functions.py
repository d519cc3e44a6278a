"""A user's function named as "my_file.py:my_function" or "package.module:function"."""

import importlib
import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import ModuleType

from cqk_analysis.errors import InputError
from cqk_analysis.runtime.blame import described, located


def names_a_function(spec: str) -> bool:
    """Whether `spec` is meant as a function's place, and not as a plain name."""
    return ":" in spec or spec.endswith(".py")


@dataclass(frozen=True)
class NamedFunction:
    """A function in the module or the file `path`.

    A file's `source` is kept, so that the function can be sent to a worker on another machine.
    """

    path: str
    name: str
    source: bytes | None

    @classmethod
    def named(cls, spec: str) -> "NamedFunction":
        """Find the place that `spec` names. Nothing is run until `function` is asked for."""
        path, colon, name = spec.rpartition(":")
        if not (colon and _is_dotted(name)):
            raise InputError(
                f"{spec!r} names no function: write my_file.py:my_function or package.module:name"
            )
        if _is_dotted(path) and not path.endswith(".py") and not Path(path).is_file():
            return cls(path, name, None)
        try:
            return cls(path, name, Path(path).read_bytes())
        except OSError as error:
            raise InputError(f"cannot read {path}: {error.strerror or error}") from error

    @cached_property
    def function(self) -> Callable[..., object]:
        """Load the module, and take the function from it."""
        # As for a script or for `python -m`, its neighbours can be imported.
        folder = str(Path.cwd() if self.source is None else Path(self.path).resolve().parent)
        sys.path.insert(0, folder)
        try:
            module = self._module()
        except SyntaxError as error:
            place = f"{error.filename or self.path}, line {error.lineno or 1}"
            raise InputError(f"{place}: {error.msg}") from error
        except (Exception, SystemExit) as error:
            if isinstance(error, ModuleNotFoundError) and f"{self.path}.".startswith(
                f"{error.name}."
            ):
                raise InputError(f"no module {error.name} is installed or in this folder") from None
            message = f"loading it raises {described(error)}"
            raise InputError(located(error, message, self.path)) from error
        finally:
            sys.path.remove(folder)
        found: object = module
        for part in self.name.split("."):
            found = getattr(found, part, None)
        if not callable(found):
            raise InputError(f"{self.path} defines no function {self.name}")
        return found

    def _module(self) -> ModuleType:
        if self.source is None:
            return importlib.import_module(self.path)
        module = ModuleType(f"_cqk_{Path(self.path).stem}")
        module.__file__ = self.path
        sys.modules[module.__name__] = module  # dataclasses look their module up
        exec(compile(self.source, self.path, "exec", dont_inherit=True), vars(module))
        return module

    def __reduce__(self) -> tuple[type["NamedFunction"], tuple[str, str, bytes | None]]:
        return NamedFunction, (self.path, self.name, self.source)


def _is_dotted(name: str) -> bool:
    return all(part.isidentifier() for part in name.split("."))
