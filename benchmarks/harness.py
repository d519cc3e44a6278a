"""Timing that every benchmark here shares: interleaved rounds, medians, and a row a target."""

import statistics
import time
import tracemalloc
from collections.abc import Callable, Mapping


def medians(
    work: Mapping[str, Callable[[], object]], rounds: int = 7, batch: float = 0.02
) -> dict[str, float]:
    """Median seconds a call. A first call compiles and is not counted.

    Quick calls are repeated for `batch` seconds a round.
    """
    batches = {}
    for name, call in work.items():
        call()
        batches[name] = max(1, min(2000, int(batch / _seconds(call, 1))))
    samples: dict[str, list[float]] = {name: [] for name in work}
    for _ in range(rounds):
        for name, call in work.items():
            samples[name].append(_seconds(call, batches[name]))
    return {name: statistics.median(times) for name, times in samples.items()}


def peak_bytes(call: Callable[[], object]) -> int:
    """The most memory that Python, NumPy and numba held for `call` at one time."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def report(
    what: str,
    ratio: float,
    *,
    at_most: float | None = None,
    at_least: float | None = None,
    aside: str = "",
) -> None:
    """Print a ratio beside its target, as a row of a Markdown table."""
    met = (at_most is None or ratio <= at_most) and (at_least is None or ratio >= at_least)
    target = f"<= {at_most:g}" if at_most else f">= {at_least:g}" if at_least else ""
    figure = f"{ratio:.3g} ({aside})" if aside else f"{ratio:.3g}"
    print(f"| {what} | {figure} | {target}{'' if met else ' MISSED'} |", flush=True)


def _seconds(call: Callable[[], object], repeats: int) -> float:
    start = time.perf_counter()
    for _ in range(repeats):
        call()
    return max(time.perf_counter() - start, 1e-9) / repeats
