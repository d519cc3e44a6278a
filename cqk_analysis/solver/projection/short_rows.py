"""Unweighted rows that fit in the cache, by Newton's method on the distances below their maximum.

Each step divides the excess times the number of active entries by at least 4. In float64 that
allows some forty vectorised passes, and a handful is the rule. If few entries lie within the
radius of the maximum, the steps run on a copy of those alone.
"""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.one_sided.passes import find_open
from cqk_analysis.solver.one_sided.terms import value_at
from cqk_analysis.solver.shared.gathering import room_for_positions
from cqk_analysis.solver.shared.intrinsics import only_if
from cqk_analysis.solver.shared.numerics import BLOCK, Index, difference, float_of_rank, rank

SAFE_RADII = (1e-280, 1e280)
"""Between these, no sum of distances overflows and no step underflows."""
_FEW = 256


@kernel()
def project_short_rows(
    y: Vector, n: int, radii: Vector, absolute: bool, out: Vector, first: int, last: int
) -> int:
    """Project rows of n of the flat `y`, from `first`. Returns the first not done, or `last`.

    A row is left undone if it is not valid or its radius is not safe. One radius serves every row.
    """
    positions, few = room_for_positions(), np.empty(_FEW)
    for row in range(first, last):
        start, stop = np.uint64(row * n), np.uint64(row * n + n)
        radius = radii[row if len(radii) > 1 else 0]
        top, total = _largest_and_sum(y, start, stop, absolute)
        if not math.isfinite(top) or not (SAFE_RADII[0] < radius < SAFE_RADII[1] or radius == 0):
            return row
        if absolute and total <= radius:
            for i in range(start, stop):
                out[i] = y[i]
            continue
        count = _gather_few(y, row * n, n, absolute, top, radius, positions, few) if n >= 64 else 0
        if count:
            depth, step = _newton(few, np.uint64(0), np.uint64(count), False, top, radius)
        else:
            depth, step = _newton(y, start, stop, absolute, top, radius)
        # The last step is added apart, so that its digits are not lost beside those of `depth`.
        for i in range(start, stop):
            height = (value_at(y, i, absolute) - top) + depth
            share = only_if(height + step, (height > 0) & (height + step > 0))
            out[i] = shrunk(y[i], share) if absolute else share
    return last


@kernel(inline=True, borrows=True)
def _newton(
    y: Vector, start: Index, stop: Index, absolute: bool, top: float, radius: float
) -> tuple[float, float]:
    """How far the threshold lies below `top`, as a depth and a last, small step."""
    depth, step, previous = radius, 0.0, math.inf
    while depth > 0:
        mass, active = _mass_within(y, start, stop, absolute, top, depth)
        step = (radius - mass) / active
        if active >= previous:
            break
        depth, previous = depth + step, active
    return depth, step


@kernel(borrows=True)
def _gather_few(
    y: Vector,
    first: int,
    n: int,
    absolute: bool,
    top: float,
    radius: float,
    positions: Vector,
    few: Vector,
) -> int:
    """Copy the entries within `radius` of `top` to `few` and count them, or give 0 for too many."""
    floor, count, start, length = np.nextafter(top - radius, -math.inf), 0, first, 64
    while start < first + n:
        stop = min(start + length, first + n)
        found = find_open(None, y, start, stop, floor, math.inf, absolute, positions)
        if count + found > min(len(few), (stop - first) // 2):
            return 0
        for k in range(found):
            few[count + k] = value_at(y, positions[k], absolute)
        count, start, length = count + found, stop, BLOCK  # a short first look spots a dense row
    return count


@kernel(inline=True)
def shrunk(y: float, size: float) -> float:
    """`y` cut down to `size`, but never grown: on the ball's surface, rounding would fill zeros."""
    return math.copysign(size if size < abs(y) else abs(y), y) + 0.0


@kernel(reassociate=True, inline=True, borrows=True)
def _largest_and_sum(y: Vector, start: Index, stop: Index, absolute: bool) -> tuple[float, float]:
    # Integers, because LLVM does not vectorise a float maximum that must notice NaN.
    highest, total = rank(-math.inf), 0.0
    for i in range(start, stop):
        value = value_at(y, i, absolute)
        highest, total = max(highest, rank(value)), total + value
    return float_of_rank(highest), total


@kernel(reassociate=True, inline=True, borrows=True)
def _mass_within(
    y: Vector, start: Index, stop: Index, absolute: bool, top: float, depth: float
) -> tuple[float, float]:
    mass = active = 0.0
    for i in range(start, stop):
        height = difference(depth, difference(top, value_at(y, i, absolute)))
        mass, active = mass + only_if(height, height > 0), active + only_if(1.0, height > 0)
    return mass, active
