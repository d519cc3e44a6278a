"""Spreading independent tasks over an executor, and reporting how far they are."""

from collections.abc import Callable, Generator, Iterable
from typing import TYPE_CHECKING, TypeVar

from cqk_analysis.errors import InputError

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

Task = TypeVar("Task")
Result = TypeVar("Result")

Progress = Callable[[int, int], None]
"""Called with the work done and the work in all. The library itself never prints."""


def run_tasks(
    work: Callable[[Task], Result], tasks: Iterable[Task], executor: "Executor | None" = None
) -> Generator[tuple[Task, Result], None, None]:
    """Yield each task with `work(task)` as it finishes: in order, and here, without an executor.

    Tasks that have not started are cancelled when one raises, on an interruption, and when the
    generator is closed. Other processes need `work`, the tasks and the results to pickle.

    >>> dict(run_tasks(abs, [-2, 3]))
    {-2: 2, 3: 3}
    """
    if executor is None:
        for task in tasks:
            yield task, work(task)
        return
    from concurrent.futures import as_completed

    if not callable(getattr(executor, "submit", None)):
        raise InputError(f"expected a concurrent.futures.Executor, not {type(executor).__name__}")
    pending: dict[Future[Result], Task] = {}
    try:
        for task in tasks:
            pending[executor.submit(work, task)] = task
        for future in as_completed(pending):
            yield pending.pop(future), future.result()
    finally:
        for future in pending:
            future.cancel()
