"""WMVA, Sun and Sheu's method for weighted minimum variance allocation.

Spread what is left of c evenly over the free elements, fix those whose bound that breaks, and
repeat. An iteration is one evaluation of g. Quadratic at worst.
"""

from typing import Any

from cqk_analysis.algorithms.interface import Data, Options, Outcome
from cqk_analysis.algorithms.removal import overflowed
from cqk_analysis.algorithms.rivals.iteration import (
    EMPTIED,
    LIMIT,
    OVERFLOW,
    SOUND,
    Goal,
    Iterated,
    converged,
    goal_of,
    iterated_outcome,
)
from cqk_analysis.algorithms.rivals.sums import packed, violations, weight_and_c
from cqk_analysis.runtime.compiling import kernel


@kernel()
def _wmva(w: Any, b: Any, goal: Goal, room_w: Any, room_b: Any) -> Iterated:
    W, c = weight_and_c(w, b, goal)
    size, fixed, examined = len(b), w[0] - w[0], 0
    floor = b[0]
    history = []
    while True:
        tau = (c - fixed) / W
        history.append((size, tau))
        if overflowed(tau, W):
            return tau, history, examined, OVERFLOW
        above, W, _, newly_fixed, violation = violations(w, b, size, floor, tau)
        examined += size
        if converged(goal, -violation, tau, W):
            return tau, history, examined, SOUND
        if above == 0 or len(history) == goal.limit:
            return tau, history, examined, EMPTIED if above == 0 else LIMIT
        size, floor, fixed = above, tau, fixed + newly_fixed
        w, b = packed(w, b, size, tau, room_w, room_b)


def run(data: Data, options: Options) -> Outcome:
    """Run WMVA literally."""
    return iterated_outcome(data, data.ready(_wmva)(data.w, data.b, goal_of(data), *data.room()))
