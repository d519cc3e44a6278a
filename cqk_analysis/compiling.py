"""Plain Python functions that numba compiles on demand.

A kernel stays an ordinary function, so the same lines run on rationals, mpmath numbers and
symbolic ones, and numba is not imported until machine floats ask for it.
"""

import functools
import hashlib
import os
import threading
from collections.abc import Callable
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])

# With numpy's error model a division by zero gives inf or NaN, as it would in C.
_DEFAULTS = {"nogil": True, "error_model": "numpy"}
_kernels: dict[Any, tuple[Any, dict[str, Any]]] = {}
_registered: set[Any] = set()
_lock = threading.Lock()

if hasattr(os, "register_at_fork"):  # or a child could inherit the lock while it is held
    os.register_at_fork(
        before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release
    )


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
    return cast(F, _compile(function))


@functools.cache
def _compile(function: Any) -> Any:
    import numba

    with _lock:
        reached = _reachable(function)
        for callee in reached - _registered:
            _register(callee)
            _registered.add(callee)
    body, options = _kernels[function]
    # numba's cache misses edits to a callee in another file, so its name carries all the sources.
    sources = {__file__}.union(*(_sources(_kernels[callee][0]) for callee in reached))
    digest = hashlib.sha256()
    for source in sorted(map(Path, sources)):
        digest.update(source.read_bytes() if source.is_file() else b"")
    twin = FunctionType(body.__code__, body.__globals__, body.__name__, body.__defaults__)
    twin.__qualname__ = f"{function.__name__}_{digest.hexdigest()[:12]}"
    try:
        return numba.njit(cache=True, **options)(twin)
    except RuntimeError:  # no folder is writable
        return numba.njit(**options)(twin)


def _sources(body: Any) -> set[str]:
    """The files of a kernel and of the intrinsics that it calls."""
    named = [body, *(body.__globals__.get(name) for name in body.__code__.co_names)]
    functions = [getattr(value, "__wrapped__", value) for value in named]
    return {each.__code__.co_filename for each in functions if isinstance(each, FunctionType)}


def _register(function: Any) -> None:
    from numba.extending import overload

    body, options = _kernels[function]
    overload(function, jit_options=options, strict=False)(lambda *_arguments: body)


def _reachable(function: Any) -> set[Any]:
    reached, pending = {function}, [function]
    while pending:
        body = _kernels[pending.pop()][0]
        for name in body.__code__.co_names:
            callee = body.__globals__.get(name)
            if isinstance(callee, FunctionType) and callee in _kernels and callee not in reached:
                reached.add(callee)
                pending.append(callee)
    return reached
