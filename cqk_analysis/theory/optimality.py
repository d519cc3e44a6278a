"""Theorem 1: the answer is the optimum."""

from functools import partial

import numpy as np

from cqk_analysis.notation import abbreviate
from cqk_analysis.theory.evidence import Evidence
from cqk_analysis.theory.report import Check, Comparison, Hypothesis, no_exceptions


def check_optimality(evidence: Evidence) -> Check:
    """Theorem 1: x is optimal if and only if x = min(tau, b) and g(tau) = c."""
    data = evidence.data
    feasible = Hypothesis("a feasible problem", data.D >= 0, f"D = {abbreviate(data.D, 12)}")
    check = partial(Check, "optimality", "Theorem 1", [feasible])
    if evidence.failure:
        return check([no_exceptions("the run gives an answer", [evidence.failure])])
    tau, x, b = evidence.tau, evidence.x, evidence.b
    misplaced = np.flatnonzero(evidence.in_support != evidence.above)
    i = max(misplaced, key=lambda i: abs(b[i] - tau), default=np.argmax(evidence.in_support))
    g = data.c + data.D - evidence.cut
    return check(
        [
            Comparison("tau = the optimum's", tau, "=", evidence.true_tau, evidence.tau_tolerance),
            Comparison("g(tau) = c", g, "=", data.c, evidence.sum_tolerance),
            Comparison(
                "x = min(tau, b)", x[i], "=", min(tau, b[i]), evidence.tau_tolerance, f"element {i}"
            ),
        ]
    )
