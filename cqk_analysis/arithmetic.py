"""The number systems that an algorithm can run in."""

import functools
import re
from dataclasses import dataclass
from typing import Any, Literal, SupportsFloat, cast

import numpy as np
from gmpy2 import mpfr

from cqk_analysis.core.rationals import Number, Rational, exact, is_finite, to_float
from cqk_analysis.core.slots import Numbers
from cqk_analysis.core.vectors import Vector, exact_list, float_vector
from cqk_analysis.errors import require_integer, unknown_choice
from cqk_analysis.problem import Problem

MIN_BITS = 2
MAX_BITS = 4_000_000


@dataclass(frozen=True)
class Arithmetic:
    """Rationals, mpmath numbers or machine floats. `bits` is the precision, None if exact."""

    kind: Literal["exact", "mp", "float64", "float32"]
    bits: int | None = None

    @classmethod
    def named(cls, name: str, problem: Problem | None = None) -> "Arithmetic":
        """The arithmetic called `name`. Plain "mp" takes its precision from `problem`."""
        if isinstance(name, str):
            if name in _FIXED:
                return _FIXED[name]
            if name == "mp" and problem is not None:
                return cls("mp", min(ample_bits(problem), MAX_BITS))
            if match := re.fullmatch(r"mp:(-?[0-9]{1,18})", name):
                bits = require_integer("BITS in mp:BITS", int(match[1]), MIN_BITS, MAX_BITS)
                return cls("mp", bits)
        raise unknown_choice("arithmetic", name, ("exact", "mp", "mp:BITS", "float64", "float32"))

    @property
    def name(self) -> str:
        """The name that gives this arithmetic back, such as "mp:256"."""
        return f"mp:{self.bits}" if self.kind == "mp" else self.kind

    @property
    def is_native(self) -> bool:
        """Whether the numbers are machine floats, on which kernels run compiled."""
        return self.kind in ("float64", "float32")

    def number(self, value: SupportsFloat) -> Number:
        """`value` rounded once, to the nearest."""
        if self.bits is None:
            return exact(value)
        rounded: Number
        if self.is_native:
            with np.errstate(over="ignore"):
                rounded = np.dtype(self.kind).type(to_float(value, self.bits))
        elif not is_finite(value):
            rounded = _mpmath_context(self.bits).mpf(float(value))
        elif isinstance(value, mpfr):  # its mantissa and exponent spare the way through a fraction
            mantissa, exponent = value.as_mantissa_exp()
            rounded = _mpmath_context(self.bits).mpf((mantissa, int(exponent)))
        else:
            numerator, denominator = exact(value).as_integer_ratio()
            context = _mpmath_context(self.bits)
            rounded = (
                context.mpf(numerator) if denominator == 1 else context.fdiv(numerator, denominator)
            )
        return rounded

    def vector(self, values: Vector) -> Numbers:
        """A stored vector in this arithmetic: an array of machine floats, or else a list."""
        if self.is_native:
            return float_vector(values, self.kind)
        rationals = exact_list(values)
        return cast(Numbers, rationals) if self.bits is None else list(map(self.number, rationals))


_FIXED = {
    "exact": Arithmetic("exact"),
    "float64": Arithmetic("float64", 53),
    "float32": Arithmetic("float32", 24),
}


def ample_bits(problem: Problem) -> int:
    """A precision that resolves the data with room for the error that a run piles up.

    Two distinct rationals differ by at least the inverse product of their denominators. A removal
    multiplies the error in tau by W before over W after, which telescopes to at most n times the
    weight ratio. No precision is sure to reproduce an exact tie.
    """
    data = problem.exact
    return 64 + _span([*data.b, data.D]) + 2 * _span(data.w) + 3 * problem.n.bit_length()


def _span(values: list[Rational]) -> int:
    """Bits from the largest value down to the least possible gap between two."""
    above = max(value.numerator.bit_length() - value.denominator.bit_length() for value in values)
    below = max(value.denominator.bit_length() for value in values) - 1
    return int(above + 1 + 2 * below)


@functools.lru_cache(maxsize=256)
def _mpmath_context(bits: int) -> Any:
    """A private context, so that the user's `mpmath.mp` is neither read nor changed."""
    import mpmath

    context = mpmath.MPContext()
    context.prec = bits
    # Pickling looks a class up by its name, and would find that of `mpmath.mp`.
    context.mpf.__reduce__ = lambda number: (_unpickled, (bits, number._mpf_))
    return context


def _unpickled(bits: int, parts: tuple[int, int, int, int]) -> Number:
    return cast(Number, _mpmath_context(bits).make_mpf(parts))
