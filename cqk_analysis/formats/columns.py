"""Columns of text as vectors: rationals with no rounding, or float64."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from decimal import Context, Decimal

import numpy as np

from cqk_analysis.core.rationals import MAX_DIGITS, MAX_EXPONENT, Rational, exact, to_float
from cqk_analysis.core.vectors import Vector, object_vector
from cqk_analysis.errors import InputError
from cqk_analysis.formats import limits
from cqk_analysis.notation import abbreviate

POSITIVE = ("w", "p")
MAY_BE_INFINITE = ("lower", "upper", "y")

_INFINITY = re.compile(r"[+-]?inf(?:inity)?", re.IGNORECASE)
_NOT_DECIMAL = re.compile(r"[^0-9eE+\-.]")
_LARGE_EXPONENT = re.compile(r"[eE][+-]?0*+([0-9]{3,6})(?![0-9])")
_FLOAT_EXPONENTS = 400
_UNROUNDED = Context(prec=4 * _FLOAT_EXPONENTS)


@dataclass(frozen=True)
class Column:
    """Cells of text. `place` turns an index into words for a message."""

    name: str
    texts: list[str]
    place: Callable[[int], str]

    def __getitem__(self, part: slice) -> "Column":
        indices = range(len(self.texts))[part]
        return Column(self.name, self.texts[part], lambda index: self.place(indices[index]))


def quoted(text: str) -> str:
    """A user's text for a message: short, and on one line."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def as_decimal(number: float | str) -> float | str:
    """A fraction as a decimal, which other programs can read, if that loses nothing.

    >>> [as_decimal(text) for text in ("-5/4", "1/3", "1/80000000", "1" + "0" * 30)]
    ['-1.25', '1/3', '1.25e-8', '1e+30']
    """
    if not isinstance(number, str) or len(number) > 2 * _FLOAT_EXPONENTS:
        return number
    numerator, _, denominator = number.partition("/")
    if not denominator:  # past 64 bits, pandas takes a whole number for text
        digits = numerator.rstrip("0")
        is_round = len(numerator) > 18 >= len(digits)
        return f"{Decimal(f'{digits}e{len(numerator) - len(digits)}'):e}" if is_round else number
    if 10**_FLOAT_EXPONENTS % int(denominator):
        return number
    return str(_UNROUNDED.divide(Decimal(numerator), Decimal(denominator))).lower()


def to_vectors(
    columns: Sequence[Column], exactly: bool | None, floats: Collection[str] = ()
) -> dict[str, Vector]:
    """Convert the columns. Those named in `floats` were written from float64, and return to it.

    With `exactly` None, only a long table of decimals within the float range is rounded.
    """
    if exactly is None and any(len(column.texts) > limits.EXACT_ROWS for column in columns):
        decimals = {column.name: _decimals(column) for column in columns}
        rounded = {name: vector for name, vector in decimals.items() if vector is not None}
        if len(rounded) == len(columns) and all(map(is_sound, rounded, rounded.values())):
            return rounded
    vectors = {}
    for column in columns:
        is_float = exactly is False or column.name in floats
        vector = _vector(column, is_float)
        if column.name in POSITIVE and not (positive := vector > 0).all():
            index = int(np.argmin(positive))
            shown = abbreviate(vector[index]) + (" in float64" if is_float else "")
            raise InputError(f"{column.place(index)} is {shown}: it must be positive")
        vectors[column.name] = vector
    return vectors


def is_sound(name: str, vector: Vector) -> bool:
    """Whether machine floats are all finite, and positive where `name` must be."""
    return bool(np.isfinite(vector).all() and (name not in POSITIVE or (vector > 0).all()))


def rationals(column: Column) -> list[Rational]:
    """Every cell with no rounding."""
    exponents = map(int, _LARGE_EXPONENT.findall("\n".join(column.texts)))
    expansion = sum(power for power in exponents if _FLOAT_EXPONENTS < power <= MAX_EXPONENT)
    if expansion > limits.MAX_EXPANDED_DIGITS:
        raise InputError(
            f"{column.place(0)} and those after it have exponents that add up to {expansion:,} "
            f"digits: the limit is {limits.MAX_EXPANDED_DIGITS:,}"
        )
    values: list[Rational] = []
    try:
        values.extend(map(exact, column.texts))
    except InputError:  # again, now to name the place
        place, text = column.place(len(values)), column.texts[len(values)]
        if not text:
            raise InputError(f"{place} is empty") from None
        exact(text, place)
        raise
    return values


def _vector(column: Column, is_float: bool) -> Vector:
    """An infinity, where one may stand, is a float even among rationals."""
    texts = column.texts if column.name in MAY_BE_INFINITE else []
    infinite = {k: float(text) for k, text in enumerate(texts) if _INFINITY.fullmatch(text)}
    if infinite:
        column = replace(column, texts=["0" if k in infinite else t for k, t in enumerate(texts)])
    vector = _floats(column) if is_float else object_vector(rationals(column))
    if infinite:
        vector = vector.copy()
        vector[list(infinite)] = list(infinite.values())
    return vector


def _decimals(column: Column) -> Vector | None:
    """The nearest floats if every cell is a decimal. `float` alone would also take "1_0"."""
    texts = column.texts
    if _NOT_DECIMAL.search("".join(texts)) or max(map(len, texts), default=0) > MAX_DIGITS:
        return None
    try:
        return np.fromiter(map(float, texts), np.float64, len(texts))
    except ValueError:
        return None


def _floats(column: Column) -> Vector:
    vector = _decimals(column)
    if vector is None or not np.isfinite(vector).all():
        vector = np.array(list(map(to_float, rationals(column))), np.float64)
    if not (finite := np.isfinite(vector)).all():
        index = int(np.argmin(finite))
        raise InputError(
            f"{column.place(index)} is {quoted(column.texts[index])}, past the range of float64"
        )
    return vector
