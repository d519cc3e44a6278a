"""Local worker processes that leave Ctrl-C to their parent and never outlive it."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from multiprocessing.process import BaseProcess
from typing import Any, TypeVar

from cqk_analysis.errors import SolveError

T = TypeVar("T")

_SECONDS_OF_GRACE = 0.3


@contextmanager
def local_workers(jobs: int) -> Iterator[Executor]:
    """A pool of `jobs` processes. Leaving the block stops them, in mid-task if need be."""
    others = set(multiprocessing.active_children())
    # Spawned, because forking a process that has a progress thread is not safe.
    pool = _Pool(jobs, multiprocessing.get_context("spawn"), initializer=_start_worker)
    try:
        yield pool
    except BrokenExecutor as error:
        raise SolveError("a worker died, perhaps out of memory: try fewer --jobs") from error
    finally:
        # Shutting down waits for running tasks, so their workers are ended from another thread.
        workers = set(multiprocessing.active_children()) - others
        deadline = threading.Timer(_SECONDS_OF_GRACE, _terminate, [workers])
        deadline.start()
        pool.shutdown(cancel_futures=True)
        deadline.cancel()


def _terminate(workers: Iterable[BaseProcess]) -> None:
    for worker in workers:
        worker.terminate()


class _Pool(ProcessPoolExecutor):
    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        with _interrupts_put_off(), _interrupts_masked():  # workers start in here
            return super().submit(fn, *args, **kwargs)


@contextmanager
def _interrupts_put_off() -> Iterator[None]:
    """Let a worker that has been started get its orders, or it would die with a traceback.

    The mask cannot see to that: any other thread takes the signal, and Python then raises here.
    """
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    caught: list[tuple[Any, ...]] = []
    signal.signal(signal.SIGINT, lambda *arguments: caught.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if caught:
            handler(*caught[0])


@contextmanager
def _interrupts_masked() -> Iterator[None]:
    """A worker inherits the mask, which covers it until its initializer has run."""
    if not hasattr(signal, "pthread_sigmask"):  # Windows
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
