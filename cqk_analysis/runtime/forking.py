"""Making a fork wait for the first calls of other threads.

A child inherits the locks that other threads hold, but not those threads. So a fork in the middle
of an import or a compilation leaves a child that hangs as soon as it needs the same.
"""

import logging  # noqa: F401  # first, so that its own hook takes its lock only after our wait
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_busy_threads: list[int] = []
_changed = threading.Condition()


@contextmanager
def forks_put_off() -> Iterator[None]:
    """No other thread forks until the block has ended. Any number of threads may be in one."""
    with _changed:
        _busy_threads.append(threading.get_ident())
    try:
        yield
    finally:
        with _changed:
            _busy_threads.remove(threading.get_ident())
            _changed.notify_all()


def _wait_for_other_threads() -> None:
    _changed.acquire()
    _changed.wait_for(lambda: set(_busy_threads) <= {threading.get_ident()})


if hasattr(os, "register_at_fork"):  # Windows does not fork
    os.register_at_fork(
        before=_wait_for_other_threads,
        after_in_parent=_changed.release,
        after_in_child=_changed.release,
    )
