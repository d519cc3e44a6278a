"""A likely bracket for the multiplier, from a sample."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.knapsack.passes import Terms, term_at, variable
from cqk_analysis.solver.knapsack.selection import LEVELS, RISES, State, select, tabulate, total_at
from cqk_analysis.solver.shared.sampling import (
    affordable,
    sample_position,
    sample_size,
    sampling_error,
)

_SPARE_BREAKPOINTS = 8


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
    n = len(terms[1])
    count = sample_size(n)
    drawn, share = np.empty((5, count)), count / n
    for k in range(count):
        term = term_at(terms, sample_position(k, count, n))
        for field in range(5):
            drawn[field, k] = term[field]
    sample = (drawn[0], drawn[1], drawn[2], drawn[3], drawn[4])
    table = tabulate(sample)
    state, target = (state[0], state[1], state[2] * share, state[3] * share), r * share
    anchored = not math.isnan(anchor)
    if anchored:
        target = total_at(table, count, state, anchor) + excess * share
    breakpoints = table[RISES : LEVELS + 1].copy().ravel()
    t, slope = select(table, state, target)

    total = squares = 0.0
    for k in range(count):
        d, a, b, lower, upper = term_at(sample, k)
        before = variable(d, a, b, lower, upper, anchor) if anchored else 0.0
        change = b * (variable(d, a, b, lower, upper, t) - before) / slope if slope else 0.0
        total, squares = total + change, squares + change * change
    reach = deviations * sampling_error(total, squares, count)
    likely = -_beyond(breakpoints, -1.0, reach - t), _beyond(breakpoints, 1.0, t + reach)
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
