"""Solving the two-sided equation outright, by selection on its breakpoints."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.knapsack.passes import Terms, term_at
from cqk_analysis.solver.shared.intrinsics import fma, only_if
from cqk_analysis.solver.shared.numerics import BLOCK, add_compensated, halfway, middle_of, stalls

State = tuple[float, float, float, float]
"""The bracket lo and hi, and the level and slope of the terms that are linear on it."""
UNBOUNDED: State = (-math.inf, math.inf, 0.0, 0.0)

# The rows of a table: a term is BEFORE up to RISES, AFTER from LEVELS on, and a line in between.
RISES, LEVELS, _BEFORE, _AFTER, _INTERCEPT, _SLOPE = range(6)


@kernel()
def tabulate(terms: Terms) -> Vector:
    """A column for each term."""
    table = np.empty((6, len(terms[1])))
    for i in range(len(terms[1])):
        d, a, b, lower, upper = term_at(terms, i)
        first, last = (lower, upper) if b > 0 else (upper, lower)
        fixed = b == 0 or lower == upper
        table[RISES, i] = math.inf if fixed else fma(d, first, -a) / b
        table[LEVELS, i] = math.inf if fixed else fma(d, last, -a) / b
        table[_BEFORE, i], table[_AFTER, i] = only_if(b * first, b != 0), b * last
        table[_INTERCEPT, i], table[_SLOPE, i] = b / d * a, b / d * b
    return table


@kernel(reassociate=True, borrows=True)
def _block_line(table: Vector, start: int, stop: int, lo: float, hi: float) -> tuple[float, float]:
    level = slope = 0.0
    for i in range(np.uint64(start), np.uint64(stop)):
        rises, levels = table[RISES, i], table[LEVELS, i]
        before = hi <= rises
        after = (lo >= levels) & (not before)
        free = (rises <= lo) & (hi <= levels) & (not (before | after))
        fixed = only_if(table[_BEFORE, i], before) + only_if(table[_AFTER, i], after)
        level += fixed + only_if(table[_INTERCEPT, i], free)
        slope += only_if(table[_SLOPE, i], free)
    return level, slope


@kernel(borrows=True)
def _absorb(table: Vector, count: int, state: State, lo: float, hi: float) -> State:
    level, slope = (state[2], 0.0), (state[3], 0.0)
    for start in range(0, count, BLOCK):
        part = _block_line(table, start, min(start + BLOCK, count), lo, hi)
        level, slope = add_compensated(level, part[0]), add_compensated(slope, part[1])
    return lo, hi, level[0] + level[1], slope[0] + slope[1]


@kernel(borrows=True)
def total_at(table: Vector, count: int, state: State, t: float) -> float:
    """b'x at the multiplier t."""
    _, _, level, slope = _absorb(table, count, state, t, t)
    return float(fma(slope, t, level))


@kernel(borrows=True)
def select(table: Vector, state: State, r: float) -> tuple[float, float]:
    """The root and the slope there, in O(n) as in `ramps.selection`. Overwrites `table`."""
    lo, hi = state[0], state[1]
    count, stalled = table.shape[1], False
    while True:
        state = _absorb(table, count, state, lo, hi)
        kept = 0
        for i in range(count):
            rises, levels = table[RISES, i], table[LEVELS, i]
            for row in range(6):
                table[row, np.uint64(kept)] = table[row, i]
            kept += ((lo < rises) & (rises < hi)) | ((lo < levels) & (levels < hi))
        if kept == 0:
            break
        stalled, count = not stalled and stalls(kept, count), kept
        t = _middle(table, count, lo, hi) if stalled else _pivot(table, count, lo, hi)
        if total_at(table, count, state, t) >= r:
            hi = t
        else:
            lo = t
    _, _, level, slope = state
    if slope > 0:
        return min(max((r - level) / slope, lo), hi), slope
    # Flat, so either any point will do, or the root is in a rise too steep for floats at one end.
    end = hi if level < r else lo
    return end if math.isfinite(end) and level != r else _inside(lo, hi), 0.0


@kernel(borrows=True)
def _middle(table: Vector, count: int, lo: float, hi: float) -> float:
    """Halve the open breakpoints' range, not the bracket, or tau could end far out on a flat."""
    least, most = hi, lo
    for i in range(count):
        for point in (table[RISES, i], table[LEVELS, i]):
            if lo < point < hi:
                least, most = min(least, point), max(most, point)
    return halfway(least, most)


@kernel(inline=True, borrows=True)
def _pivot(table: Vector, count: int, lo: float, hi: float) -> float:
    x = _breakpoint(table, count // 4, lo, hi)
    y = _breakpoint(table, count // 2, lo, hi)
    z = _breakpoint(table, 3 * count // 4, lo, hi)
    return middle_of(x, y, z)


@kernel(inline=True, borrows=True)
def _breakpoint(table: Vector, i: int, lo: float, hi: float) -> float:
    rises, levels = table[RISES, i], table[LEVELS, i]
    return float(rises if lo < rises < hi and (i % 2 or not lo < levels < hi) else levels)


@kernel(inline=True)
def _inside(lo: float, hi: float) -> float:
    """A point well clear of both ends, whose breakpoints are rounded."""
    if math.isinf(lo):
        return 0.0 if math.isinf(hi) else hi - max(abs(hi), 1.0)
    return lo + max(abs(lo), 1.0) if math.isinf(hi) else lo / 2 + hi / 2
