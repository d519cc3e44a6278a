"""The order in which the removal step visits S, which the paper leaves open."""

from cqk_analysis.core.slots import Indices
from cqk_analysis.runtime.compiling import kernel


@kernel(inline=True, borrows=True)
def arrange(S: Indices, size: int, reverse: bool) -> None:
    """Put S in the order of the first pass."""
    if reverse:
        for slot in range(size // 2):
            S[slot], S[size - 1 - slot] = S[size - 1 - slot], S[slot]


@kernel(inline=True, borrows=True)
def vacate(S: Indices, slot: int, size: int, swap: bool) -> None:
    """In the swap order, the last element takes the `slot` of one that has left, and goes next."""
    if swap:
        S[slot] = S[size]


def close_gap(S: Indices, kept: int, size: int, before: int, swap: bool) -> None:
    """Make S whole again, if a pass over `before` elements stopped when it had `kept` so many."""
    if not swap:
        for slot in range(kept, size):
            S[slot] = S[slot + before - size]
