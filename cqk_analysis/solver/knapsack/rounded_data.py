"""Solving in float64 when that rounds a or b: a + tau * b can cancel all but their rounding."""

import numpy as np

from cqk_analysis.core.vectors import Vector, fits_float64, float_vector
from cqk_analysis.runtime.compiling import compiled
from cqk_analysis.solver.knapsack.certifying import trusted_solution
from cqk_analysis.solver.knapsack.recentring import doubt
from cqk_analysis.solver.knapsack.terms import Task, Terms
from cqk_analysis.solver.shared.arrays import real_array
from cqk_analysis.solver.shared.numerics import ACCURACY
from cqk_analysis.solver.solution import Solution

_FINER = float(np.finfo(np.longdouble).eps) / 2.0**-52


def despite_rounding(
    solution: Solution, a: Vector, b: Vector, terms: Terms, task: Task
) -> Solution | None:
    """A solution for `a` and `b` as given, from that for `terms`, or None if floats have none."""
    if (fits_float64(a) and fits_float64(b)) or _is_unmoved(solution, terms, 0.0):
        return solution
    if all(fits_float64(real_array(array, "", wide=True)) for array in (a, b)):
        return solution
    if a.dtype.kind not in "fiub" or b.dtype.kind not in "fiub":
        return None
    # Long doubles hold these data, and can do the cancelling.
    with np.errstate(all="ignore"):
        pull = a.astype(np.longdouble, copy=False) + np.longdouble(solution.tau) * b
    moved = terms._replace(a=float_vector(np.broadcast_to(pull, len(task.x))))
    better = trusted_solution(moved, task._replace(at_most=False, warm_start=0.0))
    if not (better and _is_unmoved(better, moved, _FINER * abs(solution.tau))):
        return None
    tau, passes = solution.tau + better.tau, solution.iterations + better.iterations
    return None if task.at_most and tau > 0 else Solution(better.x, tau, passes, better.residual)


def _is_unmoved(solution: Solution, terms: Terms, origin: float) -> bool:
    change, scale = compiled(doubt)(terms, solution.x, solution.tau, origin)
    return change <= ACCURACY * scale
