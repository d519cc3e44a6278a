"""The problem (P), checked once when it is built."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np

from cqk_analysis.core.labels import require_aligned
from cqk_analysis.core.rationals import Number, Rational, exact, to_float
from cqk_analysis.core.vectors import (
    Vector,
    as_vector,
    capacity_slack,
    exact_dot,
    exact_list,
    float_chunks,
    require_finite,
    require_one_length,
    require_positive,
)
from cqk_analysis.errors import InputError
from cqk_analysis.notation import abbreviate


@dataclass(frozen=True)
class ExactData:
    """A problem as rationals. A float stands for the binary number that it is."""

    w: list[Rational]
    b: list[Rational]
    c: Rational
    D: Rational


class Problem:
    """Minimise sum(w * x**2) subject to sum(w * x) = c and x <= b, where w > 0.

    Give exactly one of `c` and `D = sum(w * b) - c`. That difference can cancel badly, so the one
    given is trusted, and the other is derived from it exactly when it is asked for. With
    float data, a c that exceeds sum(w * b) only by rounding is taken to mean D = 0.

    Entries may be ints, floats, Fractions, Decimals, mpmath numbers or text such as "7/2". Exact
    data stays exact. Machine arrays are not copied, so leave them unchanged while in use.

    >>> p = Problem([1, 2, 1], [1, "7/2", 5], c=7)
    >>> p.n, p.D
    (3, mpq(6,1))
    """

    def __init__(self, w: Any, b: Any, c: Any = None, D: Any = None) -> None:
        if (c is None) == (D is None):
            found = "neither was" if c is None else "both were"
            raise InputError(f"give exactly one of c and D: {found} given")
        self._given: Literal["c", "D"] = "D" if c is None else "c"
        value = D if c is None else c
        rational = exact(value, self._given)
        is_float = isinstance(value, float | np.float32 | np.float16)
        self._right_side = float(value) if is_float else rational
        require_aligned(w=w, b=b)
        self._w, self._b = as_vector(w, "w"), as_vector(b, "b")
        require_one_length(w=self._w, b=self._b)
        self._total_at_least, self._has_unit_weights = _check_entries(
            self._w, self._b, with_total=self._given == "c"
        )
        self._check_feasible(w, b, value)

    @property
    def w(self) -> Vector:
        """The weights."""
        return self._w

    @property
    def b(self) -> Vector:
        """The upper bounds."""
        return self._b

    @property
    def n(self) -> int:
        """The number of elements."""
        return len(self._b)

    @property
    def has_unit_weights(self) -> bool:
        """Whether every weight is 1."""
        return self._has_unit_weights

    @property
    def given(self) -> Literal["c", "D"]:
        """Which right-hand side was given, and so is trusted."""
        return self._given

    @property
    def right_side(self) -> Number:
        """The value of whichever of c and D was given."""
        return self._right_side

    @property
    def c(self) -> Number:
        """The required sum(w * x)."""
        return self._right_side if self._given == "c" else self._derived()

    @property
    def D(self) -> Number:
        """sum(w * b) - c: how much must be cut from the bounds."""
        return self._right_side if self._given == "D" else self._derived()

    @property
    def is_tight(self) -> bool:
        """Whether D is exactly 0, so that x = b is the only feasible point."""
        if self._given == "D":
            return not self._right_side
        return not self._right_side < self._total_at_least and not self._exact_other_side

    @cached_property
    def exact(self) -> ExactData:
        """All the data as rationals."""
        sides = (exact(self._right_side), self._exact_other_side)
        c, D = sides if self._given == "c" else sides[::-1]
        return ExactData(exact_list(self._w), exact_list(self._b), c, D)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        return self is other or (self._given == other._given and self.exact == other.exact)

    def __hash__(self) -> int:
        return hash((self.n, self._given, self._right_side))

    def __repr__(self) -> str:
        return f"<Problem n={self.n} {self._given}={abbreviate(self._right_side)}>"

    @cached_property
    def _exact_other_side(self) -> Rational:
        return exact_dot(self._w, self._b) - exact(self._right_side)

    def _derived(self) -> Number:
        """A float for float data, unless it lies outside the float range; otherwise exact."""
        value = self._exact_other_side
        if self._b.dtype.kind != "f":
            return value
        rounded = to_float(value)
        return rounded if math.isfinite(rounded) and (rounded or not value) else value

    def _check_feasible(self, *given: object) -> None:
        value = self._right_side
        if self._given == "D":
            if value < 0:
                raise InputError(f"D = {abbreviate(value, 24)} is negative: no x <= b is feasible")
        elif not value < self._total_at_least and self._exact_other_side < 0:
            if slack := capacity_slack(self.n, *given):
                magnitude = exact_dot(self._w, np.abs(self._b))
                if -self._exact_other_side <= exact(slack) * magnitude:
                    self._given, self._right_side = "D", 0.0
                    del self._exact_other_side
                    return
            total = self._exact_other_side + exact(value)
            raise InputError(
                f"c = {abbreviate(value, 24)} exceeds sum(w*b) = {abbreviate(total, 24)} "
                f"by {abbreviate(-self._exact_other_side)}: no x <= b is feasible"
            )


def require_problem(value: object) -> None:
    """Refuse anything but a `Problem`."""
    if not isinstance(value, Problem):
        raise InputError(f"expected a Problem(w, b, c=...), not {type(value).__name__}")


def _check_entries(w: Vector, b: Vector, with_total: bool) -> tuple[float, bool]:
    """Refuse bad entries.

    Returns a lower bound on sum(w * b), which spares the exact sum, and whether all weights are 1.
    """
    if object not in (w.dtype, b.dtype):
        total, unit = _screen(w, b, with_total)
        if math.isfinite(total):
            return total if with_total else -math.inf, unit
    require_positive(w, "w")
    require_finite(b, "b")
    return -math.inf, bool((w == 1).all())


def _screen(w: Vector, b: Vector, with_bound: bool) -> tuple[float, bool]:
    """`_check_entries` in one read of memory. The bound is not finite if there is any doubt."""
    total, magnitude, unit = 0.0, 0.0, True
    with np.errstate(all="ignore"):
        for weights, bounds in float_chunks(w, b):
            part = float(np.einsum("i,i", weights, bounds))
            if not (lightest := weights.min()) > 0:
                return math.nan, False
            unit = unit and bool(lightest == 1 == weights.max())
            total += part
            if with_bound:
                mixed = bounds.min() < 0
                magnitude += float(np.einsum("i,i", weights, np.abs(bounds))) if mixed else part
    return total - (len(w) + 4) * (2.0**-52 * magnitude + 5e-324), unit
