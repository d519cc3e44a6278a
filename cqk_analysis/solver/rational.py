"""Problem (P) in rational arithmetic: slow, and right on anything."""

import math

import numpy as np

from cqk_analysis.errors import SolveError
from cqk_analysis.notation import abbreviate
from cqk_analysis.problem import ExactData, Problem
from cqk_analysis.rationals import Rational, exact, to_float
from cqk_analysis.solver.numerics import ACCURACY
from cqk_analysis.vectors import Vector, exact_dot, object_vector


def threshold_by_sorting(w: Vector, b: Vector, D: Rational) -> Rational:
    """Bisect for the last bound that is not below the threshold. Machine arrays sum quickly."""
    W, excess, undecided = 0, -D, np.argsort(b)[::-1]
    while len(undecided):
        top, rest = np.split(undecided, [len(undecided) // 2 + 1])
        more_W = W + exact_dot(w[top], np.ones(len(top)))
        more_excess = excess + exact_dot(w[top], b[top])
        if exact(b[top[-1]]) * more_W >= more_excess:
            W, excess, undecided = more_W, more_excess, rest
        else:
            undecided = top[:-1]
    return excess / W


def exact_threshold(data: ExactData) -> Rational:
    """The threshold of a problem."""
    return threshold_by_sorting(object_vector(data.w), object_vector(data.b), data.D)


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
