"""An exact answer as a float, or the error for one that floats cannot hold."""

import math

from cqk_analysis.core.rationals import Rational, exact, to_float
from cqk_analysis.errors import SolveError
from cqk_analysis.notation import abbreviate
from cqk_analysis.problem import Problem
from cqk_analysis.solver.shared.numerics import ACCURACY


def rounded_threshold(problem: Problem, tau: Rational) -> tuple[float, float]:
    """The float nearest to the exact `tau`, and the residual that this rounding leaves."""
    nearest, data = to_float(tau), problem.exact
    if math.isfinite(nearest):
        t, terms = exact(nearest), list(zip(data.w, data.b, strict=True))
        error = abs(sum(w * min(b, t) for w, b in terms) - data.c)
        if problem.given == "c":
            scale = sum(w * abs(min(b, t)) for w, b in terms)
        else:
            scale = data.D + abs(t) * sum(w for w, b in terms if b >= min(t, tau))
        if error <= exact(ACCURACY) * scale:
            return nearest, to_float(error / scale) if error else 0.0
    raise out_of_range(f"tau = {abbreviate(tau)}")


def out_of_range(what: str) -> SolveError:
    """The error for an answer that exists, but not in floats."""
    return SolveError(f"{what} lies outside the float range: rescale the data")
