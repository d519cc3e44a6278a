"""Columns of text as vectors: rationals with no rounding, or float64."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from cqk_analysis.core.rationals import MAX_DIGITS, MAX_EXPONENT, Rational, exact, to_float
from cqk_analysis.core.vectors import Vector, object_vector
from cqk_analysis.errors import InputError
from cqk_analysis.formats import limits
from cqk_analysis.notation import abbreviate

POSITIVE = ("w", "p")
LABEL_NAMES = ("label", "name", "id")

_ALIASES = {
    **dict.fromkeys(("weight", "weights", "wt"), "w"),
    **dict.fromkeys(("bound", "bounds", "upper bound", "upper bounds"), "b"),
    "labels": "label",
    "names": "name",
}
_DECORATION = re.compile(r"[(\[][^(\[]*[)\]]$|_i$")
# What does not show, LaTeX and quotes, and a byte-order mark that went through Windows-1252.
_NOISE = re.compile(r"[\u200b-\u200f\u2060\ufeff$'`{}]|^ï»¿")
_LIKE_WEIGHTS = re.compile(r"w(?![^\W0-9])|wt\b|wgt|.*\bweights?\b")
_NOT_DECIMAL = re.compile(r"[^0-9eE+\-.]")
_LARGE_EXPONENT = re.compile(r"[eE][+-]?0*+([0-9]{3,6})(?![0-9])")
_FLOAT_EXPONENTS = 400


@dataclass(frozen=True)
class Column:
    """The cells of w, b, p or q. `place` turns an index into words for a message."""

    name: str
    texts: list[str]
    place: Callable[[int], str]


def canonical(heading: str) -> str:
    """The name that a heading stands for, whatever its case, unit or subscript.

    >>> canonical(" Weight (kg) "), canonical("B_i")
    ('w', 'b')
    """
    plain = _NOISE.sub("", unicodedata.normalize("NFKC", heading)).strip().lower()
    name = _DECORATION.sub("", plain).replace("_", " ").strip()
    return _ALIASES.get(name, name)


def data_names(names: Iterable[str]) -> list[str]:
    """Which of `names` pose a problem: w and b, b alone, p and q, or none."""
    names = set(names)
    if "b" in names:
        return ["w", "b"] if "w" in names else ["b"]
    return ["p", "q"] if "p" in names and "q" in names else []


def require_data_names(place: str, headings: Iterable[str], noun: str) -> dict[str, str]:
    """The heading of each column that poses the problem, by its canonical name."""
    headings = list(headings)
    names = list(map(canonical, headings))
    if not (wanted := data_names(names)):
        found = ", ".join(map(quoted, headings[:8])) or "none"
        raise InputError(f"{place} has no {noun} b, nor p and q: it has {found}")
    for name in wanted:
        if names.count(name) > 1:
            raise InputError(f"{place} has more than one {noun} {name}")
    if wanted == ["b"] and (like := next(filter(_LIKE_WEIGHTS.match, names), None)):
        raise InputError(
            f"{place} has no {noun} w, but it has {quoted(headings[names.index(like)])}: "
            "name that w, or something else to have unit weights"
        )
    return {name: headings[names.index(name)] for name in wanted}


def quoted(text: str) -> str:
    """A user's text for a message: short, and on one line."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def to_vectors(
    columns: Sequence[Column], exactly: bool | None, floats: Collection[str] = ()
) -> dict[str, Vector]:
    """Convert the columns. Those named in `floats` were written from float64, and return to it.

    With `exactly` None, only a long table of decimals within the float range is rounded.
    """
    if exactly is None and all(len(column.texts) > limits.EXACT_ROWS for column in columns):
        decimals = {column.name: _decimals(column) for column in columns}
        rounded = {name: vector for name, vector in decimals.items() if vector is not None}
        if len(rounded) == len(columns) and all(map(is_sound, rounded, rounded.values())):
            return rounded
    vectors = {}
    for column in columns:
        is_float = exactly is False or column.name in floats
        vector = _floats(column) if is_float else object_vector(rationals(column))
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
