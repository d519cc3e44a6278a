"""Our bound on what a reset can cost: one pass, and n - 3 examined elements, more than NDTA.

docs/beyond-the-paper.md has the proof, and families that break the bound without each hypothesis.
"""

from collections.abc import Iterator
from functools import partial
from itertools import islice

from cqk_analysis.problem import ExactData
from cqk_analysis.theory.evidence import Evidence
from cqk_analysis.theory.report import Check, Comparison, Hypothesis, no_exceptions, until_unmet


def check_reset_cost(evidence: Evidence) -> Check:
    """Compare an exact run of DTA with NDTA's passes over the same problem."""
    run = evidence.run
    check = partial(Check, "reset-cost", "our one-pass bound")
    listing, rule, order = run.definition.listing, run.reset_rule, run.removal_order
    hypotheses = until_unmet(
        Hypothesis("a run of DTA", bool(listing and listing.resets), run.definition.label),
        Hypothesis("the updated reset rule", rule == "updated", rule),
        Hypothesis("removal in insertion or reverse order", order != "swap", order),
        Hypothesis("exact arithmetic", evidence.is_exact, run.arithmetic),
        Hypothesis("a reset", run.counts.resets > 0, f"the run has {run.counts.resets:,}"),
    )
    if not hypotheses[-1].met:
        return check(hypotheses)
    # The bound holds against these first passes, so a quadratic NDTA need not be run to its end.
    passes, sizes = run.counts.passes, run.active_sizes
    ndta = list(islice(_ndta_sizes(evidence.data, order == "reverse"), passes))
    where = f"NDTA's first {len(ndta):,} pass" + "es" * (len(ndta) != 1)
    allowed = sum(ndta) + (evidence.n - 3 if evidence.n >= 5 else 0)
    larger = [
        f"pass {number} has {size:,} after NDTA's {limit:,}"
        for number, (size, limit) in enumerate(zip(sizes[1:], ndta, strict=False), start=2)
        if size > limit
    ]
    return check(
        hypotheses,
        [
            Comparison("passes <= NDTA's + 1", passes, "<=", len(ndta) + 1, where=where),
            Comparison("examined <= NDTA's + excess", run.counts.examined, "<=", allowed, 0, where),
            no_exceptions("pass k + 1 is no larger than NDTA's pass k", larger),
        ],
        {"excess": allowed - sum(ndta)},
    )


def _ndta_sizes(data: ExactData, reverse: bool) -> Iterator[int]:
    """|S| at the start of each of NDTA's passes, computed only when it is asked for."""
    (weight, bound), *rest = zip(data.w, data.b, strict=True)
    active, W, tau = [(weight, bound)], weight, bound - data.D / weight
    for weight, bound in rest:
        if bound > tau:
            active.append((weight, bound))
            W += weight
            tau += weight * (bound - tau) / W
    if reverse:
        active.reverse()
    while True:
        yield len(active)
        kept = []
        for weight, bound in active:
            if bound > tau:
                kept.append((weight, bound))
            else:
                W -= weight
                tau += weight * (tau - bound) / W
        if len(kept) == len(active):
            return
        active = kept
