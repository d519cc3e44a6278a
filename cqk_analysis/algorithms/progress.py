"""How far a run is, judged from its events: elements visited, out of those that it will visit."""

import time
from collections.abc import Sequence

from cqk_analysis.algorithms.recorder import ADDED, LATEST_ELEMENT, PASSES, RECALLED, TALLIES
from cqk_analysis.core.slots import Indices
from cqk_analysis.runtime.parallel import Progress

SECONDS_BETWEEN_REPORTS = 0.1


def visits(n: int, element: int, entered: int, sizes: Sequence[int]) -> tuple[int, int]:
    """The visits made and a forecast of all, at an event on `element` after passes of `sizes`.

    Removals usually die away within a few passes. Once they hold steady, the rest is quadratic.

    >>> visits(100, 49, 10, []), visits(100, 7, 100, [100, 99, 98])
    ((49, 140), (299, 5101))
    """
    if not sizes:
        return element, n + 2 * entered * n // (element + 1)
    done, size = n + sum(sizes[:-1]), sizes[-1]
    is_steady = len(sizes) > 2 and sizes[-2] - size >= sizes[-3] - sizes[-2] > 0
    return done, done + (max(size, size**2 // (2 * (sizes[-2] - size))) if is_steady else 2 * size)


class Reporter:
    """Passes `visits` on to `progress`, a few times a second."""

    def __init__(self, n: int, progress: Progress) -> None:
        self._n, self._progress, self._due = n, progress, 0.0

    @property
    def is_due(self) -> bool:
        """Whether it is time for the next report."""
        return time.monotonic() >= self._due

    def report(self, element: int, entered: int, sizes: Sequence[int]) -> None:
        """Report now."""
        self._due = time.monotonic() + SECONDS_BETWEEN_REPORTS
        self._progress(*visits(self._n, element, entered, sizes))


class ReportingTally(list[int]):
    """A ledger's tally that reports as it is written to, so that no listing has to."""

    def __init__(self, n: int, sizes: Indices, progress: Progress) -> None:
        super().__init__([0] * TALLIES)
        self._sizes, self._reporter = sizes, Reporter(n, progress)

    def __setitem__(self, place: int, value: int) -> None:  # type: ignore[override]
        super().__setitem__(place, value)
        if place == LATEST_ELEMENT and self._reporter.is_due:
            sizes = list(self._sizes[1 : self[PASSES] + 1])
            self._reporter.report(value, self[ADDED] + self[RECALLED], sizes)
