"""Sort the bounds, then take them in descending order until one is at or below the threshold.

The sort is the paper's: quicksort with random pivots. The paper counts no iterations; here one is
the taking of one bound, so there are as many as there are free elements in the answer.
"""

from typing import Any

from cqk_analysis.algorithms.interface import Data, Options, Outcome
from cqk_analysis.algorithms.removal import overflowed
from cqk_analysis.algorithms.rivals.iteration import OVERFLOW, SOUND, outcome_of
from cqk_analysis.algorithms.rivals.partitioning import FIRST_SEED, partition
from cqk_analysis.algorithms.rivals.sums import unsigned
from cqk_analysis.core.rationals import Number
from cqk_analysis.runtime.compiling import kernel

_SHORT = 16


@kernel(inline=True)
def _insertion_sort(w: Any, b: Any, start: int, stop: int) -> int:
    examined = 0
    for i in range(start + 1, stop):
        weight, bound, slot = w[unsigned(i)], b[unsigned(i)], i
        while slot > start and b[unsigned(slot - 1)] < bound:
            w[unsigned(slot)], b[unsigned(slot)] = w[unsigned(slot - 1)], b[unsigned(slot - 1)]
            slot -= 1
        w[unsigned(slot)], b[unsigned(slot)] = weight, bound
        examined += i - slot + 1
    return examined


@kernel()
def _quicksort(w: Any, b: Any) -> int:
    """Sort in descending order of b, and return the elements examined."""
    pending, examined, seed = [(0, len(b))], 0, FIRST_SEED
    while pending:
        start, stop = pending.pop()
        while stop - start > _SHORT:
            edge, ties, looked_at, seed = partition(w, b, start, stop, seed)
            examined += looked_at
            if not ties:
                pending.append((start, edge))
            start = edge
        examined += _insertion_sort(w, b, start, stop)
    return examined


@kernel()
def _sort(w: Any, b: Any, D: Number) -> tuple[int, int, int]:
    """Returns the bounds taken, examined and a status. Each one's tau is left in its place in b."""
    examined, W, excess = _quicksort(w, b), w[0] - w[0], -D
    for i in range(len(b)):
        W += w[i]
        excess += w[i] * b[i]
        tau = b[i] = excess / W
        if overflowed(tau, W):
            return i + 1, examined + i + 1, OVERFLOW
        if i + 1 < len(b) and b[i + 1] <= tau:
            return i + 1, examined + i + 2, SOUND
    return len(b), examined + len(b), SOUND


def run(data: Data, options: Options) -> Outcome:
    """Run the sorting method literally."""
    b = data.b.copy()
    taken, examined, status = data.ready(_sort)(data.w.copy(), b, data.D)
    return outcome_of(data, b[taken - 1], range(1, taken + 1), b[:taken], examined, status)
