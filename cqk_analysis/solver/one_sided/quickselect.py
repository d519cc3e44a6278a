"""Solving the equation outright, by selection: for few terms, and where sampling does not help."""

import math

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.one_sided.sweeping import State, absorb, just_above, probed, sweep
from cqk_analysis.solver.shared.numerics import halfway, median_of_three, stalls


@kernel(borrows=True)
def select(w: Vector, b: Vector, state: State, given_c: bool, target: float) -> State:
    """Settle every term, by quickselect on the breakpoints. Overwrites `w` and `b`.

    After a pivot that settles little, the next halves the bracket's floats instead. That can happen
    at most 64 times, so the work is O(n) on any input.
    """
    lo, hi = state.lo, state.hi
    count, stalled = len(b), False
    while True:
        sums, kept = sweep(w, b, 0, count, lo, hi, given_c, False, w, b)
        state = absorb(state, sums, given_c)
        if kept == 0:
            return state
        stalled = not stalled and stalls(kept, count)
        count = kept
        t = halfway(lo, hi) if stalled else median_of_three(b, count)
        if not lo < t < hi:  # as for a NaN
            return State(lo, hi, math.nan, math.nan, math.nan)
        sums, spoilt = sweep(w, b, 0, count, t, just_above(t, given_c), given_c, False, w, b)
        if spoilt:
            return State(lo, hi, math.nan, math.nan, math.nan)
        if probed(state, sums, given_c, target).excess <= 0:
            hi = t
        else:
            lo = t


@kernel()
def root_of(state: State, given_c: bool, target: float) -> tuple[float, float]:
    """The root of a fully settled equation, as pivot - drop."""
    lo, hi, weight, mass, _ = state
    if weight == 0:
        return lo, 0.0
    if given_c:
        t = (target - mass) / weight
        return lo if t < lo else hi if t > hi else t, 0.0
    drop = (target - mass) / weight
    if drop >= hi - lo:
        return lo, 0.0
    return hi, 0.0 if drop < 0 else drop
