"""Drawing a sample, and judging by it which bracket to try next."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.shared.lanes import larger, smaller
from cqk_analysis.solver.shared.numerics import median_of_three

_CHEAP_SHARE = 0.05
_DEAR_SHARE = 0.2
_NEVER_DEAR = 150  # so small a sample stands for so few terms that a pass costs more to start


@kernel()
def sample_size(n: int) -> int:
    """About n**(2/3), which balances the cost of the sample against that of what it leaves open."""
    return min(n, int(0.5 * n ** (2 / 3)) + 32)


@kernel(inline=True)
def sample_position(k: int, count: int, n: int) -> int:
    """A position in the k-th of `count` strata, scattered so that periodic data cannot hide."""
    mixed = np.uint64(k + 1) * np.uint64(0x9E3779B97F4A7C15)
    mixed = (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)
    offset = np.int64(mixed >> np.uint64(40)) * 2.0**-24
    position: int = smaller(np.int64((k + offset) * (n / count)), n - 1)
    return position


@kernel()
def sampling_error(total: float, squares: float, count: int) -> float:
    """The standard deviation of a sum of `count` random terms, from their sum and their squares."""
    return math.sqrt(larger(squares - total * total / count, 1e-24 * squares))


@kernel()
def affordable(
    breakpoints: Vector, known: tuple[float, float], likely: tuple[float, float]
) -> tuple[float, float]:
    """The `likely` bracket, unless the sampled `breakpoints` show a better one to try.

    If few terms bend in the `known` bracket, that is best, because it cannot miss. If many bend in
    the likely one, a pass that gathers nothing and halves the known one is cheaper.
    """
    (lo, hi), (low, high) = known, likely
    low, high = low if low > lo else lo, high if high < hi else hi
    if not low < high:
        low, high = lo, hi
    within, count, inside = np.empty(len(breakpoints)), 0, 0
    for i in range(len(breakpoints)):
        value = within[np.uint64(count)] = float(breakpoints[i])
        count += (lo < value) & (value < hi)
        inside += (low < value) & (value < high)
    if count <= _CHEAP_SHARE * len(breakpoints):
        return lo, hi
    if inside <= larger(_DEAR_SHARE * len(breakpoints), _NEVER_DEAR):
        return low, high
    third = count // 3
    for k in range(3):
        within[k] = median_of_three(within[k * third :], third)
    middle = median_of_three(within, 3)
    return middle, np.nextafter(middle, math.inf)
