"""`solve`: problem (P) in float64."""

import math
from dataclasses import dataclass

import numpy as np

from cqk_analysis.algorithms import ALGORITHMS, Data, Options
from cqk_analysis.arithmetic import Arithmetic
from cqk_analysis.errors import SolveError, require_choice
from cqk_analysis.problem import Problem, require_problem
from cqk_analysis.rationals import exact, to_float
from cqk_analysis.solver.rational import exact_threshold
from cqk_analysis.vectors import Vector, exact_dot

TOLERANCE = 1e-9


@dataclass(frozen=True)
class Solution:
    """x = min(b, tau), the passes that it took, and the relative error in the constraint."""

    x: Vector
    tau: float
    iterations: int
    residual: float


def solve(
    problem: Problem, method: str = "auto", check: bool = True, out: Vector | None = None
) -> Solution:
    """Solve `problem` in float64."""
    require_problem(problem)
    require_choice("method", method, ["auto", *ALGORITHMS])
    data = Data.of(problem, Arithmetic.named("float64"))
    if cause := data.lost_in_rounding(problem):
        raise SolveError(cause)
    iterations = 0
    if method == "auto" or problem.is_tight:
        tau = to_float(exact_threshold(problem.exact))
    else:
        outcome = ALGORITHMS[method].run(data, Options())
        tau, iterations, cause = float(outcome.tau), outcome.counts.passes, outcome.breakdown
    x = np.minimum(data.b, tau, out=out)
    residual = math.inf
    if math.isfinite(tau):
        if problem.given == "c":
            scale = data.w @ np.abs(x)
        else:
            scale = data.D + abs(tau) * data.w[data.b >= tau].sum()
        c = data.right_side if data.given == "c" else exact_dot(data.w, data.b) - exact(data.D)
        residual = abs(to_float(exact_dot(data.w, x) - exact(c))) / (scale or 1.0)
    if check and (cause or not residual <= TOLERANCE):
        raise SolveError(f'{method} failed ({cause or residual}): use method="auto"')
    return Solution(x, tau, iterations, residual)
