"""The vectorised passes, which sum the terms outside a bracket and gather those inside it."""

import math

import numpy as np

from cqk_analysis.compiling import kernel
from cqk_analysis.solver.intrinsics import only_if, prefetch, raised_positions
from cqk_analysis.solver.numerics import BLOCK, add_compensated, difference, enlarged, first_room
from cqk_analysis.solver.ramps.terms import copy_weight, room_like, value_at, weight_at
from cqk_analysis.vectors import Vector

Sums = tuple[float, float, float]
"""W, S and M of the terms outside a bracket (lo, hi). W is the weight of those with b >= hi.

Given D, S is their sum(w * (b - hi)), and M is 0. No term is negative, so nothing cancels.
Given c, S is sum(w * b) over b <= lo, and M is the sum of the magnitudes.
"""
State = tuple[float, float, float, float, float]
"""lo, hi and their `Sums`."""
UNBOUNDED: State = (-math.inf, math.inf, 0.0, 0.0, 0.0)


@kernel(reassociate=True)
def _block_sums(
    w: Vector | None,
    b: Vector,
    start: int,
    stop: int,
    lo: float,
    hi: float,
    given_c: bool,
    absolute: bool,
    flags: Vector | None,
) -> Sums:
    # Two loops, and selections made before the sums, because that is what LLVM will vectorise.
    W = S = M = 0.0
    if given_c:
        for k in range(stop - start):
            weight, value = weight_at(w, np.uint64(start + k)), b[np.uint64(start + k)]
            term = weight * value if value <= lo else 0.0
            W, S, M = W + only_if(weight, value >= hi), S + term, M + abs(term)
            _flag(flags, k, value, lo, hi)
    else:
        for k in range(stop - start):
            i = np.uint64(start + k)
            weight, value = weight_at(w, i), value_at(b, i, absolute)
            W += only_if(weight, value >= hi)
            S += only_if(weight * difference(value, hi), value >= hi)
            _flag(flags, k, value, lo, hi)
    return W, S, M


@kernel(inline=True)
def _flag(flags: Vector | None, k: int, value: float, lo: float, hi: float) -> None:
    if flags is not None:
        flags[k] = not ((value >= hi) | (value <= lo))  # so a NaN is kept, for `select` to notice


@kernel()
def sums_outside(
    w: Vector | None, b: Vector, count: int, lo: float, hi: float, given_c: bool
) -> Sums:
    W = S = (0.0, 0.0)
    M = 0.0
    for start in range(0, count, BLOCK):
        part = _block_sums(w, b, start, min(start + BLOCK, count), lo, hi, given_c, False, None)
        W, S, M = add_compensated(W, part[0]), add_compensated(S, part[1]), M + part[2]
    return W[0] + W[1], S[0] + S[1], M


@kernel()
def sweep(
    w: Vector | None,
    b: Vector,
    first: int,
    last: int,
    lo: float,
    hi: float,
    given_c: bool,
    absolute: bool,
) -> tuple[Sums, Vector, Vector]:
    """One pass over b[first:last]: the sums outside (lo, hi), and the w and b inside it."""
    flags, positions = np.zeros(BLOCK, np.uint8), np.empty(BLOCK + 1, np.uint64)
    room = first_room(last - first)
    open_w, open_b = room_like(w, room), np.empty(room)
    W = S = (0.0, 0.0)
    M, count = 0.0, 0
    for start in range(first, last, BLOCK):
        stop = min(start + BLOCK, last)
        part = _block_sums(w, b, start, stop, lo, hi, given_c, absolute, flags)
        W, S, M = add_compensated(W, part[0]), add_compensated(S, part[1]), M + part[2]
        prefetch(w, stop)
        prefetch(b, stop)
        found = raised_positions(flags, stop - start, positions)
        if count + found > room:
            room = min(4 * room, last - first)
            open_w, open_b = enlarged(open_w, count, room), enlarged(open_b, count, room)
        for k in range(found):
            i, slot = np.uint64(start) + positions[k], np.uint64(count + k)
            open_b[slot] = value_at(b, i, absolute)
            copy_weight(w, i, open_w, slot)
        count += found
    return (W[0] + W[1], S[0] + S[1], M), open_w[:count], open_b[:count]


@kernel(inline=True)
def absorb(state: State, lo: float, hi: float, sums: Sums, given_c: bool) -> State:
    """Move to the narrower bracket (lo, hi), with `sums` for the terms that this settles."""
    _, old_hi, W, S, M = state
    if W > 0 and not given_c:
        S += W * (old_hi - hi)
    return lo, hi, W + sums[0], S + sums[1], M + sums[2]


@kernel()
def probe(
    w: Vector | None, b: Vector, count: int, state: State, given_c: bool, target: float, t: float
) -> tuple[float, float, float]:
    """The excess at t, the weight above t, and the size against which to judge the excess."""
    sums = sums_outside(w, b, count, t, np.nextafter(t, math.inf) if given_c else t, given_c)
    _, _, W, S, M = absorb(state, t, t, sums, given_c)
    if given_c:
        return (target - S) - t * W, W, M + abs(t) * W
    return S - target, W, target + abs(t) * W
