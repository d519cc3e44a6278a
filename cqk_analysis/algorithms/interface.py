"""What an algorithm is given and what it gives back."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from cqk_analysis.algorithms.recorder import Recorder
from cqk_analysis.arithmetic import Arithmetic
from cqk_analysis.core.rationals import Number
from cqk_analysis.errors import require_choice
from cqk_analysis.problem import Problem
from cqk_analysis.runtime.compiling import F, compiled, kernel

RESET_RULES = ("updated", "prior")
REMOVAL_ORDERS = ("insertion", "reverse", "swap")


@dataclass(frozen=True)
class Options:
    """The choices that the paper leaves open, and whether to log events."""

    reset_rule: str = "updated"
    removal_order: str = "insertion"
    record: bool = False

    def __post_init__(self) -> None:
        require_choice("reset rule", self.reset_rule, RESET_RULES)
        require_choice("removal order", self.removal_order, REMOVAL_ORDERS)

    @property
    def remark(self) -> str:
        """The choices that are not the default, to follow an algorithm's name."""
        rule = "" if self.reset_rule == Options.reset_rule else f", {self.reset_rule} reset rule"
        usual_order = self.removal_order == Options.removal_order
        return rule if usual_order else f"{rule}, {self.removal_order} order"


@dataclass(frozen=True)
class Counts:
    """The work of one run.

    The first element is no addition, a reset is not also an addition, and an element taken back
    from the buffer is one. `passes` and `examined` cover the removal step, last idle pass included.
    """

    additions: int = 0
    resets: int = 0
    removals: int = 0
    passes: int = 0
    examined: int = 0


@dataclass(frozen=True)
class Outcome:
    """How a run ended. `support` is the final active set, in no particular order."""

    tau: Number
    initial_tau: Number
    counts: Counts
    active_sizes: Sequence[int]
    thresholds: Sequence[Number]
    support: Sequence[int]
    recorder: Recorder | None = None
    breakdown: str | None = None


@dataclass(frozen=True)
class Data:
    """A problem in one arithmetic: arrays of machine floats, or lists of any other numbers."""

    w: Any
    b: Any
    given: Literal["c", "D"]
    right_side: Number

    @classmethod
    def of(cls, problem: Problem, arithmetic: Arithmetic) -> "Data":
        """Round `problem` into `arithmetic`."""
        w, b = arithmetic.vector(problem.w), arithmetic.vector(problem.b)
        return cls(w, b, problem.given, arithmetic.number(problem.right_side))

    @property
    def is_native(self) -> bool:
        """Whether these are machine floats."""
        return isinstance(self.b, np.ndarray)

    @property
    def bits(self) -> int | None:
        """The precision of these numbers, or None if they never round."""
        if self.is_native:
            return int(np.finfo(self.b.dtype).nmant) + 1
        return self.right_side.context.prec if hasattr(self.right_side, "_mpf_") else None

    @cached_property
    def D(self) -> Number:
        """D as given, or as Step 1 of the listings computes it, cancellation and all."""
        if self.given == "D":
            return self.right_side
        return self.scalar(self.ready(_other_side)(self.w, self.b, self.right_side))

    def ready(self, function: F) -> F:
        """A kernel in the form that runs on these numbers."""
        return compiled(function) if self.is_native else function

    def scalar(self, value: Number) -> Number:
        """A kernel's result in this arithmetic: numba hands a float32 back as a Python float."""
        return self.b.dtype.type(value) if self.is_native else value

    def constant(self, value: float) -> Number:
        """`value` in this arithmetic."""
        return (self.b.dtype.type if self.is_native else type(self.w[0]))(value)

    def indices(self, length: int) -> Any:
        """Room for `length` indices or sizes. Unsigned, which spares numba a sign test."""
        if not self.is_native:
            return [0] * length
        return np.empty(length, np.uint32 if len(self.b) < 2**30 else np.int64)

    def numbers(self, length: int) -> Any:
        """Room for `length` numbers."""
        return np.empty(length, self.b.dtype) if self.is_native else [None] * length

    def room(self) -> tuple[Any, Any]:
        """Room to pack half of the weights and half of the bounds, with a slot to spare."""
        length = len(self.b) // 2 + 1
        return self.numbers(length), self.numbers(length)

    def lost_in_rounding(self, problem: Problem) -> str | None:
        """Why these numbers cannot stand for `problem`, if the float range is too narrow."""
        if not self.is_native:
            return None
        dtype = self.b.dtype
        for name, rounded, stored in (("w", self.w, problem.w), ("b", self.b, problem.b)):
            if stored.dtype != dtype and not (finite := np.isfinite(rounded)).all():
                return f"{name}[{np.argmin(finite)}] overflows {dtype}"
        if problem.w.dtype != dtype and not self.w.all():
            return f"w[{np.argmin(self.w)}] underflows {dtype}"
        return None if math.isfinite(self.right_side) else f"{self.given} overflows {dtype}"


@dataclass(frozen=True)
class Algorithm:
    """An entry in the table of algorithms. One that logs no events has only its iterations."""

    label: str
    run: Callable[[Data, Options], Outcome]
    logs_events: bool = False


@kernel()
def _other_side(w: Any, b: Any, right_side: Number) -> Number:
    total = w[0] * b[0]
    for i in range(1, len(b)):
        total += w[i] * b[i]
    return total - right_side
