"""How much a run of DTA or NDTA can still examine, which lets whole branches be excluded.

It rests on two facts of the listings and on nothing about b. An element that fails `b[i] > tau`
never enters S. A removal pass, which asks `b[i] <= tau` of all S, is the last or shrinks S.
"""

from collections.abc import Sequence

from cqk_analysis.adversary.symbolic.paths import Decision

WITH_REMOVAL_PASSES = ("dta", "ndta")
ENTRY, REMOVAL = ">", "<="


def most_examined(size: int) -> int:
    """The cost of passes over `size`, `size` - 1, ..., 1 elements."""
    return size * (size + 1) // 2


def ceilings(n: int, decisions: Sequence[Decision], active_sizes: Sequence[int]) -> list[int]:
    """For each decision, a bound on every run that agrees up to it and then goes the other way."""
    bounds, dropped = [], 0
    start = len(decisions) - sum(active_sizes)
    for _, element, outcome in decisions[:start]:
        is_entry = element is not None  # the others decide on a reset
        bounds.append(most_examined(n - dropped - (is_entry and outcome)))
        dropped += is_entry and not outcome
    examined = 0
    for size in active_sizes:
        examined, removed = examined + size, 0
        for decision in decisions[start : start + size]:
            at_least = max(1, removed + (not decision.outcome))
            bounds.append(examined + most_examined(size - at_least))
            removed += decision.outcome
        start += size
    return bounds
