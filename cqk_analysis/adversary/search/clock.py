"""The time that a search is allowed, and telling the caller how much of it is spent."""

import math
import time

from cqk_analysis.runtime.parallel import Progress


class Clock:
    """Counts down from `seconds`, which may be infinite."""

    def __init__(self, seconds: float, progress: Progress | None) -> None:
        self._seconds, self._progress = seconds, progress
        self._start, self._reported = time.time(), -1

    @property
    def left(self) -> float:
        """The seconds that remain."""
        return max(self._start + self._seconds - time.time(), 0)

    def report(self, *_of_a_part: int) -> None:
        """Call `progress`, at most once a second. A search within this one reports through it."""
        spent = int(time.time() - self._start)
        if self._progress and spent != self._reported:
            self._reported = spent
            total = math.ceil(self._seconds) if math.isfinite(self._seconds) else spent + 1
            self._progress(min(spent, total), total)
