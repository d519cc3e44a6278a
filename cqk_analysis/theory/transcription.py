"""The paper's Algorithms 1 (DTA) and 2 (NDTA), written out a second time to judge the first.

Nothing here comes from `algorithms`, so a bug there is not repeated here. Each formula rounds in
the order in which the paper prints it. "mp" runs on MPFR, which rounds as mpmath does.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar

import gmpy2
import numpy as np

from cqk_analysis.arithmetic import Arithmetic
from cqk_analysis.core.rationals import Number, exact
from cqk_analysis.core.vectors import exact_list, float_vector
from cqk_analysis.problem import Problem

N = TypeVar("N", bound=Number)


@dataclass
class Work:
    """What the listing has done so far."""

    additions: int = 0
    resets: int = 0
    removals: int = 0
    passes: int = 0
    examined: int = 0
    comparisons: int = 0


class _Breakdown(Exception):
    """The arithmetic has given out, for the cause named."""


class Transcript(Generic[N]):
    """One run of a listing.

    `steps` holds each change to S as its verb, its element, its pass and |S| after it. `taus` is
    the threshold at the start and after each step.
    """

    def __init__(self, on_work: Callable[[Work], None]) -> None:
        self.S, self.counts, self.breakdown = [0], Work(), ""
        self.steps: list[tuple[str, int, int, int]] = []
        self.taus: list[N] = []
        self.active_sizes: list[int] = []
        self.thresholds: list[N] = []
        self._on_work = on_work

    def follow(
        self, w: Sequence[N], b: Sequence[N], D: N, reset_rule: str | None, order: str
    ) -> None:
        """Steps 1 to 4 of Algorithm 1. With no `reset_rule` they are those of Algorithm 2."""
        counts, S, J = self.counts, self.S, list[int]()
        W, tau = w[0], (w[0] * b[0] - D) / w[0]
        self.taus.append(tau)
        if not (_in_range(D) and D > 0):
            raise _Breakdown("D rounds to")
        # An element counts as compared once it is due to be read, even if an overflow comes first.
        counts.comparisons += len(b) - 1
        _require_in_range(tau, W)

        for i in range(1, len(b)):
            if b[i] > tau:
                prior, W = tau, W + w[i]
                tau = tau + w[i] * (b[i] - tau) / W
                if reset_rule:
                    counts.comparisons += 1
                    rho = b[i] - D / w[i]
                    if not (prior if reset_rule == "prior" else tau) > rho:
                        J += S
                        counts.comparisons += len(S)
                        S[:], W, tau = [i], w[i], rho
                        counts.resets += 1
                        self._log("reset to", i, 1, tau, W)
                        continue
                S.append(i)
                counts.additions += 1
                self._log("add", i, len(S), tau, W)

        for j in J:
            if b[j] > tau:
                S.append(j)
                W = W + w[j]
                tau = tau + w[j] * (b[j] - tau) / W
                counts.additions += 1
                self._log("take back", j, len(S), tau, W)

        if order == "reverse":
            S.reverse()
        while self.active_sizes[-1:] != [len(S)]:
            counts.passes += 1
            self.active_sizes.append(len(S))
            self.thresholds.append(tau)
            unread = deque(S)
            S.clear()
            try:
                while unread:
                    i = unread.popleft()
                    if b[i] > tau:
                        S.append(i)
                        continue
                    if order == "swap":  # the last element takes its place, and is read next
                        unread.rotate()
                    W, size = W - w[i], len(S) + len(unread)
                    counts.removals += 1
                    if not (size and W):
                        self._log("remove", i, size, tau, W)
                        raise _Breakdown("division by zero" if size else "S emptied")
                    tau = tau + w[i] * (tau - b[i]) / W
                    self._log("remove", i, size, tau, W)
            finally:  # a breakdown leaves part of S unread
                counts.examined += self.active_sizes[-1] - len(unread)
                counts.comparisons += self.active_sizes[-1] - len(unread)
                S += unread

    def _log(self, verb: str, i: int, size: int, tau: N, W: N) -> None:
        self.steps.append((verb, i, self.counts.passes, size))
        self.taus.append(tau)
        _require_in_range(tau, W)
        self._on_work(self.counts)


def transcribed(
    problem: Problem,
    arithmetic: str = "exact",
    resets: bool = True,
    reset_rule: str = "updated",
    removal_order: str = "insertion",
    on_work: Callable[[Work], None] = lambda work: None,
) -> Transcript[Number]:
    """The run that DTA's listing gives, or NDTA's without `resets`.

    >>> transcribed(Problem([1, 1, 1], [0, 1, 5], D=2)).steps
    [('add', 1, 0, 2), ('reset to', 2, 0, 1)]
    """
    numbers, run = Arithmetic.named(arithmetic), Transcript[Number](on_work)
    with gmpy2.context(precision=numbers.bits or 53), np.errstate(all="ignore"):
        try:
            w, b, given = _rounded(problem, numbers)
            D = given
            if problem.given == "c":
                total = w[0] * b[0]
                for i in range(1, len(b)):  # not sum(), which compensates from Python 3.12 on
                    total = total + w[i] * b[i]
                D = total - given
            run.follow(w, b, D, reset_rule if resets else None, removal_order)
        except _Breakdown as cause:
            run.breakdown = str(cause)
    return run


def _rounded(problem: Problem, numbers: Arithmetic) -> tuple[list[Number], list[Number], Number]:
    """w, b and whichever of c and D was given, each rounded once."""
    w: list[Number]
    b: list[Number]
    if not numbers.is_native:
        w, b, given = [*exact_list(problem.w)], [*exact_list(problem.b)], exact(problem.right_side)
        if numbers.bits is None:
            return w, b, given
        return [*map(_to_mpfr, w)], [*map(_to_mpfr, b)], _to_mpfr(given)
    side = np.array([numbers.number(problem.right_side)])
    arrays = [float_vector(each, numbers.kind) for each in (problem.w, problem.b, side)]
    if not (np.isfinite(arrays[0]).all() and np.isfinite(arrays[1]).all()):
        raise _Breakdown("overflow")
    if not arrays[0].all():
        raise _Breakdown("underflow")
    if not np.isfinite(side).all():
        raise _Breakdown("overflow")
    # Python's own floats are float64, and quicker than NumPy's.
    w, b, (last,) = (each.tolist() if numbers.bits == 53 else list(each) for each in arrays)
    return w, b, last


def _to_mpfr(value: Number) -> Number:
    return gmpy2.mpfr(value)  # type: ignore[return-value]  # its stub has no arithmetic


def _in_range(value: Number) -> bool:
    return not isinstance(value, float | np.float32) or math.isfinite(value)


def _require_in_range(tau: Number, W: Number) -> None:
    if not (_in_range(tau) and _in_range(W)):
        raise _Breakdown("overflow")
