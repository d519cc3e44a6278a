"""The bound of Theorem 8 as a formula, and its converse."""

import math
from collections.abc import Iterator

import numpy as np
from gmpy2 import mpq, mpz

from cqk_analysis.arithmetic import Arithmetic
from cqk_analysis.core.rationals import Rational, as_typed, exact, log10
from cqk_analysis.errors import InputError, require_integer
from cqk_analysis.notation import abbreviate

MAX_ELEMENTS = 10**10
MAX_PASSES = 100_000
LOG_ERROR = 1e-6
"""More than `log_bounds` can be off by. Closer calls are settled in rationals."""


def gap_bound(m: int, s: int, K: int, xi: object, spread: object) -> Rational:
    """The right-hand side of Theorem 8, exactly.

    Let the removal step start with `m` elements, whose weights differ by a ratio of at most `xi`
    and whose b span `spread`. If each of its first `s` passes raises tau and removes at most `K`,
    where 3 <= s <= m / K, two distinct b are closer than this. A float means the decimal that it
    prints as.

    >>> f"{float(gap_bound(10**6, 5, 10, 2.5, 14)):.2e}"
    '8.75e-09'
    """
    m, K, xi = _checked(m, K, xi)
    s = require_integer("s", s, 3, MAX_PASSES)
    if s * K > m:
        raise InputError(f"Theorem 8 needs s <= m / K, but s = {s:,}, m = {m:,} and K = {K:,}")
    if (spread := as_typed(spread, "spread")) <= 0:
        raise InputError(f"spread must be positive, not {abbreviate(spread)}")
    product = math.prod(range(m - 2 * K, m - (s - 1) * K, -K), start=mpz(1))
    return spread * (1 + K * xi / (m - (s - 1) * K)) * (K * xi) ** (s - 3) / product


def log_bounds(m: int, K: int, xi: Rational) -> Iterator[tuple[int, float]]:
    """Each admissible s with log10 of `gap_bound(m, s, K, xi, 1)`, which is convex in s."""
    log_weight, total = log10(K * xi), 0.0
    for s in range(3, m // K + 1):
        factor = log_weight - math.log10(m - (s - 1) * K)
        yield s, total + max(factor, 0) + math.log10(1 + 10 ** -abs(factor))
        total += factor


def most_passes(
    m: int, K: int, xi: object, b_min: object, b_max: object, arithmetic: str = "float64"
) -> int | None:
    """The converse of Theorem 8: how many passes in a row can raise tau and remove at most `K`.

    The removal step starts with `m` elements, the weight ratio is at most `xi`, and each b is a
    number of `arithmetic` ("float64", "float32" or "mp:BITS") from `b_min` to `b_max`. One pass
    more would need two of them closer than the format allows. None if the theorem sets no limit.

    >>> most_passes(10**6, 10, 2.5, 1, 15)
    6
    """
    m, K, xi = _checked(m, K, xi)
    b_min, b_max = as_typed(b_min, "b_min"), as_typed(b_max, "b_max")
    if not b_min < b_max:
        raise InputError(f"b_min < b_max fails for {abbreviate(b_min)}, {abbreviate(b_max)}")
    spread = b_max - b_min
    gap = _least_gap(Arithmetic.named(arithmetic), max(b_min, -b_max, mpq(0)))
    needed, previous = log10(gap / spread), math.inf
    for s, bound in log_bounds(m, K, xi) if gap else ():
        if bound < needed - LOG_ERROR or (
            bound < needed + LOG_ERROR and gap_bound(m, s, K, xi, spread) <= gap
        ):
            return s - 1
        if bound > previous:
            break
        previous = bound
    return None


def _least_gap(arithmetic: Arithmetic, least_magnitude: Rational) -> Rational:
    """The spacing of the format's numbers where it is finest."""
    if arithmetic.bits is None:
        return mpq(0)
    gap = mpq(0)
    if least_magnitude:
        exponent = least_magnitude.numerator.bit_length() - least_magnitude.denominator.bit_length()
        exponent -= mpq(2) ** exponent > least_magnitude
        gap = mpq(2) ** (exponent + 1 - arithmetic.bits)
    if arithmetic.is_native:
        return max(gap, exact(np.finfo(arithmetic.kind).smallest_subnormal))
    return gap


def _checked(m: int, K: int, xi: object) -> tuple[int, int, Rational]:
    m, K = require_integer("m", m, 1, MAX_ELEMENTS), require_integer("K", K, 1, MAX_ELEMENTS)
    if (xi := as_typed(xi, "xi")) < 1:
        raise InputError(
            f"xi is the largest weight over the least: at least 1, not {abbreviate(xi)}"
        )
    return m, K, xi
