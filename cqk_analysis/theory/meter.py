"""How far `verify` has got."""

from collections.abc import Iterable, Iterator
from typing import TypeVar

from cqk_analysis.runtime.parallel import Progress

Item = TypeVar("Item")

_REPORTS_A_CHECK = 100


class Meter:
    """Turns the progress of one check after another into that of the whole."""

    def __init__(self, progress: Progress | None = None, total: int = 0) -> None:
        self._progress, self._total = progress, total
        self._before = self._share = self._reported = 0

    @property
    def is_watched(self) -> bool:
        """Whether anyone is told."""
        return self._progress is not None

    def begin(self, share: int) -> None:
        """Finish the last check, and start one that is `share` of the total."""
        self._before, self._share, self._reported = self._before + self._share, share, 0
        if self._progress:
            self._progress(self._before, self._total)

    def __call__(self, done: int, total: int) -> None:
        """Report within the current check. It never goes back, or past that check's share."""
        reached = min(_REPORTS_A_CHECK * done // max(total, 1), _REPORTS_A_CHECK)
        if self._progress and reached > self._reported:
            self._reported = reached
            self._progress(self._before + self._share * reached // _REPORTS_A_CHECK, self._total)

    def over(self, items: Iterable[Item], count: int) -> Iterable[Item]:
        """The `count` items that the current check spends its time on."""

        def reporting() -> Iterator[Item]:
            for done, item in enumerate(items):
                self(done, count)
                yield item

        return reporting() if self._progress else items
