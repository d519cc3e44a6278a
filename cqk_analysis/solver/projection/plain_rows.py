"""Rows with no weights and no caps, worked on as depths below their largest entry.

One pass notes the peak of each lane in each chunk. The threshold of those peaks is a lower bound on
the row's, so in a sparse row few peaks reach above it, and only their entries are read again.
"""

import math
from typing import NamedTuple

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.projection.outcomes import SAFE_RADII, UNDONE
from cqk_analysis.solver.shared.intrinsics import lowest_bit
from cqk_analysis.solver.shared.lanes import (
    WIDTH,
    bits,
    greatest,
    larger,
    least,
    load,
    magnitudes_if,
    smaller,
    spread,
    store,
    total,
    where,
)

CHUNK = 256
_PER_PEAK = CHUNK // WIDTH
_TINY = 16  # so few entries that trying each as the last active one beats Newton's method
_SHORT = 40  # too short for the peaks to save anything


class Level(NamedTuple):
    """The threshold as top - depth - step, never added up: the small parts keep their digits."""

    top: float
    depth: float
    step: float


def room_needed(n: int) -> int:
    """The length of the scratch array for a row of n: its peaks, and then some of its entries."""
    return n // _PER_PEAK + n + 2 * WIDTH


@kernel(borrows=True)
def project_plain_rows(
    y: Vector, n: int, radii: Vector, absolute: bool, out: Vector, outcomes: Vector, room: Vector
) -> int:
    """Project the rows of n of the flat `y`, which `out` may be. One radius may serve them all.

    Returns how many are left UNDONE, because they are not valid or their radius is too small.
    """
    undone = 0
    for row in range(len(outcomes)):
        start, stop, radius = row * n, row * n + n, radii[row if len(radii) > 1 else 0]
        top, mass = find_peaks(y, start, start, stop, absolute, room)
        if not (abs(top) < math.inf and mass >= 0) or 0 < radius < SAFE_RADII[0]:
            outcomes[row] = UNDONE
            undone += 1
            continue
        level = Level(0.0, 0.0, 0.0)
        if not absolute or mass > radius:
            level = find_level(y, start, stop, absolute, top, radius, room)
        write_row(y, start, start, stop, absolute, level, room, out)
    return undone


@kernel(inline=True, borrows=True)
def find_peaks(
    y: Vector, origin: int, start: int, stop: int, absolute: bool, room: Vector
) -> tuple[float, float]:
    """Note the peaks of y[start:stop], in the row from `origin`. Returns the top, and the mass
    above 0, which a NaN spoils. Spare lanes are masked, or in the ball hold harmless zeros."""
    fill = 0.0 if absolute else -math.inf
    top, mass, chunk = spread(-math.inf), spread(0.0), start
    while chunk < stop:
        peaks, i, end = spread(-math.inf), chunk, smaller(chunk + CHUNK, stop)
        while i < end:
            one = magnitudes_if(absolute, load(y, i, end, fill))
            two = magnitudes_if(absolute, load(y, i + WIDTH, end, fill))
            peaks = larger(peaks, larger(one, two))
            mass += larger(0.0, one) + larger(0.0, two)
            i += 2 * WIDTH
        slot = (chunk - origin) // _PER_PEAK
        store(room, slot, slot + WIDTH, peaks)
        top, chunk = larger(top, peaks), end
    return greatest(top), total(mass)


@kernel(inline=True, borrows=True)
def find_level(
    y: Vector, start: int, stop: int, absolute: bool, top: float, radius: float, room: Vector
) -> Level:
    """The threshold of a valid row, whose peaks are in `room`."""
    peaks = (stop - start + CHUNK - 1) // CHUNK * WIDTH
    depth, end = radius, peaks
    if stop - start > _SHORT and radius < SAFE_RADII[1]:
        depth, step = _depth(room, 0, peaks, top, radius, depth)
        depth = (depth + step) * (1 + 1e-12)
        slot, reaching = 0, spread(0.0)
        while slot < peaks:
            reaching += where(load(room, slot, peaks, 0.0) - top >= -depth, 1.0, 0.0)
            slot += WIDTH
        slot = 0 if total(reaching) < 0.9 * peaks else peaks
        while slot < peaks:
            lanes, chunk = bits(load(room, slot, peaks, 0.0) - top >= -depth), slot * _PER_PEAK
            while lanes:
                i, last = start + chunk + lowest_bit(lanes), smaller(start + chunk + CHUNK, stop)
                while i < last:
                    value = room[np.uint64(end)] = (
                        abs(y[np.uint64(i)]) if absolute else y[np.uint64(i)]
                    ) - top
                    end += value >= -depth
                    i += WIDTH
                lanes &= lanes - 1
            slot += WIDTH
    scale = 1.0 if radius < SAFE_RADII[1] else 2.0**-200
    if end == peaks:
        i, end = 0, peaks + stop - start
        while i < stop - start:
            values = magnitudes_if(absolute, load(y, start + i, stop, 0.0))
            store(room, peaks + i, peaks + i + WIDTH, (values - top) * scale)
            i += WIDTH
    depth, step = _depth(room, peaks, end, 0.0, radius * scale, depth * scale)
    return Level(top, depth / scale, step / scale)


@kernel(borrows=True)
def _depth(
    values: Vector, start: int, stop: int, top: float, radius: float, depth: float
) -> tuple[float, float]:
    """How far the threshold lies below `top`, as a depth and a last step. `depth` bounds it.

    Each Newton step divides the excess times the number of active entries by at least 4. In float64
    that allows some forty passes, and a handful is the rule.
    """
    if stop - start <= _TINY:
        best, i = spread(depth), start
        while i < stop:
            own, mass, active, j = load(values, i, stop, top), spread(radius), spread(0.0), start
            while j < stop:
                other = values[np.uint64(j)]
                mass += where(own <= other, top - other, 0.0)
                active += where(own <= other, 1.0, 0.0)
                j += 1
            best = smaller(mass / active, best)
            i += WIDTH
        return least(best), 0.0
    step, previous = 0.0, math.inf
    while depth > 0:
        mass, active, i = spread(0.0), spread(0.0), start
        while i < stop:
            heights = (load(values, i, stop, -math.inf) - top) + depth
            mass += larger(heights, 0.0)
            active += where(heights > 0.0, 1.0, 0.0)
            i += WIDTH
        count = total(active)
        step = (radius - total(mass)) / count
        if count >= previous:
            break
        depth, previous = depth + step, count
    return depth, step


@kernel(inline=True, borrows=True)
def write_row(
    y: Vector,
    origin: int,
    start: int,
    stop: int,
    absolute: bool,
    level: Level,
    room: Vector,
    out: Vector,
) -> None:
    """Write x[start:stop], and read no chunk whose peaks show that it gives zeros."""
    top, depth, step = level
    i = start
    while i < stop:
        slot, end = (i - origin) // _PER_PEAK, smaller(i + CHUNK, stop)
        if not bits(load(room, slot, slot + WIDTH, 0.0) - top > -depth):
            while i < end:
                store(out, i, end, spread(0.0))
                i += WIDTH
        while i < end:
            values = load(y, i, end, 0.0)
            sizes = magnitudes_if(absolute, values)
            heights = (sizes - top) + depth
            x = where(heights > 0.0, larger(heights + step, 0.0), 0.0)
            if absolute:  # on the ball's surface, rounding must not grow an entry or fill a zero
                x = smaller(x, sizes)
                x = where(values < 0.0, spread(0.0) - x, x)
            store(out, i, end, x)
            i += WIDTH
