"""Our lemma, which is not in the paper: on a narrow range of b, DTA's listing never resets.

The rule "updated" resets only if rho = b[i] - D / w[i] reaches the weighted mean of b over S, as
`derivations` proves. So b_max - b_min < D / w_max excludes every reset. Since eta < 1 / w_max, that
asks for less than Theorem 5, but it does not hold for the rule "prior".
"""

from functools import partial

from cqk_analysis.theory.evidence import Evidence
from cqk_analysis.theory.no_reset import narrow_range
from cqk_analysis.theory.report import Check, Comparison, Hypothesis, until_unmet


def check_no_reset_lemma(evidence: Evidence) -> Check:
    """Count the resets of a run that meets the condition."""
    check, run = partial(Check, "no-reset-lemma", "our lemma"), evidence.run
    is_updated = Hypothesis("the updated reset rule", run.reset_rule == "updated", run.reset_rule)
    hypotheses = until_unmet(evidence.is_dta, is_updated, evidence.has_answer)
    if hypotheses[-1].met:
        hypotheses.append(narrow_range(evidence, "D/w_max", evidence.data.D / evidence.w_range[1]))
    if not hypotheses[-1].met:
        return check(hypotheses)
    return check(hypotheses, [Comparison("resets = 0", run.counts.resets, "=", 0)])
