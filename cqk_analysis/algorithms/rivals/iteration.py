"""What the rival methods share: when they stop, and how their iterations become an outcome."""

import functools
import sys
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from cqk_analysis.algorithms.interface import Counts, Data, Outcome
from cqk_analysis.core.rationals import Number
from cqk_analysis.runtime.compiling import kernel

PAPER_LIMIT = 100

SOUND, EMPTIED, WEIGHTLESS, OVERFLOW, LIMIT = range(5)
_BREAKDOWNS = {
    EMPTIED: "S emptied: rounding fixed every element at its bound",
    WEIGHTLESS: "the free weight cancelled away while S was not empty",
    OVERFLOW: "overflow: tau or a sum left the float range",
    LIMIT: "no convergence in {passes:,} iterations",
}

Iterated = tuple[Number, list[tuple[int, Number]], int, int]
"""What a kernel returns: tau, the size and tau of each iteration, elements examined, a status."""


class Goal(NamedTuple):
    """The equation to solve, g(tau) = c or sum(w * max(b - tau, 0)) = D, and when to stop."""

    right_side: Number
    by_c: bool
    tolerance: Number
    limit: int


def goal_of(data: Data) -> Goal:
    """The paper's stopping rules in float64, and their like in the other arithmetics.

    Exact runs go on to the exact answer. The limit in mpmath only ends a cycle: it leaves room to
    fix one element an iteration, or to gain one bit in four.
    """
    bits, by_c = data.bits, data.given == "c"
    if bits is None:
        return Goal(data.right_side, by_c, 0, sys.maxsize)
    # 1e-12 at 53 bits. Fewer bits keep the same share of their digits, more the same spare ones.
    tolerance = data.constant(10 ** (-12 * min(bits, 53) / 53))
    if bits > 53:
        tolerance /= data.constant(2) ** (bits - 53)
    limit = PAPER_LIMIT + (0 if data.is_native else len(data.b) + 4 * bits)
    return Goal(data.right_side, by_c, tolerance, limit)


@kernel(inline=True)
def converged(goal: Goal, phi: Number, tau: Number, W: Number) -> bool:
    """Whether phi = g(tau) - c is small against the terms that make it, W being the free weight."""
    if goal.tolerance == 0:
        return bool(phi >= 0 and phi <= 0)
    scale = abs(goal.right_side) + abs(tau) * W if goal.by_c else goal.right_side
    return bool(abs(phi) <= goal.tolerance * scale)


def iterated_outcome(data: Data, iterated: Iterated) -> Outcome:
    """The outcome of a kernel that lists its iterations."""
    tau, history, examined, status = iterated
    sizes, thresholds = [size for size, _ in history], [data.scalar(t) for _, t in history]
    return outcome_of(data, tau, sizes, thresholds, examined, status)


def outcome_of(
    data: Data,
    tau: Number,
    sizes: Sequence[int],
    thresholds: Sequence[Number],
    examined: int,
    status: int,
) -> Outcome:
    """The outcome of a method whose answer is x = min(b, tau)."""
    tau, counts = data.scalar(tau), Counts(passes=len(sizes), examined=examined)
    cause = None if status == SOUND else _BREAKDOWNS[status].format(passes=len(sizes))
    return Outcome(tau, thresholds[0], counts, sizes, thresholds, _Above(data.b, tau), None, cause)


class _Above(Sequence[int]):
    """The indices at which b > tau, found on first use so that a solve does not pay for them."""

    def __init__(self, b: Any, tau: Number) -> None:
        self._b, self._tau = b, tau

    @functools.cached_property
    def _indices(self) -> Any:
        if isinstance(self._b, np.ndarray):
            return np.flatnonzero(~(self._b <= self._tau))  # so that a NaN shows in x
        return np.flatnonzero([bound > self._tau for bound in self._b])

    def __len__(self) -> int:
        return len(self._indices)

    def __getitem__(self, position: Any) -> Any:
        return self._indices[position]

    def __iter__(self) -> Iterator[int]:
        return map(int, self._indices)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Any:
        return np.array(self._indices, dtype, copy=copy)
