"""One round of bracketing and the selection in a single call, for terms that fit in the cache."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.one_sided.passes import State, absorb, probe, sweep
from cqk_analysis.solver.one_sided.prediction import predict
from cqk_analysis.solver.one_sided.selection import select
from cqk_analysis.solver.one_sided.terms import or_unit, room_like
from cqk_analysis.solver.shared.gathering import first_room
from cqk_analysis.solver.shared.numerics import median_of_three

_DEVIATIONS = 3.0  # a miss costs little at this size
_NEWTON_STEPS = 6
_SETTLED = 0.05


@kernel()
def settle_at_first_try(
    w: Vector | None, b: Vector, state: State, given_c: bool, target: float, absolute: bool
) -> tuple[bool, State, int]:
    """Whether the first bracket held, if so the settled state, and the passes that found it."""
    known = state[0], state[1]
    # Given D the solution is often sparse, which a sample finds at once and Newton's method slowly.
    lo, hi, steps = _by_newton(w, b, state, target) if given_c else (math.nan, math.nan, 0)
    if not lo < hi:
        unknown = math.nan
        lo, hi = predict(
            w, b, state, given_c, target, absolute, known, unknown, unknown, _DEVIATIONS
        )
    room, open_b = room_like(w, first_room(len(b))), np.empty(first_room(len(b)))
    sums, room, open_b = sweep(w, b, 0, len(b), lo, hi, given_c, absolute, None, room, open_b)
    open_w, state = or_unit(w, room), absorb(state, lo, hi, sums, given_c)
    if lo > known[0] and probe(open_w, open_b, len(open_b), state, given_c, target, lo)[0] < 0:
        return False, state, steps
    if hi < known[1] and probe(open_w, open_b, len(open_b), state, given_c, target, hi)[0] > 0:
        return False, state, steps
    return True, select(open_w, open_b, state, given_c, target), steps


@kernel(borrows=True)
def _by_newton(w: Vector | None, b: Vector, state: State, c: float) -> tuple[float, float, int]:
    """A narrow bracket or NaN, and the Newton steps taken: their passes are cheap in the cache."""
    t, last_step, last_weight = median_of_three(b, len(b)), math.nan, math.nan
    for steps in range(1, _NEWTON_STEPS + 1):
        excess, weight, _ = probe(w, b, len(b), state, True, c, t)
        step = excess / weight
        t = min(max(t + step, state[0]), state[1])
        # The weight that this step passes, going by the last. By convexity no step overshoots.
        if abs((last_weight / weight - 1) * step / last_step) < _SETTLED or step == 0:
            reach = abs(step) + 1e-10 * abs(t)
            return max(t - 0.01 * reach, state[0]), min(t + 4 * _SETTLED * reach, state[1]), steps
        if not math.isfinite(t):
            break
        last_step, last_weight = step, weight
    return math.nan, math.nan, steps
