"""The two-sided equation as `bracketing` sees it, and its solution in float64."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cqk_analysis.core.vectors import Vector, read_only
from cqk_analysis.runtime.compiling import compiled
from cqk_analysis.solver.knapsack.newton import by_newton
from cqk_analysis.solver.knapsack.passes import sweep, write
from cqk_analysis.solver.knapsack.prediction import predict
from cqk_analysis.solver.knapsack.selection import UNBOUNDED, State, select, tabulate
from cqk_analysis.solver.knapsack.terms import ON_A_JUMP, SPARE, STAND_IN, Task, Terms, Trial
from cqk_analysis.solver.shared.bracketing import Knowledge, shrink
from cqk_analysis.solver.shared.numerics import BLOCK, total_of
from cqk_analysis.solver.shared.sampling import sample_size
from cqk_analysis.solver.shared.threads import over_pieces

_SMALL = 1000
_CACHED = 1 << 20
_LARGE = 500_000
_BLOCKS_TO_A_SAMPLED_ONE = 17  # odd, so that periods that are powers of two cannot hide


class Clips(NamedTuple):
    """The open terms of b'x = r, and the sums of those already settled."""

    terms: Terms
    r: float
    state: State = UNBOUNDED

    @property
    def size(self) -> int:
        """The number of open terms."""
        return len(self.terms.a)

    @property
    def bracket(self) -> tuple[float, float]:
        """Where the root lies."""
        return self.state.lo, self.state.hi

    def excess(self, t: float) -> float:
        """r - b'x at the multiplier t."""
        (level, slope), _ = compiled(sweep)(self.terms, 0, self.size, BLOCK, t, t)
        return self.r - (self.state.level + level) - (self.state.slope + slope) * t

    def predict(self, knowledge: Knowledge) -> tuple[float, float]:
        """A likely bracket."""
        lo, hi = compiled(predict)(self.terms, self.state, self.r, *knowledge)
        is_first = self.state == UNBOUNDED and math.isnan(knowledge.anchor)
        worthwhile = is_first and self.size >= _LARGE and math.isfinite(hi - lo)
        return self._sharpened(lo, hi) if worthwhile else (lo, hi)

    def _sharpened(self, lo: float, hi: float) -> tuple[float, float]:
        """Gathering five numbers a term is so dear that a second, larger sample pays its way."""
        stride = BLOCK * _BLOCKS_TO_A_SAMPLED_ONE
        first, last = (stride - BLOCK) // 2, self.size - self.size % stride
        sums, table = compiled(sweep)(self.terms, first, last, stride, lo, hi)
        count = last // _BLOCKS_TO_A_SAMPLED_ONE
        t = _gathered([table], self.r * count / self.size, State(lo, hi, *sums)).root(1, None)[0]
        reach = (hi - lo) / 2 * math.sqrt(sample_size(self.size) / count)
        return (t - reach, t + reach) if lo < t - reach < t + reach < hi else (lo, hi)

    def narrowed(self, lo: float, hi: float, threads: int) -> "Clips":
        """The same equation on [lo, hi]."""
        terms, over = self.terms, compiled(sweep)
        pieces = over_pieces(lambda i, j: over(terms, i, j, BLOCK, lo, hi), self.size, threads)
        level, slope = _total([sums for sums, _ in pieces])
        state = State(lo, hi, self.state.level + level, self.state.slope + slope)
        return _gathered([table for _, table in pieces], self.r, state)

    def root(self, threads: int, warm_start: float | None) -> tuple[float, int]:
        """The multiplier, and the number of passes."""
        inner, passes = shrink(self, _SMALL, threads, warm_start)
        table = compiled(tabulate)(np.array(inner.terms))
        return compiled(select)(table, inner.state, self.r)[0], passes


def _total(pieces: Sequence[Sequence[float]]) -> Sequence[float]:
    return pieces[0] if len(pieces) == 1 else total_of(pieces)


def _gathered(tables: list[Vector], r: float, state: State) -> Clips:
    return Clips(Terms(*read_only(np.concatenate(tables, axis=1))), r, state)


def first_trial(terms: Terms, task: Task) -> Trial:
    """Seek the multiplier, and write its x."""
    r, at_most, x, threads, warm_start = task
    equation, spent = Clips(terms, r), 0
    if at_most:
        _, error, scale, spent = _written(terms, task, 0.0, 0.0, 1)
        if error <= SPARE * scale < math.inf:
            return Trial(0.0, max(error, 0.0), scale, spent)
    if len(x) <= _CACHED:
        start = math.nan if warm_start is None else warm_start
        lo, hi, error, scale, passes = compiled(by_newton)(terms, r, x, start)
        if lo == hi:
            return Trial(lo, error, scale, spent + passes)
        equation, spent = Clips(terms, r, State(lo, hi, 0.0, 0.0)), spent + passes
        if hi - lo < math.inf:
            equation = equation.narrowed(lo, hi, threads)
    tau, passes = equation.root(threads, warm_start)
    return _written(terms, task, tau, 0.0, spent + passes)


def later_trial(terms: Terms, task: Task, likely: tuple[float, float], has_jumps: bool) -> Trial:
    """`first_trial` for recentred terms, whose root is `likely` known, and may be a jump at 0."""
    whole, (lo, hi) = Clips(terms, task.r), likely
    inner = whole.narrowed(lo, hi, task.threads)
    if inner.excess(lo) >= 0 >= inner.excess(hi):
        tau, passes = inner.root(1, None)[0], 0
    else:
        tau, passes = whole.root(task.threads, None)
    if has_jumps and abs(tau) < ON_A_JUMP:
        return _written(terms, task, 0.0, tau / STAND_IN, passes + 1)
    return _written(terms, task, tau, 0.0, passes + 1)


def _written(terms: Terms, task: Task, tau: float, share: float, passes: int) -> Trial:
    over, x = compiled(write), task.x
    pieces = over_pieces(lambda i, j: over(terms, i, j, tau, share, x), len(x), task.threads)
    total, scale = _total(pieces)
    return Trial(tau, total - task.r, scale, passes)
