"""The semismooth Newton method of Cominetti, Mascarenhas and Silva, on phi = g(tau) - c.

Step by phi over its slope, and fix the variables that the sign of phi settles. An iteration is one
evaluation of g. For (P) phi is concave, so exact iterates rise to the answer and are those of
variable fixing; the safeguards act only after rounding has carried one past it.
"""

from typing import Any

from cqk_analysis.algorithms.interface import Data, Options, Outcome
from cqk_analysis.algorithms.removal import overflowed
from cqk_analysis.algorithms.rivals.iteration import (
    LIMIT,
    OVERFLOW,
    SOUND,
    Goal,
    Iterated,
    converged,
    goal_of,
    iterated_outcome,
)
from cqk_analysis.algorithms.rivals.sums import evaluate, packed, residual, weight_and_c
from cqk_analysis.core.rationals import Number
from cqk_analysis.runtime.compiling import kernel


@kernel()
def _step_down(w: Any, b: Any, tau: Number, phi: Number) -> Number:
    """The step to the left, taken from the last breakpoint if phi is flat at tau."""
    top = b[0]
    for i in range(1, len(b)):
        top = max(top, b[i])
    start, slope = min(tau, top), w[0] - w[0]
    for i in range(len(b)):
        if b[i] >= start:
            slope += w[i]
    return start - phi / slope


@kernel()
def _newton(w: Any, b: Any, goal: Goal, room_w: Any, room_b: Any) -> Iterated:
    W, c = weight_and_c(w, b, goal)
    tau, zero = c / W, w[0] - w[0]
    size, fixed, examined = len(b), zero, 0
    history = []
    lower, phi_lower, upper, phi_upper = tau, zero, tau, zero
    has_lower = has_upper = False
    while True:
        history.append((size, tau))
        if overflowed(tau, W):
            return tau, history, examined, OVERFLOW
        above, W, total = evaluate(w, b, tau, tau, goal.by_c)
        examined, held = examined + size, len(b)
        phi = residual(goal, tau, W, fixed + total)
        if overflowed(phi, W):
            return tau, history, examined, OVERFLOW
        if converged(goal, phi, tau, W):
            return tau, history, examined, SOUND
        if phi > 0:
            upper, phi_upper, has_upper = tau, phi, True
            trial = _step_down(w, b, tau, phi)
        else:
            lower, phi_lower, has_lower = tau, phi, True
            trial = tau - phi / W if above else tau  # with none above, c rounds to sum(w * b)
            if above:
                size = above
                w, b = packed(w, b, size, tau, room_w, room_b)
                if goal.by_c and len(b) < held:
                    fixed += total
        stuck = not (trial < tau or trial > tau)
        if not stuck and has_lower and has_upper and not lower < trial < upper:
            trial = lower + (upper - lower) * (phi_lower / (phi_lower - phi_upper))
            stuck = not lower < trial < upper
        if stuck or len(history) == goal.limit:  # stuck: no number lies nearer the root
            return tau, history, examined, SOUND if stuck else LIMIT
        tau = trial


def run(data: Data, options: Options) -> Outcome:
    """Run Newton's method literally."""
    return iterated_outcome(data, data.ready(_newton)(data.w, data.b, goal_of(data), *data.room()))
