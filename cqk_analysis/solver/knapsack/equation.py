"""The two-sided equation as `bracketing` sees it, and its solution in float64."""

import math
from typing import NamedTuple

import numpy as np

from cqk_analysis.compiling import compiled
from cqk_analysis.solver.bracketing import shrink
from cqk_analysis.solver.knapsack.passes import Terms, recentred, sweep, write
from cqk_analysis.solver.knapsack.prediction import predict
from cqk_analysis.solver.knapsack.selection import UNBOUNDED, State, select, tabulate
from cqk_analysis.solver.numerics import is_accurate, relative, total_of
from cqk_analysis.solver.solution import Solution
from cqk_analysis.solver.threads import over_pieces
from cqk_analysis.vectors import Vector, read_only

_SMALL = 1000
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
        (level, slope), _ = compiled(sweep)(self.terms, 0, self.size, t, t)
        return self.r - (self.state[2] + level) - (self.state[3] + slope) * t

    def predict(self, anchor: float, excess: float, deviations: float) -> tuple[float, float]:
        """A likely bracket."""
        return compiled(predict)(self.terms, self.state, self.r, anchor, excess, deviations)

    def narrowed(self, lo: float, hi: float, threads: int) -> "Clips":
        """The same equation on [lo, hi]."""
        terms, over = self.terms, compiled(sweep)
        pieces = over_pieces(lambda i, j: over(terms, i, j, lo, hi), self.size, threads)
        level, slope = total_of([self.state[2:], *(sums for sums, _ in pieces)])
        d, a, b, lower, upper = read_only(np.concatenate([table for _, table in pieces], axis=1))
        return Clips((d, a, b, lower, upper), self.r, (lo, hi, level, slope))


def trusted_solution(
    terms: Terms, r: float, x: Vector, threads: int, warm_start: float | None
) -> Solution | None:
    """The solution, certified as it is written to `x`; None if the input or rounding forbids that.

    If no float multiplier is fine enough, it is sought again as an offset from the best one.
    """
    moved, origin, passes = terms, 0.0, 0
    for _ in range(_ATTEMPTS):
        inner, sweeps = shrink(Clips(moved, r), _SMALL, threads, warm_start)
        tau, slope = compiled(select)(compiled(tabulate)(inner.terms), inner.state, r)
        passes += sweeps
        total, scale = _write(moved, tau, x, threads)
        residual = relative(total - r, scale)
        if math.isnan(residual) or not math.isfinite(origin + tau):
            return None
        harmless = not origin or abs(tau) * slope <= _LARGEST_SHIFT * scale
        if harmless and (is_accurate(residual, scale, len(x)) or not (r or x.any())):
            return Solution(x, origin + tau, passes, residual)
        if origin + tau == origin:
            return None
        origin, warm_start = origin + tau, None
        moved = (terms[0], read_only(compiled(recentred)(terms, origin)), *terms[2:])
    return None


def _write(terms: Terms, tau: float, x: Vector, threads: int) -> list[float]:
    over = compiled(write)
    return total_of(over_pieces(lambda i, j: over(terms, i, j, tau, x), len(x), threads))
