"""Working through an array in fixed pieces, so that no result depends on the number of threads."""

import os
import threading
from collections.abc import Callable
from typing import TypeVar

from cqk_analysis.errors import require_integer

T = TypeVar("T")

PIECE = 1 << 20
_ELEMENTS_FOR_A_THREAD = 1 << 20  # below this, starting a thread costs what it saves
_MOST_BY_DEFAULT = 8  # memory is saturated by then


def thread_count(threads: int | None, work: int) -> int:
    """How many threads to give `work` elements: as asked, or else as many as will help."""
    if threads is not None:
        return require_integer("threads", threads, 1)
    if work < 2 * _ELEMENTS_FOR_A_THREAD:
        return 1
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_BY_DEFAULT, work // _ELEMENTS_FOR_A_THREAD)


def over_pieces(
    task: Callable[[int, int], T], length: int, threads: int, piece: int = PIECE
) -> list[T]:
    """`task(start, stop)` for each piece of range(length), with the results in order.

    The threads live for this call only, so there is no pool for a fork to leave broken.
    """
    if length <= piece:
        return [task(0, length)]
    starts = range(0, length, piece)
    pending, lock = iter(starts), threading.Lock()
    results: dict[int, T] = {}
    errors: list[BaseException] = []

    def work() -> None:
        try:
            while not errors:
                with lock:
                    start = next(pending, None)
                if start is None:
                    return
                results[start] = task(start, min(start + piece, length))
        except BaseException as error:
            errors.append(error)

    helpers = [threading.Thread(target=work) for _ in range(min(threads, len(starts)) - 1)]
    for helper in helpers:
        helper.start()
    work()
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[0]
    return [results[start] for start in starts]
