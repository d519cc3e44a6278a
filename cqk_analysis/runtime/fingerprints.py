"""A digest of everything that decides a function's machine code.

numba freezes the globals that a function reads, and inlines what it calls. So the digest covers
the code as it was loaded, and every value and function that the code reaches, in whichever file.
"""

import hashlib
import sys
from collections.abc import Callable, Iterator, Mapping
from enum import EnumType
from types import CodeType, FunctionType, ModuleType

import numpy as np

# Known by name: the cache holds their versions.
_LIBRARIES = {"numpy", "numba", "llvmlite", *sys.stdlib_module_names}


def fingerprint(function: FunctionType, meaning: Callable[[FunctionType], object]) -> str:
    """The digest. `meaning` gives whatever else stands behind a function, such as its options."""
    seen: dict[object, int] = {}

    def parts(value: object, names: frozenset[str]) -> Iterator[object]:
        """What `value` consists of. Of a module, only the attributes in `names` can be read."""
        value = getattr(value, "__wrapped__", value)  # an intrinsic, for one
        if isinstance(value, ModuleType):
            yield value.__name__
            if not _is_library(value.__name__) and (value, names) not in seen:
                seen[value, names] = len(seen)
                yield from parts({k: v for k, v in vars(value).items() if k in names}, names)
        elif isinstance(value, FunctionType | type):
            yield value.__module__, value.__qualname__, seen.get(value)
            if not _is_library(value.__module__) and value not in seen:
                seen[value] = len(seen)
                if isinstance(value, type):
                    yield from parts(_layout(value), names)
                else:
                    inside = (value.__code__, value.__defaults__, named_by(value), meaning(value))
                    yield from parts(inside, _names(value.__code__))
        elif isinstance(value, CodeType):
            yield value.co_code, value.co_names, value.co_varnames, value.co_freevars
            yield value.co_argcount, value.co_flags, value.co_exceptiontable
            yield from parts(value.co_consts, names)
        elif isinstance(value, np.ndarray):
            yield value.dtype, value.shape, value.strides, value.tobytes()
        elif isinstance(value, Mapping):
            yield from parts(sorted(value.items(), key=lambda item: repr(item[0])), names)
        elif isinstance(value, tuple | list | set | frozenset):
            yield len(value), getattr(value, "_fields", None)
            for each in value if isinstance(value, tuple | list) else sorted(value, key=repr):
                yield from parts(each, names)
        elif isinstance(value, np.generic):  # its repr follows the print options
            yield value.dtype, value.tobytes()
        else:
            yield type(value).__name__, value

    return hashlib.sha256(repr(list(parts(function, frozenset()))).encode()).hexdigest()


def named_by(function: FunctionType) -> dict[str, object]:
    """The globals that `function` may read, and the variables that it closes over."""
    code, known = function.__code__, function.__globals__
    cells = zip(code.co_freevars, function.__closure__ or (), strict=True)
    return {name: known[name] for name in _names(code) if name in known} | {
        name: cell.cell_contents for name, cell in cells
    }


def _names(code: CodeType) -> frozenset[str]:
    inner = (each for each in code.co_consts if isinstance(each, CodeType))
    return frozenset(code.co_names).union(*map(_names, inner))


def _layout(kind: type) -> object:
    """What compiled code can know of a class: an enumeration's members, or a tuple's fields."""
    if isinstance(kind, EnumType):
        return repr(list(kind))
    return getattr(kind, "_fields", None), getattr(kind, "_field_defaults", None)


def _is_library(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _LIBRARIES
