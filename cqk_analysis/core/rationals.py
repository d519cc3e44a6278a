"""Single numbers: to exact rationals from whatever a user has, and back to floats."""

import math
import numbers
import re
from decimal import Decimal
from typing import Any, Protocol, Self, TypeAlias

import numpy as np
from gmpy2 import mpfr, mpq, mpz

from cqk_analysis.errors import InputError

Rational: TypeAlias = mpq


class Number(Protocol):
    """A number of any arithmetic: rational, mpmath, machine float or symbolic.

    It combines with its own kind and with whole numbers.
    """

    def __add__(self, other: Self | int, /) -> Self: ...
    def __radd__(self, other: int, /) -> Self: ...
    def __sub__(self, other: Self | int, /) -> Self: ...
    def __rsub__(self, other: int, /) -> Self: ...
    def __mul__(self, other: Self | int, /) -> Self: ...
    def __rmul__(self, other: int, /) -> Self: ...
    def __truediv__(self, other: Self | int, /) -> Self: ...
    def __rtruediv__(self, other: int, /) -> Self: ...
    def __neg__(self) -> Self: ...
    def __abs__(self) -> Self: ...
    def __lt__(self, other: Self | int, /) -> bool: ...
    def __le__(self, other: Self | int, /) -> bool: ...
    def __gt__(self, other: Self | int, /) -> bool: ...
    def __ge__(self, other: Self | int, /) -> bool: ...
    def __float__(self) -> float: ...


MAX_DIGITS = 1_000_000
MAX_EXPONENT = 100_000

_DECIMAL = re.compile(r"([+-]?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?(?:[eE]([+-]?)([0-9]+))?")
_FRACTION = re.compile(r"([+-]?[0-9]+)\s*/\s*([0-9]+)")


def exact(value: object, place: str = "the value") -> Rational:
    """The rational that `value` is, with no rounding. `place` names it in an error.

    >>> exact("0.1"), exact("7/2"), exact(0.5)
    (mpq(1,10), mpq(7,2), mpq(1,2))
    """
    if isinstance(value, mpq):
        return value
    if isinstance(value, int | mpz):
        return mpq(value)
    if isinstance(value, float | np.floating):
        if not is_finite(value):
            raise InputError(f"{place} is {value}: it must be finite")
        return mpq(value) if isinstance(value, float) else mpq(*value.as_integer_ratio())
    if isinstance(value, str | Decimal):
        return _parse(str(value), place)
    if isinstance(value, numbers.Rational) and not isinstance(value, np.timedelta64):
        return mpq(int(value.numerator), int(value.denominator))
    if hasattr(value, "_mpf_"):  # isinstance fails for the numbers of a private mpmath context
        return _from_mpmath(value, place)
    if isinstance(value, np.ndarray | np.bool_) and value.ndim == 0:
        return exact(value.item(), place)
    raise InputError(f"{place} must be a real number, not {type(value).__name__}")


def as_typed(value: object, place: str = "the value") -> Rational:
    """Like `exact`, but a float means the decimal that it prints as: 0.6 is 3/5."""
    return exact(str(value) if isinstance(value, float | np.floating) else value, place)


def is_finite(value: Number) -> bool:
    """False for NaN and the infinities; unlike `math.isfinite`, right past the float range."""
    if isinstance(value, float):
        return math.isfinite(value)
    if isinstance(value, np.floating):
        return bool(np.isfinite(value))
    return not hasattr(value, "_mpf_") or bool(value._mpf_[1]) or not value._mpf_[2]


def to_float(value: Number, bits: int = 53) -> float:
    """`value` rounded once to `bits` bits; an infinity if it lies past the float range."""
    if (bits == 53 and isinstance(value, float)) or not is_finite(value):
        return float(value)
    return float(mpfr(exact(value), bits))


def log10(value: Number) -> float:
    """log10 of |value|, however far outside the float range it lies; -inf for zero.

    >>> round(log10(exact("1e-5000")))
    -5000
    """
    if not is_finite(value):
        return abs(float(value))
    rational = exact(value)
    if not rational:
        return -math.inf
    mantissa, exponent = mpfr(abs(rational), 53).as_mantissa_exp()
    shift = mantissa.bit_length()
    return math.log10(int(mantissa) / 2**shift) + int(exponent + shift) * math.log10(2)


def _parse(text: str, place: str) -> Rational:
    # gmpy2 reads the digits, because int() refuses more than 4,300 of them.
    if len(text) > MAX_DIGITS:
        raise InputError(f"{place} has more than {MAX_DIGITS:,} digits")
    text = text.strip().replace("\N{MINUS SIGN}", "-")
    shown = repr(text if len(text) <= 40 else text[:37] + "...")
    if match := _DECIMAL.fullmatch(text):
        sign, whole, decimals, exponent_sign, exponent_digits = match.groups("")
        exponent = mpz(exponent_digits or "0")
        if exponent > MAX_EXPONENT:
            raise InputError(f"{place} is {shown}: the limit on an exponent is {MAX_EXPONENT:,}")
        power = (-exponent if exponent_sign == "-" else exponent) - len(decimals)
        magnitude = mpz(whole + decimals) * mpq(10) ** power
        return -magnitude if sign == "-" else magnitude
    if match := _FRACTION.fullmatch(text):
        if not mpz(match[2]):
            raise InputError(f"{place} is {shown}, which divides by zero")
        return mpq(mpz(match[1].lstrip("+")), mpz(match[2]))
    if text.lstrip("+-").lower() in ("nan", "inf", "infinity"):
        raise InputError(f"{place} is {text}: it must be finite")
    raise InputError(f"{place} is {shown}, which is not a number")


def _from_mpmath(value: Any, place: str) -> Rational:
    if not is_finite(value):
        raise InputError(f"{place} is {value}: it must be finite")
    negative, mantissa, exponent, _ = value._mpf_
    if abs(exponent) > 16 * MAX_DIGITS:
        raise InputError(f"{place} has more than {MAX_DIGITS:,} digits")
    signed = -mpz(mantissa) if negative else mpz(mantissa)
    return mpq(signed << exponent) if exponent >= 0 else mpq(signed, mpz(1) << -exponent)
