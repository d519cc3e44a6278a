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
def vacate(S: Indices, slot: int, size: int, order: int) -> int:
    """How many slots a removal leaves empty: none if the last element is swapped in."""
    if order == SWAP:
        S[slot] = S[size]
        return 0
    return 1
