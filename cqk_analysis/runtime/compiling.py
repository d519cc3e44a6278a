"""Plain Python functions that numba compiles on demand.

A kernel stays an ordinary function, so the same lines run on rationals, mpmath numbers and
symbolic ones, and numba is not imported until machine floats ask for it.
"""

import functools
import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

# With numpy's error model a division by zero gives inf or NaN, as it would in C.
_DEFAULTS = {"nogil": True, "error_model": "numpy"}
_kernels: dict[Any, tuple[Any, dict[str, Any]]] = {}
_is_one_off = ContextVar("_is_one_off", default=False)


def kernel(
    *,
    native: Callable[..., Any] | None = None,
    reassociate: bool = False,
    inline: bool = False,
    borrows: bool = False,
) -> Callable[[F], F]:
    """Mark a function as one that `compiled` accepts and that other kernels may call.

    `native` is the body for machine floats, where that must differ. `reassociate` lets sums be
    reordered, which is what vectorises them; unlike full fastmath it keeps the NaN checks.
    A kernel that `borrows` neither makes nor returns an array, and is spared counting references
    to its arguments: each count is an atomic instruction, which stalls a loop at memory speed.
    """

    def mark(function: F) -> F:
        # Stated even when off, because numba lets a callee inherit its caller's fastmath.
        fastmath = {"reassoc"} if reassociate else False
        options = {**_DEFAULTS, "fastmath": fastmath, "forceinline": inline, "_nrt": not borrows}
        _kernels[function] = (native or function, options)
        return function

    return mark


def compiled(function: F) -> F:
    """The machine-code version of a kernel: it releases the GIL and is cached on disk."""
    if _is_one_off.get() and (twin := _interpreted(function)):
        return cast(F, twin)
    return cast(F, _compile(function))


@contextmanager
def one_off() -> Iterator[None]:
    """For a small job: within this, `compiled` gives plain Python wherever that has the same bits.

    Loading numba takes longer than such a job does, and compiling takes seconds.
    """
    import numpy as np

    token = _is_one_off.set(True)
    try:
        with np.errstate(all="ignore"):
            yield
    finally:
        _is_one_off.reset(token)


@functools.cache
def _interpreted(function: Any) -> FunctionType | None:
    """A kernel's body for machine floats, unless it reorders sums or needs an intrinsic."""
    if function not in _kernels or _kernels[function][1]["fastmath"]:
        return None
    body = _kernels[function][0]
    callees = {name: _interpreted(callee) for name, callee in _callees(body).items()}
    if None in callees.values():
        return None
    names = {**body.__globals__, **callees}
    return FunctionType(body.__code__, names, body.__name__, body.__defaults__)


@functools.cache
def _compile(function: Any) -> Any:
    import numba

    # numba's cache misses edits to a callee in another file, so its name carries all the sources.
    digest = hashlib.sha256()
    for source in sorted(map(Path, {__file__, *_sources(function)})):
        digest.update(source.read_bytes() if source.is_file() else b"")
    twin, options = _twin(function), _kernels[function][1]
    twin.__qualname__ = f"{function.__name__}_{digest.hexdigest()[:12]}"
    try:
        return numba.njit(cache=True, **options)(twin)
    except RuntimeError:  # no folder is writable
        return numba.njit(**options)(twin)


@functools.cache
def _compile_callee(function: Any) -> Any:
    import numba

    options = _kernels[function][1]
    return numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(_twin(function))


def _twin(function: Any) -> FunctionType:
    """A copy of a kernel's body, in which the name of another kernel means its machine code."""
    body = _kernels[function][0]
    callees = {name: _compile_callee(f) for name, f in _callees(body).items() if f in _kernels}
    names = {**body.__globals__, **callees}
    return FunctionType(body.__code__, names, body.__name__, body.__defaults__)


def _callees(body: Any) -> dict[str, FunctionType]:
    """The functions that `body` names. An intrinsic stands for the function that it wraps."""
    named = {name: body.__globals__.get(name) for name in body.__code__.co_names}
    plain = {name: getattr(value, "__wrapped__", value) for name, value in named.items()}
    return {name: value for name, value in plain.items() if isinstance(value, FunctionType)}


@functools.cache
def _sources(function: Any) -> frozenset[str]:
    """The files of a function and, if it is a kernel, of all that it reaches."""
    if function not in _kernels:
        return frozenset({function.__code__.co_filename})
    body = _kernels[function][0]
    return frozenset({body.__code__.co_filename}).union(*map(_sources, _callees(body).values()))
