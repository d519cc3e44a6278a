"""The vectorised passes, which sum the terms outside a bracket and gather those inside it."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.one_sided.terms import copy_weight, value_at, weight_at
from cqk_analysis.solver.shared.gathering import (
    enlarged,
    list_positions,
    prefetch,
    room_for_positions,
)
from cqk_analysis.solver.shared.intrinsics import mask_between, only_if
from cqk_analysis.solver.shared.numerics import BLOCK, add_compensated, difference

Sums = tuple[float, float, float]
"""W, S and M of the terms outside a bracket (lo, hi). W is the weight of those with b >= hi.

Given D, S is their sum(w * (b - hi)), and M is 0. No term is negative, so nothing cancels.
Given c, S is sum(w * b) over b <= lo, and M is the sum of the magnitudes.
"""
State = tuple[float, float, float, float, float]
"""lo, hi and their `Sums`."""
UNBOUNDED: State = (-math.inf, math.inf, 0.0, 0.0, 0.0)

_PAST_THE_CACHE = 200_000
_FINE_BLOCK = 256  # which keeps a weighted projection within 1e-14 even with 128-bit vectors


@kernel(reassociate=True, borrows=True)
def _block_sums(
    w: Vector | None,
    b: Vector,
    start: int,
    stop: int,
    lo: float,
    hi: float,
    given_c: bool,
    absolute: bool,
) -> Sums:
    # Two loops, and selections made before the sums, because that is what LLVM will vectorise.
    W = S = M = 0.0
    if given_c:
        for k in range(stop - start):
            weight, value = weight_at(w, np.uint64(start + k)), b[np.uint64(start + k)]
            term = weight * value if value <= lo else 0.0
            W, S, M = W + only_if(weight, value >= hi), S + term, M + abs(term)
    else:
        for k in range(stop - start):
            i = np.uint64(start + k)
            weight, value = weight_at(w, i), value_at(b, i, absolute)
            W += only_if(weight, value >= hi)
            S += only_if(weight * difference(value, hi), value >= hi)
    return W, S, M


@kernel(borrows=True)
def sums_outside(
    w: Vector | None, b: Vector, count: int, lo: float, hi: float, given_c: bool
) -> Sums:
    """The `Sums` of the first `count` terms."""
    W = S = (0.0, 0.0)
    M = 0.0
    for start in range(0, count, _FINE_BLOCK):
        part = _block_sums(w, b, start, min(start + _FINE_BLOCK, count), lo, hi, given_c, False)
        W, S, M = add_compensated(W, part[0]), add_compensated(S, part[1]), M + part[2]
    return W[0] + W[1], S[0] + S[1], M


@kernel(borrows=True)
def find_open(
    w: Vector | None,
    b: Vector,
    start: int,
    stop: int,
    lo: float,
    hi: float,
    absolute: bool,
    positions: Vector,
) -> int:
    """List the terms of a block that lie inside (lo, hi). A NaN is one, for `select` to notice."""
    found, whole = 0, stop - (stop - start) % 64
    for i in range(start, whole, 64):
        if len(b) > _PAST_THE_CACHE:
            prefetch(w, i + BLOCK)
            prefetch(b, i + BLOCK)
        if not absolute:
            mask = mask_between(b, i, lo, hi)
        elif lo < 0:
            mask = mask_between(b, i, -hi, hi)
        else:
            mask = mask_between(b, i, lo, hi) | mask_between(b, i, -hi, -lo)
        found = list_positions(mask, i, positions, found)
    for i in range(whole, stop):
        positions[found], value = i, value_at(b, i, absolute)
        found += not (value <= lo or value >= hi)
    return found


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
    ceilings: Vector | None,
    open_w: Vector,
    open_b: Vector,
) -> tuple[Sums, Vector, Vector]:
    """One pass over b[first:last]: the sums outside (lo, hi), and the w and b inside it.

    Those go to `open_w` and `open_b` while they fit. `ceilings` is given a bound on the largest
    value of each block.
    """
    positions, room = room_for_positions(), len(open_b)
    W = S = (0.0, 0.0)
    M, count = 0.0, 0
    for start in range(first, last, BLOCK):
        stop = min(start + BLOCK, last)
        part = _block_sums(w, b, start, stop, lo, hi, given_c, absolute)
        W, S, M = add_compensated(W, part[0]), add_compensated(S, part[1]), M + part[2]
        found = find_open(w, b, start, stop, lo, hi, absolute, positions)
        if count + found > room:
            room = min(4 * room, last - first)
            open_w, open_b = enlarged(open_w, count, room), enlarged(open_b, count, room)
        ceiling = math.inf if part[0] else lo
        for k in range(found):
            slot = np.uint64(count + k)
            value = open_b[slot] = value_at(b, positions[k], absolute)
            copy_weight(w, positions[k], open_w, slot)
            ceiling = max(ceiling, value)
        count += found
        if ceilings is not None:
            ceilings[start // BLOCK] = ceiling
    return (W[0] + W[1], S[0] + S[1], M), open_w[:count], open_b[:count]


@kernel(inline=True)
def absorb(state: State, lo: float, hi: float, sums: Sums, given_c: bool) -> State:
    """Move to the narrower bracket (lo, hi), with `sums` for the terms that this settles."""
    _, old_hi, W, S, M = state
    if W > 0 and not given_c:
        S += W * (old_hi - hi)
    return lo, hi, W + sums[0], S + sums[1], M + sums[2]


@kernel(borrows=True)
def probe(
    w: Vector | None, b: Vector, count: int, state: State, given_c: bool, target: float, t: float
) -> tuple[float, float, float]:
    """The excess at t, the weight above t, and the size against which to judge the excess."""
    sums = sums_outside(w, b, count, t, np.nextafter(t, math.inf) if given_c else t, given_c)
    _, _, W, S, M = absorb(state, t, t, sums, given_c)
    if given_c:
        return (target - S) - t * W, W, M + abs(t) * W
    return S - target, W, target + abs(t) * W
