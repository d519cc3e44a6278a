"""Following the comparisons of one run, in bounded memory."""

import math
import sys
import zlib

import numpy as np

from cqk_analysis.algorithms.data import Data
from cqk_analysis.algorithms.decisions import (
    BLOCK,
    COMPUTED,
    FIRST_BLOCKS,
    Decision,
    Decisions,
    LogCall,
    finding,
)
from cqk_analysis.algorithms.user.source_code import SourceCode
from cqk_analysis.core.rationals import Number, as_meant, is_finite
from cqk_analysis.runtime.watchdog import Watched

_MOST_BYTES_KEPT = 1 << 23


class Counter(Watched):
    """Counts comparisons in `steps`, up to `limit`, and keeps those whose step is in `window`.

    It keeps fewer if their numbers are long. With no window it only counts.
    """

    def __init__(
        self, data: Data, source: SourceCode, limit: float | None, window: range | None
    ) -> None:
        n = len(data.b)
        super().__init__(extra_patience=math.sqrt(n) / 2)  # a long sum compares nothing
        self.bits, self._source, self._rounded = data.bits, source, data.rounded
        self._limit = 1_000_000 + 1000 * n + 8 * n * n if limit is None else limit
        self.escape: int | None = None
        """The first line at which a number computed from b became one that is not followed."""
        self._window = window
        self._kept: list[Decision] = []
        self._log_calls: list[LogCall] = []
        self._findings: list[int] = []
        self._checksums: list[int] = []
        self._seen: set[int] = set()
        self._bytes_left = _MOST_BYTES_KEPT if window == FIRST_BLOCKS else sys.maxsize

    def count(
        self, left: Number, relation: str, right: Number, outcome: bool, i: int, j: int
    ) -> None:
        """One comparison, whose sides are the elements i and j of b, or else are `COMPUTED`."""
        step = self.steps
        if step == self._limit:
            self.refuse(
                f"this loop does not seem to end: it was stopped after {step:,} comparisons "
                "(algorithm(f, limit=...) allows more)"
            )
        self.steps = step + 1
        if self._window is None:
            return
        self._findings.append(finding(relation, outcome, i, j))
        if len(self._findings) == BLOCK:
            self._close_block()
        if step in self._window and self._bytes_left > 0:
            line = self._source.running_line()
            self._kept.append(Decision(line, left, relation, right, outcome, i, j))
            if i == COMPUTED and id(left) not in self._seen:
                self._pay_for(left)
            if j == COMPUTED and id(right) not in self._seen:
                self._pay_for(right)

    def note_log_call(self, begins_pass: bool) -> None:
        """The function has called its log."""
        if (
            self._window
            and len(self._kept) == self.steps
            and len(self._log_calls) < len(self._window)
        ):
            self._log_calls.append(LogCall(self._source.running_line(), self.steps, begins_pass))

    def read(self, value: Number) -> Number:
        """A number of the function's own, in the run's arithmetic. 0.1 means a tenth."""
        if isinstance(value, int) or not is_finite(value):
            return value
        meant = as_meant(value) if isinstance(value, float) else None
        return self._rounded(value if meant is None else meant)

    def note_escape(self) -> None:
        """A number computed from b is being turned into a plain one."""
        if self.escape is None:
            self.escape = self._source.running_line()

    def decisions(self) -> Decisions:
        """What was kept, once the run is over."""
        if self._findings:
            self._close_block()
        return Decisions(tuple(self._kept), tuple(self._checksums), tuple(self._log_calls))

    def _pay_for(self, value: Number) -> None:
        self._seen.add(id(value))
        self._bytes_left -= sys.getsizeof(value) + (self.bits or 0) // 8

    def _close_block(self) -> None:
        self._checksums.append(zlib.crc32(np.array(self._findings, "<i8").tobytes()))
        self._findings.clear()
