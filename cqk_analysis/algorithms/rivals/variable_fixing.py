"""Kiwiel's variable fixing method.

Solve with the bounds ignored, total the violations, and fix the side that has more: (P) has upper
bounds alone, so it is always that side. The iterates are WMVA's, but the free weight is kept by
subtraction, which cancels once most of it is fixed. An iteration is one evaluation of g.
"""

from typing import Any

from cqk_analysis.algorithms.interface import Data, Options, Outcome
from cqk_analysis.algorithms.removal import overflowed
from cqk_analysis.algorithms.rivals.iteration import (
    EMPTIED,
    LIMIT,
    OVERFLOW,
    SOUND,
    WEIGHTLESS,
    Goal,
    Iterated,
    converged,
    goal_of,
    iterated_outcome,
)
from cqk_analysis.algorithms.rivals.sums import packed, violations, weight_and_c
from cqk_analysis.runtime.compiling import kernel


@kernel()
def _variable_fixing(w: Any, b: Any, goal: Goal, room_w: Any, room_b: Any) -> Iterated:
    W, left = weight_and_c(w, b, goal)
    size, floor, examined = len(b), b[0], 0
    history = []
    while True:
        tau = left / W
        history.append((size, tau))
        if overflowed(tau, W):
            return tau, history, examined, OVERFLOW
        above, _, fixed_weight, fixed_total, violation = violations(w, b, size, floor, tau)
        examined += size
        W -= fixed_weight
        left -= fixed_total
        if converged(goal, -violation, tau, W):
            return tau, history, examined, SOUND
        if len(history) == goal.limit:
            return tau, history, examined, LIMIT
        if above == 0 or W <= 0:
            return tau, history, examined, EMPTIED if above == 0 else WEIGHTLESS
        size, floor = above, tau
        w, b = packed(w, b, size, tau, room_w, room_b)


def run(data: Data, options: Options) -> Outcome:
    """Run variable fixing literally."""
    iterated = data.ready(_variable_fixing)(data.w, data.b, goal_of(data), *data.room())
    return iterated_outcome(data, iterated)
