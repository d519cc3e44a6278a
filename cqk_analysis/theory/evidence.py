"""A run and its problem as rationals, with the hypotheses that several checks share."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from itertools import compress

import numpy as np

from cqk_analysis.algorithms import algorithm_named
from cqk_analysis.algorithms.recorder import REMOVED
from cqk_analysis.core.rationals import Rational, exact, is_finite
from cqk_analysis.core.threshold import exact_threshold
from cqk_analysis.core.vectors import Vector, exact_list, object_vector
from cqk_analysis.errors import InputError
from cqk_analysis.theory.report import Hypothesis
from cqk_analysis.theory.tolerance import Tolerance
from cqk_analysis.tracing import Event, EventLog, Trace


class Evidence:
    """What the checkers read. Nothing here takes the run's word for a sum or a threshold."""

    def __init__(self, run: Trace) -> None:
        self.run, self.n, self.data = run, run.problem.n, run.problem.exact
        if not self.data.D:
            raise InputError("the run's problem has D = 0, on which no algorithm is ever run")
        self.algorithm = algorithm_named(run.algorithm)
        self.events = _as_log(run.events)
        self.is_exact = run.bits is None
        self.tolerance = Tolerance.of(self.data, run.bits)
        _require_elements(self.events.indices, self.n, "an event")
        _require_elements(np.asarray(run.support), self.n, "the support")
        self.in_support = np.zeros(self.n, bool)
        self.in_support[np.asarray(run.support, np.intp)] = True

    @cached_property
    def w(self) -> Vector:
        """The weights."""
        return object_vector(self.data.w)

    @cached_property
    def b(self) -> Vector:
        """The bounds."""
        return object_vector(self.data.b)

    @cached_property
    def b_range(self) -> tuple[Rational, Rational]:
        """The least and the greatest bound."""
        return extremes(self.run.problem.b)

    @cached_property
    def failure(self) -> str | None:
        """Why the run has no answer, if it has none."""
        run = self.run
        if run.breakdown:
            return run.breakdown
        taus = [run.tau]
        if self.algorithm.logs_events:
            taus += [run.initial_tau, *run.thresholds, *(() if self.is_exact else self.events.taus)]
        return None if all(map(is_finite, taus)) else "a threshold is not finite"

    @cached_property
    def tau(self) -> Rational:
        """The run's answer."""
        return exact(self.run.tau, "tau")

    @cached_property
    def taus(self) -> list[Rational]:
        """The threshold before each event, and after the last."""
        taus = self.events.taus
        listed = map(exact, taus) if taus.dtype == object else exact_list(taus)
        return [exact(self.run.initial_tau, "the initial tau"), *listed]

    @cached_property
    def pass_starts(self) -> list[int]:
        """The first event of each pass that removes something."""
        numbers = np.where(self.events.actions == REMOVED, self.events.pass_numbers, 0)
        return np.flatnonzero((np.diff(numbers, prepend=0) != 0) & (numbers != 0)).tolist()

    @cached_property
    def x(self) -> Vector:
        """The run's solution: its tau on its final S, and b, not rounded, elsewhere."""
        x = self.b.copy()
        x[self.in_support] = self.tau
        return x

    @cached_property
    def above(self) -> Vector:
        """Which bounds exceed the run's tau."""
        return self.b > self.tau  # type: ignore[no-any-return]

    @cached_property
    def cut(self) -> Rational:
        """sum(w * (b - min(tau, b))), which is D at the optimum and nowhere else."""
        w, b = self.w[self.above], self.b[self.above]
        return w.dot(b) - self.tau * w.sum()

    @cached_property
    def true_tau(self) -> Rational:
        """The threshold of the optimum."""
        return self.tau if self.cut == self.data.D else exact_threshold(self.data)

    @cached_property
    def tau_tolerance(self) -> Rational:
        """The error allowed in the final tau."""
        return 0 if self.is_exact else self.tolerance_at(0, 0) / self._true_weight

    @cached_property
    def sum_tolerance(self) -> Rational:
        """The most that such an error in tau changes sum(w * x)."""
        if self.is_exact:
            return 0
        return self.tau_tolerance * self._weight_above(self.true_tau - 2 * self.tau_tolerance)

    def tolerance_at(self, W: Rational, tau: Rational) -> Rational:
        """The error allowed in the sum of w * (b - tau) over a set of weight W."""
        return 0 if self.is_exact else self.tolerance.beside(self._true_size + W * abs(tau))

    @property
    def has_answer(self) -> Hypothesis:
        """That the run ended with a threshold."""
        return Hypothesis("a run that reached its end", not self.failure, self.failure or "")

    @property
    def has_events(self) -> Hypothesis:
        """That the run logged its additions, resets and removals."""
        lack = ""
        if not self.algorithm.logs_events:
            lack = f"{self.algorithm.label} logs none"
        elif self.run.counts_only:
            lack = "this run kept its counts only"
        return Hypothesis("the events of DTA or NDTA", not lack, lack)

    @cached_property
    def _true_weight(self) -> Rational:
        return self._weight_above(self.true_tau)

    @cached_property
    def _true_size(self) -> Rational:
        return self.data.D + self._true_weight * abs(self.true_tau)

    def _weight_above(self, level: Rational) -> Rational:
        return sum(compress(self.data.w, self.b > level))


def extremes(stored: Vector) -> tuple[Rational, Rational]:
    """The least and the greatest entry of a stored vector."""
    return exact(stored.min()), exact(stored.max())


def _as_log(events: Sequence[Event]) -> EventLog:
    """An edited list may pair a kind with any phase. The checks go by the kind."""
    if isinstance(events, EventLog):
        return events

    def phase(event: Event) -> str:
        if event.kind == "remove":
            return "removal"
        return "buffer" if (event.kind, event.phase) == ("add", "buffer") else "scan"

    return EventLog.of(replace(event, phase=phase(event)) for event in events)


def _require_elements(indices: Vector, n: int, owner: str) -> None:
    if len(outside := indices[(indices < 0) | (indices >= n)]):
        raise InputError(f"{owner} names element {outside[0]}, but the problem has {n:,} elements")
