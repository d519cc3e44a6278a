"""One round of bracketing and the selection in a single call, for terms that fit in the cache."""

import math

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.one_sided.quickselect import root_of, select
from cqk_analysis.solver.one_sided.sampled_bracket import bracket_around, draw
from cqk_analysis.solver.one_sided.sweeping import UNBOUNDED, State, just_above, probed, sweep
from cqk_analysis.solver.shared.numerics import median_of_three
from cqk_analysis.solver.shared.sampling import sample_size

_DEVIATIONS = 3.0  # a miss costs little at this size
_NEWTON_STEPS = 6
_SETTLED = 0.05


@kernel(borrows=True)
def settle_at_first_try(
    w: Vector | None, b: Vector, given_c: bool, target: float, open_w: Vector, open_b: Vector
) -> tuple[bool, State, int]:
    """Whether the first bracket held, if so the settled state, and the passes that found it.

    `open_w` and `open_b` are scratch, as long as `b`.
    """
    # Given D the solution is often sparse, which a sample finds at once and Newton's method slowly.
    lo, hi, steps = _by_newton(w, b, given_c, target, open_w, open_b) if given_c else (0.0, 0.0, 0)
    if not lo < hi:
        count = sample_size(len(b))
        weights, values, share = open_w[:count], open_b[:count], target * (count / len(b))
        draw(w, b, False, weights, values)
        settled = select(weights, values, UNBOUNDED, given_c, share)
        pivot, drop = root_of(settled, given_c, share)
        draw(w, b, False, weights, values)
        anchor = -math.inf if given_c else math.inf
        lo, hi = bracket_around(weights, values, pivot - drop, settled.weight, anchor, _DEVIATIONS)
    state, count = sweep(w, b, 0, len(b), lo, hi, given_c, False, open_w, open_b)
    state = select(open_w[:count], open_b[:count], state, given_c, target)
    # A root outside the bracket is moved to its end.
    pivot, drop = root_of(state, given_c, target)
    held = (lo == -math.inf or pivot - drop > lo) and (hi == math.inf or pivot - drop < hi)
    return held and state.weight > 0, state, steps


@kernel(borrows=True)
def _by_newton(
    w: Vector | None, b: Vector, given_c: bool, c: float, open_w: Vector, open_b: Vector
) -> tuple[float, float, int]:
    """A narrow bracket or NaN, and the Newton steps taken: their passes are cheap in the cache."""
    t, last_step, last_weight = median_of_three(b, len(b)), math.nan, math.nan
    for steps in range(1, _NEWTON_STEPS + 1):
        sums, _ = sweep(w, b, 0, len(b), t, just_above(t, given_c), given_c, False, open_w, open_b)
        excess, weight, _ = probed(UNBOUNDED, sums, given_c, c)
        step = excess / weight
        t += step
        # The weight that this step passes, going by the last. By convexity no step overshoots.
        if abs((last_weight / weight - 1) * step / last_step) < _SETTLED or step == 0:
            reach = abs(step) + 1e-10 * abs(t)
            return t - 0.01 * reach, t + 4 * _SETTLED * reach, steps
        if not math.isfinite(t):
            break
        last_step, last_weight = step, weight
    return math.nan, math.nan, steps
