"""The passes over the data that the rival methods share. None has a branch left to mispredict.

A sum starts from w[0] - w[0], the zero of the data's own type: a literal would widen float32.
"""

from typing import Any

import numpy as np

from cqk_analysis.algorithms.rivals.iteration import Goal
from cqk_analysis.core.rationals import Number
from cqk_analysis.runtime.compiling import kernel


@kernel(native=lambda index: np.uintp(index), inline=True)
def unsigned(index: int) -> int:
    """`index`, in a form that spares compiled code the test for a negative one."""
    return index


@kernel(reassociate=True)
def totals(w: Any, b: Any, start: int, stop: int, with_b: bool) -> tuple[Number, Number]:
    """sum(w) and sum(w * b) over a range. Without `with_b` the second is 0, and b is not read."""
    W = total = w[0] - w[0]
    for i in range(unsigned(start), unsigned(stop)):
        W += w[i]
        if with_b:
            total += w[i] * b[i]
    return W, total


@kernel()
def weight_and_c(w: Any, b: Any, goal: Goal) -> tuple[Number, Number]:
    """sum(w) and c, whose quotient is the threshold that ignores the bounds."""
    W, total = totals(w, b, 0, len(b), not goal.by_c)
    return W, goal.right_side if goal.by_c else total - goal.right_side


@kernel(reassociate=True)
def evaluate(w: Any, b: Any, tau: Number, origin: Number, by_c: bool) -> tuple[int, Number, Number]:
    """The number and the weight of the bounds that lie above tau, and one more sum.

    With `by_c` that is sum(w * b) over the other bounds, and else sum(w * (b - origin)) over these.
    """
    above = 0
    W = total = zero = w[0] - w[0]
    for i in range(len(b)):
        weight, bound = w[i], b[i]
        is_above = bound > tau
        above += is_above
        W += weight if is_above else zero
        total += weight * (bound if by_c else bound - origin) if is_above != by_c else zero
    return above, W, total


@kernel(inline=True)
def residual(goal: Goal, tau: Number, W: Number, total: Number) -> Number:
    """phi = g(tau) - c from the sums of `evaluate` about the origin tau."""
    return total + tau * W - goal.right_side if goal.by_c else goal.right_side - total


@kernel(inline=True)
def threshold(goal: Goal, W: Number, total: Number) -> Number:
    """tau for a free set of weight W. `total` is sum(w * b): outside the set by c, in it by D."""
    return (goal.right_side - total if goal.by_c else total - goal.right_side) / W


@kernel(reassociate=True)
def violations(
    w: Any, b: Any, size: int, floor: Number, tau: Number
) -> tuple[int, Number, Number, Number, Number]:
    """The number and weight above tau; then sum(w), sum(w * b) and sum(w * (tau - b)) below it.

    Only the `size` free elements count. Any others that b still holds are at or below `floor`.
    """
    above, all_free = 0, size == len(b)
    W = fixed_weight = fixed_total = violation = zero = w[0] - w[0]
    for i in range(len(b)):
        weight, bound = w[i], b[i]
        is_above = bound > tau
        is_broken = (not is_above) & (all_free | (bound > floor))
        above += is_above
        W += weight if is_above else zero
        fixed_weight += weight if is_broken else zero
        fixed_total += weight * bound if is_broken else zero
        violation += weight * (tau - bound) if is_broken else zero
    return above, W, fixed_weight, fixed_total, violation


@kernel()
def packed(w: Any, b: Any, above: int, tau: Number, room_w: Any, room_b: Any) -> tuple[Any, Any]:
    """The `above` elements over tau moved into the room, if they are at most half; else w and b.

    Moving does not vectorise, so until then it is quicker for a pass to mask the fixed elements.
    """
    if 2 * above > len(b):
        return w, b
    kept = 0
    for i in range(len(b)):
        weight, bound = w[i], b[i]
        room_w[unsigned(kept)], room_b[unsigned(kept)] = weight, bound
        kept += bound > tau
    return room_w[:kept], room_b[:kept]
