"""The two-sided problem in rational arithmetic, for what floats cannot be trusted with."""

import math
from collections.abc import Iterator
from operator import itemgetter

import numpy as np
from gmpy2 import mpfr, mpq

from cqk_analysis.core.rationals import Number, Rational, exact, to_float
from cqk_analysis.core.vectors import Vector, exact_dot
from cqk_analysis.errors import InputError
from cqk_analysis.notation import abbreviate
from cqk_analysis.solver.shared.numerics import ACCURACY
from cqk_analysis.solver.shared.rounding import out_of_range
from cqk_analysis.solver.solution import Solution

_Term = tuple[Rational, Rational, Rational, Number, Number]
"""1 / d, a, b, lower and upper. An infinite bound stays a float."""
_BITS = 128


def require_feasible(b: Vector, r: Rational, lower: Vector, upper: Vector) -> None:
    """Refuse an r outside the range of b'x, by more than the accuracy that is promised."""
    (least, below), (most, above) = (
        _extreme(b, np.where(b > 0, one, other), sign)
        for one, other, sign in ((lower, upper, -1), (upper, lower, 1))
    )
    if (r < least and least - r > below) or (r > most and r - most > above):
        ends = ", ".join(abbreviate(end, 17) for end in (least, most))
        raise InputError(f"r = {abbreviate(r, 17)} is infeasible: b'x ranges over [{ends}]")


def _extreme(b: Vector, x: Vector, sign: int) -> tuple[Number, Rational]:
    b, x = b[b != 0], x[b != 0]
    if (abs(x) == math.inf).any():
        return sign * math.inf, mpq(0)
    return _dot(b, x), exact(ACCURACY / 4) * _dot(abs(b), abs(x))


def _dot(u: Vector, v: Vector) -> Rational:
    if not (u.dtype.hasobject or v.dtype.hasobject):
        return exact_dot(u, v)
    return sum((exact(p) * exact(q) for p, q in zip(u.tolist(), v.tolist(), strict=True)), mpq(0))


def exact_solution(columns: list[Vector], r: Rational) -> Solution:
    """The solution of a valid and feasible problem, rounded once. Takes O(n log n) operations."""
    # Rounding 1 / d moves each x by that share of itself, and keeps the sums' denominators small.
    terms = [
        (mpq(mpfr(1 / exact(d), _BITS)), exact(a), exact(b), _bound(lower), _bound(upper))
        for d, a, b, lower, upper in zip(*(column.tolist() for column in columns), strict=True)
    ]
    tau = _multiplier(terms, r)
    x = np.array([to_float(min(max((a + tau * b) * e, low), up)) for e, a, b, low, up in terms])
    if np.isinf(x).any():
        raise out_of_range(f"x[{np.argmax(np.isinf(x))}]")
    error, scale = abs(_dot(columns[2], x) - r), _dot(abs(columns[2]), abs(x))
    if error > exact(ACCURACY) * scale:
        raise out_of_range("x")
    return Solution(x, to_float(tau), 1, to_float(error / scale) if error else 0.0)


def _bound(value: Number) -> Number:
    return value if abs(value) == math.inf else exact(value)


def _multiplier(terms: list[_Term], r: Rational) -> Rational:
    """Walk up through the breakpoints until b'x reaches r."""
    level, slope, tau = mpq(0), mpq(0), None
    for point, rise, bend in sorted(_changes(terms), key=itemgetter(0)):
        if point != -math.inf:
            tau = point
            if level + slope * point >= r:
                break
        level, slope = level + rise, slope + bend
    return (r - level) / slope if slope else tau or mpq(0)


def _changes(terms: list[_Term]) -> Iterator[tuple[Number, Rational, Rational]]:
    """Each point at which the level and slope of b'x change, and by how much."""
    for inverse, a, b, lower, upper in terms:
        if not b:
            continue
        first, last = (lower, upper) if b > 0 else (upper, lower)
        level, slope = a * b * inverse, b * b * inverse
        if isinstance(first, float):
            yield -math.inf, level, slope
        else:
            yield -math.inf, b * first, mpq(0)
            yield (first / inverse - a) / b, level - b * first, slope
        if not isinstance(last, float):
            yield (last / inverse - a) / b, b * last - level, -slope
