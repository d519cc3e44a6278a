"""A knapsack of few terms, in one plain kernel: calling and compiling cost more than the work."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import compiled, kernel
from cqk_analysis.solver.knapsack.recentring import product_error
from cqk_analysis.solver.knapsack.selection import State, select, tabulate
from cqk_analysis.solver.knapsack.terms import (
    ON_A_JUMP,
    SPARE,
    STAND_IN,
    Task,
    Terms,
    Trial,
    clipped,
    is_valid,
)
from cqk_analysis.solver.shared.numerics import add_compensated

LONGEST = 1000


def first_trial(terms: Terms, task: Task) -> Trial:
    """Seek the multiplier, and write its x."""
    return Trial(*compiled(solve_rows)(np.array(terms), task.r, task.x, task.at_most, False))


def later_trial(terms: Terms, task: Task, _: tuple[float, float], has_jumps: bool) -> Trial:
    """`first_trial` for recentred terms, whose root may be a jump at 0."""
    return Trial(*compiled(solve_rows)(np.array(terms), task.r, task.x, False, has_jumps))


@kernel()
def solve_rows(
    rows: Vector, r: float, x: Vector, at_most: bool, has_jumps: bool
) -> tuple[float, float, float]:
    """The tau, error and scale of a `Trial`. `has_jumps` says that one may lie at tau = 0."""
    if at_most:
        total, scale = _write(rows, 0.0, 0.0, x)
        if total - r <= SPARE * scale < math.inf:
            return 0.0, float(total - r) if total > r else 0.0, float(scale)
    tau, share = select(tabulate(rows), State(-math.inf, math.inf, 0.0, 0.0), r)[0], 0.0
    if has_jumps and abs(tau) < ON_A_JUMP:
        tau, share = 0.0, tau / STAND_IN
    total, scale = _write(rows, tau, share, x)
    return float(tau), float(total - r), float(scale)


@kernel(borrows=True)
def _write(rows: Vector, tau: float, share: float, x: Vector) -> tuple[float, float]:
    total, scale = (0.0, 0.0), 0.0
    for i in range(len(x)):
        d, a, b, lower, upper = rows[0, i], rows[1, i], rows[2, i], rows[3, i], rows[4, i]
        x[i] = clipped((a + tau * b) + product_error(tau, b), d, lower, upper, share * b)
        total = add_compensated(total, b * x[i])
        scale += abs(b * x[i]) if is_valid(d, a, b, lower, upper) else math.nan
    return total[0] + total[1], scale
