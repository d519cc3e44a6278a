"""Numbers as text: short for people, lossless for programs."""

from typing import SupportsFloat

import numpy as np

from cqk_analysis.core.rationals import exact, is_finite, log10, to_text

__all__ = ["abbreviate", "log10", "lossless"]


def abbreviate(value: SupportsFloat, width: int = 16) -> str:
    """`value` in full if that fits in `width` characters, else rounded and marked with "~".

    >>> abbreviate(exact("7/2")), abbreviate(-(10**5000) // 3), abbreviate(0.25)
    ('7/2', '~-3.33333333e+4999', '0.25')

    A value next to a whole number keeps what tells it apart:

    >>> abbreviate(3 - exact("1.5e-40"))
    '~3-1.5e-40'
    """
    if not is_finite(value):
        return str(float(value))
    rational = exact(value)
    digits = max(width - 7, 2)
    if isinstance(value, float | np.floating):
        text = str(value).removesuffix(".0")
        return text if len(text) <= width else f"~{value:.{digits}g}"
    is_binary = hasattr(value, "_mpf_") and rational.denominator != 1
    is_short = rational.numerator.bit_length() + rational.denominator.bit_length() <= 4 * width
    if is_short and not is_binary and len(text := str(rational)) <= width:
        return text
    text = to_text(rational, digits)
    if text.lstrip("-").isdigit() and len(text) <= 3 and (offset := rational - int(text)):
        return f"~{text}{to_text(offset, max(digits - 6, 1), '+')}"
    return text if is_short and exact(text) == rational else f"~{text}"


def lossless(value: SupportsFloat) -> float | str:
    """A JSON value that holds `value` whole: a finite float as it is, anything else as text.

    >>> lossless(exact("7/2")), lossless(0.1), lossless(float("nan"))
    ('7/2', 0.1, 'nan')
    """
    if not is_finite(value):
        return str(float(value))
    return float(value) if isinstance(value, float | np.floating) else str(exact(value))
