"""Our bound on what a reset can cost: one pass, and n - 3 examined elements, more than NDTA.

docs/beyond-the-paper.md has the proof, and families that break the bound under other options.
"""

from functools import partial

from cqk_analysis.problem import Problem
from cqk_analysis.theory.evidence import Evidence
from cqk_analysis.theory.report import Check, Comparison, Hypothesis, until_unmet
from cqk_analysis.theory.transcription import Work, transcribed


def check_reset_cost(evidence: Evidence) -> Check:
    """Compare an exact run of DTA with NDTA's passes over the same problem."""
    run, counts = evidence.run, evidence.run.counts
    check = partial(Check, "reset-cost", "our one-pass bound")
    rule, order = run.reset_rule, run.removal_order
    hypotheses = until_unmet(
        evidence.is_dta,
        Hypothesis("the updated reset rule", rule == "updated", rule),
        Hypothesis("removal in insertion or reverse order", order != "swap", order),
        Hypothesis("exact arithmetic", evidence.is_exact, run.arithmetic),
        Hypothesis("a reset", counts.resets > 0, f"the run has {counts.resets:,}"),
    )
    if not hypotheses[-1].met:
        return check(hypotheses)
    # The proof needs no more of NDTA's passes than DTA took, and the rest may be quadratic work.
    passes, examined = _first_passes_of_ndta(evidence.scaled, order, counts.passes)
    where = "NDTA's first pass" if passes == 1 else f"NDTA's first {passes:,} passes"
    excess = evidence.n - 3 if evidence.n >= 5 else 0
    claim = f"examined <= NDTA's + {excess:,}"
    return check(
        hypotheses,
        [
            Comparison("passes <= NDTA's + 1", counts.passes, "<=", passes + 1, where=where),
            Comparison(claim, counts.examined, "<=", examined + excess, where=where),
        ],
        {"excess": excess},
    )


class _Enough(Exception):
    """NDTA has been followed far enough. The argument is what it had examined."""


def _first_passes_of_ndta(problem: Problem, order: str, most: int) -> tuple[int, int]:
    """The number of NDTA's passes, up to `most`, and the elements that those examine."""

    def stop_in_time(work: Work) -> None:
        if work.passes > most:
            raise _Enough(work.examined)

    try:
        ndta = transcribed(problem, resets=False, removal_order=order, on_work=stop_in_time)
    except _Enough as stopped:
        return most, stopped.args[0]
    sizes = ndta.active_sizes[:most]
    return len(sizes), sum(sizes)
