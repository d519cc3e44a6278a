"""The two-sided equation as `bracketing` sees it, and its solution in float64."""

import math
from typing import NamedTuple

import numpy as np

from cqk_analysis.core.vectors import Vector, read_only
from cqk_analysis.runtime.compiling import compiled
from cqk_analysis.solver.knapsack.passes import Terms, recentred, sweep, write
from cqk_analysis.solver.knapsack.prediction import predict
from cqk_analysis.solver.knapsack.selection import UNBOUNDED, State, select, tabulate
from cqk_analysis.solver.shared.bracketing import Knowledge, shrink
from cqk_analysis.solver.shared.numerics import BLOCK, is_accurate, relative, total_of
from cqk_analysis.solver.shared.sampling import sample_size
from cqk_analysis.solver.shared.threads import over_pieces
from cqk_analysis.solver.solution import Solution

_SMALL = 1000
_LARGE = 500_000
_BLOCKS_TO_A_SAMPLED_ONE = 17  # odd, so that periods that are powers of two cannot hide
_ATTEMPTS = 4
_LARGEST_SHIFT = 100  # times sum(|b * x|), which keeps the rounding of a recentred `a` harmless


class Clips(NamedTuple):
    """The open terms of b'x = r, and the sums of those already settled."""

    terms: Terms
    r: float
    state: State = UNBOUNDED

    @property
    def size(self) -> int:
        """The number of open terms."""
        return len(self.terms[1])

    @property
    def bracket(self) -> tuple[float, float]:
        """Where the root lies."""
        return self.state[:2]

    def excess(self, t: float) -> float:
        """r - b'x at the multiplier t."""
        (level, slope), _ = compiled(sweep)(self.terms, 0, self.size, BLOCK, t, t)
        return self.r - (self.state[2] + level) - (self.state[3] + slope) * t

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
        t = _gathered([table], self.r * count / self.size, (lo, hi, *sums)).root(1, None)[0]
        reach = (hi - lo) / 2 * math.sqrt(sample_size(self.size) / count)
        return (t - reach, t + reach) if lo < t - reach < t + reach < hi else (lo, hi)

    def narrowed(self, lo: float, hi: float, threads: int) -> "Clips":
        """The same equation on [lo, hi]."""
        terms, over = self.terms, compiled(sweep)
        pieces = over_pieces(lambda i, j: over(terms, i, j, BLOCK, lo, hi), self.size, threads)
        level, slope = total_of([self.state[2:], *(sums for sums, _ in pieces)])
        return _gathered([table for _, table in pieces], self.r, (lo, hi, level, slope))

    def root(self, threads: int, warm_start: float | None) -> tuple[float, float, int]:
        """The multiplier, the slope of b'x there, and the number of passes."""
        inner, passes = shrink(self, _SMALL, threads, warm_start)
        return *compiled(select)(compiled(tabulate)(inner.terms), inner.state, self.r), passes


def _gathered(tables: list[Vector], r: float, state: State) -> Clips:
    d, a, b, lower, upper = read_only(np.concatenate(tables, axis=1))
    return Clips((d, a, b, lower, upper), r, state)


def trusted_solution(
    terms: Terms, r: float, x: Vector, threads: int, warm_start: float | None
) -> Solution | None:
    """The solution, certified as it is written to `x`; None if the input or rounding forbids that.

    If no float multiplier is fine enough, it is sought again as an offset from the best one.
    """
    moved, origin, passes = terms, 0.0, 0
    for _ in range(_ATTEMPTS):
        tau, slope, sweeps = Clips(moved, r).root(threads, warm_start)
        passes += sweeps
        total, scale = _write(moved, tau, x, threads)
        residual = relative(total - r, scale)
        if math.isnan(residual) or not math.isfinite(origin + tau):
            return None
        harmless = not origin or abs(tau) * slope <= _LARGEST_SHIFT * scale
        if harmless and (is_accurate(residual, scale, len(x)) or not (r or _any_term(terms, x))):
            return Solution(x, origin + tau, passes, residual)
        if origin + tau == origin:
            return None
        origin, warm_start = origin + tau, None
        moved = (terms[0], read_only(compiled(recentred)(terms, origin)), *terms[2:])
    return None


def _any_term(terms: Terms, x: Vector) -> bool:
    """Whether any b * x is other than 0, even one that underflows."""
    b = terms[2]
    return bool(x.any(where=(b if len(b) == len(x) else b[0]) != 0))


def _write(terms: Terms, tau: float, x: Vector, threads: int) -> list[float]:
    over = compiled(write)
    return total_of(over_pieces(lambda i, j: over(terms, i, j, tau, x), len(x), threads))
