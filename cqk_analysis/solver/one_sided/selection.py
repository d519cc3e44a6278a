"""Solving the equation outright, by selection: for few terms, and where sampling does not help."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.one_sided.passes import State, absorb, probe, sums_outside
from cqk_analysis.solver.one_sided.terms import copy_weight, or_unit, room_like, value_at
from cqk_analysis.solver.shared.numerics import halfway, median_of_three, stalls


@kernel(borrows=True)
def select(w: Vector | None, b: Vector, state: State, given_c: bool, target: float) -> State:
    """Settle every term, by quickselect on the breakpoints. Overwrites `w` and `b`.

    After a pivot that settles little, the next halves the bracket's floats instead. That can happen
    at most 64 times, so the work is O(n) on any input.
    """
    lo, hi = state[0], state[1]
    count, stalled = len(b), False
    while True:
        state = absorb(state, lo, hi, sums_outside(w, b, count, lo, hi, given_c), given_c)
        kept = 0
        for i in range(count):
            value = b[i]
            b[np.uint64(kept)] = value
            if w is not None:
                w[np.uint64(kept)] = w[i]
            kept += not ((value <= lo) | (value >= hi))
        if kept == 0:
            return state
        stalled = not stalled and stalls(kept, count)
        count = kept
        t = halfway(lo, hi) if stalled else median_of_three(b, count)
        if not lo < t < hi:  # as for a NaN
            return lo, hi, math.nan, math.nan, math.nan
        if probe(w, b, count, state, given_c, target, t)[0] <= 0:
            hi = t
        else:
            lo = t


@kernel()
def settle(
    w: Vector | None, b: Vector, state: State, given_c: bool, target: float, absolute: bool
) -> State:
    """`select` on a copy."""
    own_w, own_b = room_like(w, len(b)), np.empty(len(b))
    for i in range(len(b)):
        own_b[i] = value_at(b, i, absolute)
        copy_weight(w, i, own_w, i)
    return select(or_unit(w, own_w), own_b, state, given_c, target)


@kernel()
def root_of(state: State, given_c: bool, target: float) -> tuple[float, float]:
    """The root of a fully settled equation, as pivot - drop."""
    lo, hi, W, S, _ = state
    if W == 0:
        return lo, 0.0
    if given_c:
        t = (target - S) / W
        return lo if t < lo else hi if t > hi else t, 0.0
    drop = (target - S) / W
    if drop >= hi - lo:
        return lo, 0.0
    return hi, 0.0 if drop < 0 else drop
