"""Solving in float64, and believing only an x that is seen to meet the constraint.

Each x is that of one multiplier, to a few roundings, and b'x never falls as the multiplier grows.
So a small error in the constraint bounds the distance from the exact answer.
"""

import math
from functools import cache
from types import ModuleType

import numpy as np

from cqk_analysis.core.vectors import Vector, read_only
from cqk_analysis.runtime.compiling import compiled
from cqk_analysis.solver.knapsack import short
from cqk_analysis.solver.knapsack.recentring import nearest_pivot, recentre
from cqk_analysis.solver.knapsack.terms import Task, Terms, Trial
from cqk_analysis.solver.shared.numerics import is_accurate, relative
from cqk_analysis.solver.solution import Solution

_PIVOTS = 5
_NEAR = 1e-14  # the share of itself within which a first multiplier is expected to be right
_MOST_CANCELLED = 8


def trusted_solution(terms: Terms, task: Task, trial: Trial | None = None) -> Solution | None:
    """The solution, or None if the input or rounding forbids it. `trial` is any first try.

    If no float is fine enough to be the multiplier, it is sought again from a nearby origin.
    """
    n, a, b, origin, passes, tried = len(task.x), terms.a, terms.b, 0.0, 0, [-1]
    method = short if n <= short.LONGEST else _for_many_terms()
    trial = trial or method.first_trial(terms, task)
    while not math.isnan(trial.scale) and math.isfinite(tau := origin + trial.tau):
        passes += trial.passes
        residual = relative(trial.error, trial.scale)
        is_met = is_accurate(residual, trial.scale, n) or _is_zero(trial, b, task.x)
        if not (is_met and a is terms.a):
            pivot, distance = compiled(nearest_pivot)(a, b, trial.tau)
            is_met = is_met and abs(trial.tau) <= _MOST_CANCELLED * distance
        if is_met:
            return None if task.at_most and tau > 0 else Solution(task.x, tau, passes, residual)
        if pivot in tried or len(tried) > _PIVOTS:
            break
        tried.append(pivot)
        pivot_a, pivot_b, moved = terms.a.item(pivot), b.item(pivot % len(b)), np.empty(n)
        compiled(recentre)(terms.a, b, pivot_a, pivot_b, moved)
        guess, reach = trial.tau + a.item(pivot) / pivot_b, _NEAR * abs(trial.tau) + 1e-80
        a, origin = read_only(moved), -pivot_a / pivot_b
        has_jumps = not terms.d.all()
        trial = method.later_trial(
            terms._replace(a=a), task, (guess - reach, guess + reach), has_jumps
        )
    return None


@cache
def _for_many_terms() -> ModuleType:
    """What `short` is for few. It loads numba."""
    from cqk_analysis.solver.knapsack import equation

    return equation


def _is_zero(trial: Trial, b: Vector, x: Vector) -> bool:
    """Whether the constraint is met with every b * x truly 0, and not by underflow."""
    if trial.error or trial.scale:
        return False
    return not np.logical_and(x, b if len(b) == len(x) else b[0]).any()
