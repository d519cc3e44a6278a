"""Numbers for the page: short, yet with near neighbours told apart."""

import re
from collections.abc import Callable
from typing import cast

import numpy as np
from gmpy2 import mpq

from cqk_analysis.core.rationals import Number, Rational, exact, is_finite, to_text

_DIGITS = 7
_LONGEST_FRACTION = 999


def spell(value: Number, digits: int = _DIGITS) -> str:
    """A decimal or a small fraction if that is exact, and else the number rounded to `digits`.

    What lies very near a round number is shown by its distance, which rounding would hide.

    >>> spell(exact("1.25")), spell(exact("1/3")), spell(2**70), spell(3 + exact("1e-400"))
    ('1.25', '1/3', '1.180592e21', '3 + 1e-400')
    """
    if not is_finite(value):
        return _typeset(str(float(value)).replace("inf", "\N{INFINITY}"))
    rational = exact(value)
    text, error = _rounded(rational, digits)
    if not error or _is_rounding_of(value, text):
        return _typeset(text)
    if 1 < rational.denominator <= _LONGEST_FRACTION >= abs(rational.numerator):
        return _typeset(str(rational))
    near, distance = _rounded(rational, 3)
    if abs(distance) * 10**digits < abs(rational):
        text = f"{near} {'+' if distance > 0 else '-'} {_rounded(abs(distance), 3)[0]}"
    return _typeset(text)


def _is_rounding_of(value: Number, text: str) -> bool:
    """Whether `value` is just what its arithmetic makes of `text`, as the float 0.1 is of "0.1"."""
    with np.errstate(over="ignore"):
        is_binary = isinstance(value, float | np.floating) or hasattr(value, "_mpf_")
        return is_binary and bool(cast(Callable[[str], Number], type(value))(text) == value)


def _rounded(value: Rational, digits: int) -> tuple[str, Rational]:
    """`value` to so many digits, and what that leaves out."""
    text = to_text(value, digits)
    mantissa, _, exponent = text.partition("e")
    return text, value - exact(mantissa) * mpq(10) ** int(exponent or 0)


def _typeset(text: str) -> str:
    return re.sub(r"(?<!e)-", "\N{MINUS SIGN}", re.sub(r"e\+?(-?)0*", r"e\1", text))
