"""A likely bracket for the root: that of a sample, widened by the sampling error."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.one_sided.sweeping import State
from cqk_analysis.solver.shared.lanes import (
    WIDTH,
    greatest,
    larger,
    least,
    load,
    smaller,
    spread,
    total,
    where,
)
from cqk_analysis.solver.shared.sampling import sample_position, sampling_error

_FEW_SHARE = 0.01


@kernel(borrows=True)
def draw(w: Vector | None, b: Vector, absolute: bool, weights: Vector, values: Vector) -> None:
    """Fill `weights` and `values` with a sample of the terms."""
    for k in range(len(values)):
        i = np.uint64(sample_position(k, len(values), len(b)))
        weights[k], values[k] = 1.0 if w is None else w[i], abs(b[i]) if absolute else b[i]


@kernel(inline=True)
def share_of(state: State, share: float) -> State:
    """The state for a sample that is this `share` of the terms."""
    return State(state.lo, state.hi, state.weight * share, state.mass * share, 0.0)


@kernel(borrows=True)
def bracket_around(
    weights: Vector, values: Vector, t: float, slope: float, anchor: float, deviations: float
) -> tuple[float, float]:
    """Widen a sample's root `t`. The sum is known at `anchor`: given c at -inf, given D at inf."""
    count, i = len(values), 0
    sums = squares = beyond = spread(0.0)
    while i < count:
        own = load(values, i, count, -math.inf)
        change = smaller(own, t) - (smaller(own, anchor) if anchor > -math.inf else spread(0.0))
        terms = where(own > -math.inf, load(weights, i, count, 0.0) * change / slope, 0.0)
        sums, squares, i = sums + terms, squares + terms * terms, i + WIDTH
    reach = deviations * sampling_error(total(sums), total(squares), count)

    # The ends move out to sampled values, which keeps a run of ties at either end from being open.
    low, high, i = spread(-math.inf), spread(math.inf), 0
    while i < count:
        own = load(values, i, count, -math.inf)
        low = larger(low, where(own <= t - reach, own, -math.inf))
        high = smaller(high, where(own > t + reach, own, math.inf))
        beyond, i = beyond + where(own > t + reach, 1.0, 0.0), i + WIDTH
    # A sample lacks the largest values, which raise the root: leave room for them if that is cheap.
    return greatest(low), math.inf if total(beyond) <= 4 + _FEW_SHARE * count else least(high)
