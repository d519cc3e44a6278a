"""A likely bracket for the multiplier, from a sample."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.knapsack.selection import (
    LEVELS,
    RISES,
    State,
    select,
    tabulate,
    total_at,
)
from cqk_analysis.solver.knapsack.terms import Terms, clipped, term_at
from cqk_analysis.solver.shared.sampling import (
    affordable,
    sample_position,
    sample_size,
    sampling_error,
)

_SPARE_BREAKPOINTS = 8
_STEEP = 1e15


@kernel()
def predict(
    terms: Terms,
    state: State,
    r: float,
    known: tuple[float, float],
    anchor: float,
    excess: float,
    deviations: float,
) -> tuple[float, float]:
    """Solve a sample, and widen its root by `deviations` times the sampling error."""
    n = len(terms.a)
    count = sample_size(n)
    rows, share = np.empty((5, count)), count / n
    for k in range(count):
        term = term_at(terms, sample_position(k, count, n))
        for field in range(5):
            rows[field, k] = term[field]
    table = tabulate(rows)
    state, target = State(state.lo, state.hi, state.level * share, state.slope * share), r * share
    anchored = not math.isnan(anchor)
    if anchored:
        target = total_at(table, count, state, anchor) + excess * share
    breakpoints = table[RISES : LEVELS + 1].copy().ravel()
    t, slope = select(table, state, target)

    is_gentle = slope > 0 and slope * abs(t) <= _STEEP * (abs(target) + abs(state.level))
    total = squares = 0.0
    for k in range(count):
        d, a, b, lower, upper = rows[0, k], rows[1, k], rows[2, k], rows[3, k], rows[4, k]
        before = clipped(a + anchor * b, d, lower, upper, 0.0) if anchored else 0.0
        change = b * (clipped(a + t * b, d, lower, upper, 0.0) - before)
        change = change / slope if is_gentle else change if abs(change) < math.inf else 0.0
        total, squares = total + change, squares + change * change
    reach = deviations * sampling_error(total, squares, count)
    low, high = t - reach, t + reach
    if not is_gentle:  # with no slope to turn the error into a distance, solve for both its ends
        low = select(tabulate(rows), state, target - reach)[0]
        high = select(tabulate(rows), state, target + reach)[0]
    likely = -_beyond(breakpoints, -1.0, -low), _beyond(breakpoints, 1.0, high)
    return affordable(breakpoints, known, likely)


@kernel()
def _beyond(breakpoints: Vector, sign: float, edge: float) -> float:
    """A few breakpoints past `edge`, which allows for terms too rare for the sample to show."""
    nearest = np.full(_SPARE_BREAKPOINTS, math.inf)
    for value in breakpoints:
        if (edge < sign * value) & (sign * value < nearest[-1]):
            slot = len(nearest) - 1
            while slot and nearest[slot - 1] > sign * value:
                nearest[slot] = nearest[slot - 1]
                slot -= 1
            nearest[slot] = sign * value
    # Just short of it, or its rounding could leave a whole run of equal terms open.
    return edge + 0.999 * float(nearest[-1] - edge)
