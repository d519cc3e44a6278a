"""A likely bracket for the root, from a sample."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.one_sided.passes import State, probe
from cqk_analysis.solver.one_sided.selection import root_of, select
from cqk_analysis.solver.one_sided.terms import copy_weight, or_unit, room_like, value_at, weight_at
from cqk_analysis.solver.shared.sampling import (
    affordable,
    sample_position,
    sample_size,
    sampling_error,
)

_FEW_SHARE = 0.01


@kernel()
def predict(
    w: Vector | None,
    b: Vector,
    state: State,
    given_c: bool,
    target: float,
    absolute: bool,
    known: tuple[float, float],
    anchor: float,
    excess: float,
    deviations: float,
) -> tuple[float, float]:
    """Solve a sample, and widen its root by `deviations` times the sampling error."""
    count = sample_size(len(b))
    room, values = room_like(w, count), np.empty(count)
    for k in range(count):
        i = sample_position(k, count, len(b))
        values[k] = value_at(b, i, absolute)
        copy_weight(w, i, room, k)
    weights, share = or_unit(w, room), count / len(b)
    state, target = (state[0], state[1], state[2] * share, state[3] * share, 0.0), target * share
    anchored = not math.isnan(anchor)
    if anchored:
        error = excess * share - probe(weights, values, count, state, given_c, target, anchor)[0]
        target += error if given_c else -error
    settled = select(or_unit(w, room.copy()), values.copy(), state, given_c, target)
    pivot, drop = root_of(settled, given_c, target)
    t = pivot - drop

    reference = anchor if anchored else math.inf
    total = squares = 0.0
    for k in range(count):
        term = min(values[k], t) - (0.0 if given_c and not anchored else min(values[k], reference))
        term = weight_at(weights, k) * term / settled[2] if values[k] > -math.inf else 0.0
        total, squares = total + term, squares + term * term
    reach = deviations * sampling_error(total, squares, count)

    # The ends move out to sampled values, which keeps a run of ties at either end from being open.
    low, high, beyond = -math.inf, math.inf, 0
    for value in values:
        under, over = bool(value <= t - reach), bool(value > t + reach)
        low = max(low, value if under else -math.inf)
        high = min(high, value if over else math.inf)
        beyond += over
    # A sample lacks the largest values, which raise the root: leave room for them if that is cheap.
    return affordable(values, known, (low, math.inf if beyond <= 4 + _FEW_SHARE * count else high))
