"""Theorem 2: the run's x, in the other two sets of variables, solves the other two problems.

Those problems are the ones that `to_projection` and `from_sensor` pose, so they are checked too.
"""

from functools import partial

import numpy as np

from cqk_analysis.conversions import from_sensor, to_projection
from cqk_analysis.notation import abbreviate
from cqk_analysis.problem import Problem
from cqk_analysis.rationals import Rational
from cqk_analysis.theory.evidence import Evidence
from cqk_analysis.theory.report import Check, Comparison, Hypothesis, no_exceptions, until_unmet
from cqk_analysis.vectors import Vector


def check_equivalence(evidence: Evidence) -> Check:
    """Both changes of variables keep feasibility, optimality and the objective value."""
    check = partial(Check, "equivalence", "Theorem 2")
    D = evidence.data.D
    hypotheses = until_unmet(
        Hypothesis("D > 0", D > 0, f"D = {abbreviate(D, 12)}"), evidence.has_answer
    )
    if not hypotheses[-1].met:
        return check(hypotheses)
    w, b, S = evidence.w, evidence.b, evidence.in_support
    z = w[S] * (b[S] - evidence.tau)  # on the final S; it is 0 elsewhere
    objective = evidence.tau**2 * w[S].sum() + (w[~S] * b[~S]).dot(b[~S])
    return check(
        hypotheses, [*_projection(evidence, z, objective), *_sensor(evidence, z / D, objective)]
    )


def _projection(evidence: Evidence, z: Vector, objective: Rational) -> list[Comparison]:
    """Minimise sum(metric * (z - y)**2) / 2 over z >= 0 with sum(z) = a."""
    S = evidence.in_support
    y, metric, a = to_projection(Problem(evidence.w, evidence.b, D=evidence.data.D))
    shortfall = y.copy()
    shortfall[S] -= z
    descent = metric * shortfall  # minus the gradient
    doubled = descent.dot(shortfall)
    comparisons = [
        Comparison("projection: sum(z) = a", z.sum(), "=", a, evidence.sum_tolerance),
        Comparison("projection: twice its objective = sum(w*x^2)", doubled, "=", objective),
    ]
    if len(z):
        i = np.argmin(z)
        comparisons += [
            Comparison("projection: 0 <= min(z)", 0, "<=", z[i], evidence.sum_tolerance),
            Comparison(
                "projection: the gradient is least where z > 0",
                descent.max(),
                "=",
                descent[S].min(),
                evidence.tau_tolerance,
            ),
        ]
    return comparisons


def _sensor(evidence: Evidence, z: Vector, objective: Rational) -> list[Comparison]:
    """Minimise sum(p * z**2 + q * z) over the unit simplex.

    Dividing w and c by D changes no x and makes D = 1, which is CSP with p = D / 2w and q = -b.
    """
    w, b, D, S = evidence.w, evidence.b, evidence.data.D, evidence.in_support
    p, q = D / 2 / w, -b
    posed = from_sensor(p, q)
    differing = np.flatnonzero((posed.w * D != w) | (posed.b != b))
    cost = (p[S] * z + q[S]).dot(z)
    constant = (q / p).dot(q) / 2
    return [
        no_exceptions("CSP poses the same (P)", [f"element {i}" for i in differing]),
        Comparison("CSP: sum(z) = 1", z.sum(), "=", posed.D, evidence.sum_tolerance / D),
        Comparison(
            "CSP: 2 cost + sum(q^2/2p) = sum(w*x^2)/D", 2 * cost + constant, "=", objective / D
        ),
    ]
