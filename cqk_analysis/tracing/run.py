"""`trace`, and the record of a run that it returns."""

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from cqk_analysis.algorithms import ALGORITHMS, Counts, Data, Options, Outcome, algorithm_named
from cqk_analysis.arithmetic import Arithmetic
from cqk_analysis.core.rationals import Number, exact
from cqk_analysis.core.vectors import Vector, object_vector
from cqk_analysis.errors import InputError
from cqk_analysis.notation import abbreviate
from cqk_analysis.problem import Problem, require_problem
from cqk_analysis.tracing.events import EventLog


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """One literal run of an algorithm. Its numbers are those of the run's arithmetic.

    `arithmetic` is the full name, such as "mp:256". `active_sizes` and `thresholds` are |S| and
    tau at the start of each removal pass, and `support` is the final S in ascending order. If the
    arithmetic gave out, `breakdown` says why, and all else describes the run up to that point.

    A rival method logs no events. Its `active_sizes` and `thresholds` have an entry for each
    iteration, `counts.passes` is their number, and `support` is where b > tau.
    """

    problem: Problem
    algorithm: str
    arithmetic: str
    reset_rule: str
    removal_order: str
    counts_only: bool
    initial_tau: Number
    events: EventLog
    counts: Counts
    active_sizes: list[int]
    thresholds: list[Number]
    support: Vector
    tau: Number
    breakdown: str | None

    @property
    def bits(self) -> int | None:
        """The precision of the run, or None if it was exact."""
        return Arithmetic.named(self.arithmetic).bits

    @property
    def logs_events(self) -> bool:
        """Whether the algorithm is one that adds, resets and removes, rather than a rival."""
        return ALGORITHMS[self.algorithm].logs_events

    @property
    def label(self) -> str:
        """Such as "NDTA in mp:256", with any option that is not the default."""
        remark = Options(self.reset_rule, self.removal_order).remark if self.logs_events else ""
        return f"{ALGORITHMS[self.algorithm].label} in {self.arithmetic}{remark}"

    @cached_property
    def x(self) -> Vector:
        """The listing's last step: tau on the final S, and b elsewhere."""
        arithmetic = Arithmetic.named(self.arithmetic)
        b = arithmetic.vector(self.problem.b)
        x: Vector = (b if arithmetic.is_native else object_vector(b)).copy()
        x[self.support] = self.tau
        return x

    def require_events(self, purpose: str) -> None:
        """Refuse a rival's run or a counts-only one, where `purpose` needs the events."""
        if not self.logs_events:
            raise InputError(
                f"{purpose} needs events, and {self.algorithm} has only iterations: "
                "see its active_sizes and thresholds, or trace dta or ndta"
            )
        if self.counts_only:
            raise InputError(f"{purpose} needs the events: trace again without counts_only")

    def with_numbers(self, convert: Callable[[Number], Number]) -> "Trace":
        """A copy in which every threshold has gone through `convert`."""
        events = replace(self.events, taus=object_vector(list(map(convert, self.events.taus))))
        initial_tau, tau = convert(self.initial_tau), convert(self.tau)
        thresholds = list(map(convert, self.thresholds))
        return replace(self, initial_tau=initial_tau, events=events, thresholds=thresholds, tau=tau)

    def _repr_html_(self) -> str:
        # The one import that points down the layers: Jupyter looks for this method on the object.
        from cqk_analysis.plot.viewer import notebook_html

        return notebook_html(self)

    def __reduce__(self) -> tuple[Any, ...]:
        # The numbers of a private mpmath context do not survive pickling; rationals do.
        source = self.with_numbers(exact) if self.arithmetic.startswith("mp") else self
        return _unpickle, tuple(getattr(source, field.name) for field in fields(self))

    def __repr__(self) -> str:
        ending = (
            f"breakdown={self.breakdown!r}" if self.breakdown else f"tau={abbreviate(self.tau)}"
        )
        return f"<Trace {self.label}: n={self.problem.n} examined={self.counts.examined} {ending}>"


def _unpickle(*values: Any) -> Trace:
    run = Trace(*values)
    arithmetic = Arithmetic.named(run.arithmetic)
    return run.with_numbers(arithmetic.number) if arithmetic.kind == "mp" else run


def trace(
    problem: Problem,
    algorithm: str = "dta",
    arithmetic: str = "exact",
    reset_rule: str = "updated",
    removal_order: str = "insertion",
    *,
    counts_only: bool = False,
) -> Trace:
    """Run an algorithm literally and record what it does, right or wrong.

    `arithmetic` is "exact", "mp" (precision chosen from the data), "mp:BITS", "float64" or
    "float32"; the last two run compiled. `reset_rule` is "updated", as in the listing, or "prior",
    as in the paper's prose. `removal_order` is "insertion", "reverse" or "swap". The log holds at
    most 3n events, or none with `counts_only`. The rival methods, such as "newton", have
    iterations instead of events, and take no notice of the rule or the order.

    >>> from cqk_analysis.instances import corollary1
    >>> trace(corollary1(12), "ndta")
    <Trace NDTA in exact: n=12 examined=67 tau=0>
    >>> trace(corollary1(6), "newton").active_sizes
    [6, 5, 4, 3, 2, 1]
    """
    require_problem(problem)
    run = algorithm_named(algorithm).run
    options = Options(reset_rule, removal_order, record=not counts_only)
    numbers = Arithmetic.named(arithmetic, problem)
    if problem.is_tight:
        raise InputError(
            "the algorithms need D > 0, but c = sum(w*b) here: the answer is x = b, "
            "which solve returns"
        )
    data = Data.of(problem, numbers)
    if cause := data.lost_in_rounding(problem):
        unknown = numbers.number(math.nan)
        outcome = Outcome(unknown, unknown, Counts(), [], [], [0], breakdown=cause)
    else:
        outcome = run(data, options)
    in_support = np.zeros(problem.n, bool)
    in_support[outcome.support] = True
    return Trace(
        problem=problem,
        algorithm=algorithm,
        arithmetic=numbers.name,
        reset_rule=reset_rule,
        removal_order=removal_order,
        counts_only=counts_only,
        initial_tau=outcome.initial_tau,
        events=EventLog.recorded(outcome.recorder) if outcome.recorder else EventLog.of([]),
        counts=outcome.counts,
        active_sizes=list(map(int, outcome.active_sizes)),
        thresholds=list(outcome.thresholds),
        support=np.flatnonzero(in_support),
        tau=outcome.tau,
        breakdown=outcome.breakdown,
    )
