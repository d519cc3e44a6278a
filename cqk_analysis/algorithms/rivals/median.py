"""Kiwiel's median search over the breakpoints of g.

Evaluate g at the median of the undecided bounds, which settles half of them, and fold those into
sums. An iteration is one median search, and its size is the number undecided. The median comes
from quickselect, so the linear time is an expected one.
"""

from typing import Any

from cqk_analysis.algorithms.interface import Data, Options, Outcome
from cqk_analysis.algorithms.removal import overflowed
from cqk_analysis.algorithms.rivals.iteration import (
    EMPTIED,
    OVERFLOW,
    SOUND,
    Goal,
    Iterated,
    goal_of,
    iterated_outcome,
)
from cqk_analysis.algorithms.rivals.partitioning import FIRST_SEED, partition
from cqk_analysis.algorithms.rivals.sums import threshold, totals
from cqk_analysis.runtime.compiling import kernel


@kernel()
def _select(w: Any, b: Any, start: int, stop: int, place: int, seed: int) -> tuple[int, int]:
    """Bring the element of `place` there, larger ones before it. Returns examined and the seed."""
    examined = 0
    while stop - start > 1:
        edge, ties, looked_at, seed = partition(w, b, start, stop, seed)
        examined += looked_at
        if place >= edge:
            start = edge
        elif ties:
            break
        else:
            stop = edge
    return examined, seed


@kernel()
def _median(w: Any, b: Any, goal: Goal) -> Iterated:
    # Elements before `start` are free, with weight W, and those from `stop` on are fixed.
    # `settled` is sum(w * b) over the fixed ones by c, and over the free ones by D.
    start, stop, seed = 0, len(b), FIRST_SEED
    W = settled = w[0] - w[0]
    examined = 0
    history = []
    while start < stop:
        middle = (start + stop) // 2
        looked_at, seed = _select(w, b, start, stop, middle, seed)
        examined += looked_at + stop - start
        median = b[middle]
        history.append((stop - start, median))
        weight, total = totals(w, b, start, middle, not goal.by_c)
        if goal.by_c:
            total = totals(w, b, middle + 1, stop, True)[1]
            phi = settled + total + median * (W + weight + w[middle]) - goal.right_side
        else:
            phi = goal.right_side - (settled + total - median * (W + weight))
        if overflowed(phi, weight):
            return median, history, examined, OVERFLOW
        is_free = phi >= 0
        if is_free != goal.by_c:
            settled += total + w[middle] * median
        if is_free:
            start, W = middle + 1, W + weight + w[middle]
        else:
            stop = middle
    if start == 0:
        return b[0], history, examined, EMPTIED
    tau = threshold(goal, W, settled)
    return tau, history, examined, OVERFLOW if overflowed(tau, W) else SOUND


def run(data: Data, options: Options) -> Outcome:
    """Run the median search literally."""
    return iterated_outcome(data, data.ready(_median)(data.w.copy(), data.b.copy(), goal_of(data)))
