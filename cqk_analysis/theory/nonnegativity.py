"""Theorem 3: on positive data the optimum is nonnegative."""

from functools import partial

import numpy as np

from cqk_analysis.notation import abbreviate
from cqk_analysis.theory.evidence import Evidence
from cqk_analysis.theory.report import Check, Comparison, Hypothesis, until_unmet


def check_nonnegativity(evidence: Evidence) -> Check:
    """Theorem 3: b > 0 and c > 0 give x >= 0, so that (P) solves the allocation problem."""
    check = partial(Check, "nonnegativity", "Theorem 3")
    b_min, c = evidence.b_range[0], evidence.data.c
    hypotheses = until_unmet(
        Hypothesis("b > 0", b_min > 0, f"min(b) = {abbreviate(b_min, 12)}"),
        Hypothesis("c > 0", c > 0, f"c = {abbreviate(c, 12)}"),
        evidence.has_answer,
    )
    if not hypotheses[-1].met:
        return check(hypotheses)
    # Stated as a cut against its bound, so that the slack is a ratio. Only the final S is cut,
    # all of it to tau, so the largest bound there loses the largest share.
    stored = evidence.run.problem.b
    i = np.argmax(np.where(evidence.in_support, stored, 0))
    b, x = evidence.b[i], evidence.x[i]
    claim = "x >= 0, as b - x <= b"
    cut = Comparison(claim, b - x, "<=", b, evidence.tau_tolerance, f"element {i}")
    return check(hypotheses, [cut], {"min(x)": evidence.x.min()})
