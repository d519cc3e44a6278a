"""Sample and bracket: shrinking a monotone piecewise-linear equation to the terms near its root.

A sample predicts a bracket. One pass sums the terms that are linear throughout it and gathers the
few that bend inside it, which form a smaller equation with the same root. The sample decides only
the speed: each bracket is tested on the full sums before it is believed.
"""

import math
from typing import NamedTuple, Protocol, Self, TypeVar

# After three misses the sample is trusted only to halve the bracket, and after ten not at all.
_DEVIATIONS = (3.3, 8.0, 16.0, *[math.inf] * 7)
_WARM_SHARE = 1 / 16


class Knowledge(NamedTuple):
    """What a prediction starts from, and how many `deviations` of error it is to allow for.

    Unless it is NaN, `anchor` is a point at which the `excess` is known.
    """

    bracket: tuple[float, float]
    anchor: float
    excess: float
    deviations: float


class Equation(Protocol):
    """excess(t) = 0, where excess does not increase, and the root is known to lie in `bracket`."""

    @property
    def size(self) -> int:
        """The number of terms that are not yet folded into sums."""

    @property
    def bracket(self) -> tuple[float, float]:
        """The ends, which may be infinite."""

    def excess(self, t: float) -> float:
        """The value at a finite `t` in the bracket."""

    def predict(self, knowledge: Knowledge) -> tuple[float, float]:
        """The part of the known bracket to try next."""

    def narrowed(self, lo: float, hi: float, threads: int) -> Self:
        """The same equation on [lo, hi], with only the terms that bend inside it left open."""


E = TypeVar("E", bound=Equation)


def shrink(equation: E, small: int, threads: int, warm_start: float | None = None) -> tuple[E, int]:
    """Narrow `equation` until it is `small` or stops halving, with O(n) work.

    Returns it and the number of passes over the whole input.
    """
    whole, passes, stalls = equation, 0, 0
    while equation.size > small and stalls < 2:
        inner, tries = _narrow_once(equation, threads, warm_start)
        passes += tries if equation is whole else 0
        stalls += 2 * inner.size > equation.size
        equation, threads, warm_start = inner, 1, None
    return equation, max(passes, 1)


def _narrow_once(equation: E, threads: int, warm_start: float | None) -> tuple[E, int]:
    lo, hi = equation.bracket
    planned = [equation.predict(Knowledge((lo, hi), math.nan, math.nan, _DEVIATIONS[0]))]
    low, high = planned[0]
    if warm_start is not None and low <= warm_start <= high:  # the sample vetoes a stale start
        reach = _WARM_SHARE * min(warm_start - low, high - warm_start)
        if warm_start - reach < warm_start + reach < math.inf:
            planned.insert(0, (warm_start - reach, warm_start + reach))
    tries, later = 0, iter(_DEVIATIONS[1:])
    while True:
        low, high = planned.pop(0)
        low, high = max(lo, low), min(hi, high)
        inner = equation.narrowed(low, high, threads)
        tries += 1
        if low > lo and (excess := inner.excess(low)) < 0:
            hi = anchor = low
        elif high < hi and (excess := inner.excess(high)) > 0:
            lo = anchor = high
        else:
            return inner, tries
        if not planned:
            # A miss leaves an exact value, so the next sample has only the way from there to judge.
            knowledge = Knowledge((lo, hi), anchor, excess, next(later, 0.0))
            planned = [equation.predict(knowledge) if knowledge.deviations else (lo, hi)]
