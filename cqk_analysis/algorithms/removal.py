"""The order in which the removal step visits S, which the paper leaves open."""

from cqk_analysis.core.slots import Indices
from cqk_analysis.runtime.compiling import kernel

INSERTION, REVERSE, SWAP = range(3)  # the places of their names in REMOVAL_ORDERS


@kernel(inline=True, borrows=True)
def arrange(S: Indices, size: int, order: int) -> None:
    """Put S in the order of the first pass."""
    if order == REVERSE:
        for slot in range(size // 2):
            S[slot], S[size - 1 - slot] = S[size - 1 - slot], S[slot]


@kernel(inline=True, borrows=True)
def vacate(S: Indices, slot: int, size: int, order: int) -> None:
    """In the swap order, the last element takes the `slot` of one that has left, and goes next."""
    if order == SWAP:
        S[slot] = S[size]


def close_gap(S: Indices, kept: int, size: int, before: int, order: int) -> None:
    """Make S whole again, if a pass over `before` elements stopped when it had `kept` so many."""
    if order != SWAP:
        for slot in range(kept, size):
            S[slot] = S[slot + before - size]
