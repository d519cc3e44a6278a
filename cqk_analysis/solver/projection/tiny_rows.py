"""Rows so short that trying each entry as the last active one beats any search."""

import math
from typing import NamedTuple

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.projection.outcomes import SAFE_RADII, UNDONE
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

TINY = 2 * WIDTH
SHRINK = 2.0**-200
"""The scale at which distances are summed, if the radius is too large to be safe."""


class Level(NamedTuple):
    """The threshold as top - depth - step, never added up: the small parts keep their digits."""

    top: float
    depth: float
    step: float


@kernel(borrows=True)
def project_tiny_rows(
    y: Vector, n: int, radii: Vector, absolute: bool, out: Vector, outcomes: Vector
) -> int:
    """Project the rows of n of the flat `y`, which `out` may be. One radius may serve them all.

    Returns how many are left UNDONE, because they are not valid or their radius is too small.
    """
    undone, fill = 0, 0.0 if absolute else -math.inf
    for row in range(len(outcomes)):
        start, stop, radius = row * n, row * n + n, radii[np.uint64(row if len(radii) > 1 else 0)]
        one = magnitudes_if(absolute, load(y, start, stop, fill))
        two = magnitudes_if(absolute, load(y, start + WIDTH, stop, fill))
        top, is_valid = greatest(larger(one, two)), (one < math.inf) & (two < math.inf)
        if bits(is_valid) < 2**WIDTH - 1 or top == -math.inf or 0 < radius < SAFE_RADII[0]:
            outcomes[row] = UNDONE
            undone += 1
            continue
        level = Level(0.0, 0.0, 0.0)
        if not absolute or total(one + two) > radius:
            level = Level(top, tiny_depth(y, start, stop, absolute, top, radius), 0.0)
        write_entries(y, start, stop, absolute, level, out)
    return undone


@kernel(inline=True, borrows=True)
def tiny_depth(
    y: Vector, start: int, stop: int, absolute: bool, top: float, radius: float
) -> float:
    """How far the threshold lies below `top`: the least depth that any k largest entries give."""
    scale, unscale = (1.0, 1.0) if radius < SAFE_RADII[1] else (SHRINK, 1 / SHRINK)
    best, i = spread(math.inf), start
    while i < stop:
        own = magnitudes_if(absolute, load(y, i, stop, top))
        mass, active, j = spread(radius * scale), spread(0.0), start
        while j < stop:
            other = abs(y[np.uint64(j)]) if absolute else y[np.uint64(j)]
            mass += where(own <= other, (top - other) * scale, 0.0)
            active += where(own <= other, 1.0, 0.0)
            j += 1
        best, i = smaller(mass / active, best), i + WIDTH
    depth: float = least(best) * unscale
    return depth


@kernel(inline=True, borrows=True)
def write_entries(
    y: Vector, start: int, stop: int, absolute: bool, level: Level, out: Vector
) -> None:
    """Write x[start:stop]."""
    i = start
    while i < stop:
        values = load(y, i, stop, 0.0)
        sizes = magnitudes_if(absolute, values)
        heights = (sizes - level.top) + level.depth
        x = where(heights > 0.0, larger(heights + level.step, 0.0), 0.0)
        if absolute:  # on the ball's surface, rounding must not grow an entry or fill a zero
            x = smaller(x, sizes)
            x = where(values < 0.0, spread(0.0) - x, x)
        store(out, i, stop, x)
        i += WIDTH
