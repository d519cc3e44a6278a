"""Making a fork wait for the first calls of other threads.

A child inherits the locks that other threads hold, but not those threads. So a fork in the middle
of an import or a compilation leaves a child that hangs as soon as it needs the same.
"""

import logging  # noqa: F401  # first, so that its own hook takes its lock only after our wait
import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

# What a first call loads. The imports of other packages are not ours to wait for.
_LOADED_LATE = {"cqk_analysis", "gmpy2", "llvmlite", "mpmath", "numba", "numpy"}
_SECONDS_BETWEEN_LOOKS = 0.01

_busy_threads: list[int] = []
_turn = threading.Condition()


@contextmanager
def forks_put_off() -> Iterator[None]:
    """No other thread forks until the block has ended. Any number of threads may be in one."""
    with _turn:
        _busy_threads.append(threading.get_ident())
    try:
        yield
    finally:
        with _turn:
            _busy_threads.remove(threading.get_ident())


def _wait_for_other_threads() -> None:
    _turn.acquire()
    while {*_busy_threads, *_importing_threads()} - {threading.get_ident(), None}:
        _turn.wait(_SECONDS_BETWEEN_LOOKS)


def _importing_threads() -> Iterator[int | None]:
    # Python has no public way to ask. Were this table to go, only this protection would be lost.
    locks = getattr(sys.modules.get("_frozen_importlib"), "_module_locks", {}).copy()
    for name, reference in locks.items():
        if name.partition(".")[0] in _LOADED_LATE:
            yield getattr(reference(), "owner", None)


if hasattr(os, "register_at_fork"):  # Windows does not fork
    os.register_at_fork(
        before=_wait_for_other_threads,
        after_in_parent=_turn.release,
        after_in_child=_turn.release,
    )
