"""Reading and checking the arguments of `solve_knapsack`."""

import math
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy import ndarray

from cqk_analysis.core.containers import nearest_floats, plain_array
from cqk_analysis.core.vectors import Vector, float_vector, require_one_length
from cqk_analysis.errors import InputError
from cqk_analysis.notation import abbreviate
from cqk_analysis.solver.knapsack.terms import Terms
from cqk_analysis.solver.shared.arrays import (
    FLOAT32,
    FLOAT64,
    is_between,
    place,
    real_array,
    require_all,
)
from cqk_analysis.solver.shared.numerics import BLOCK

NAMES = Terms._fields


def plain_length(given: tuple[object, ...]) -> int:
    """n, if the arguments are float vectors and numbers that need no care, and otherwise 0."""
    shape, rounded = None, 0
    for value in given:
        if type(value) is ndarray:
            if value.dtype is not FLOAT64 and value.dtype is not FLOAT32:
                return 0
            if shape is None:
                shape = value.shape
            elif value.shape != shape:
                return 0
        elif not isinstance(value, float) and not (type(value) is int and abs(value) <= 2**53):
            rounded += 1  # two rounded bounds might have crossed, and a + tau * b can cancel
            if rounded > 1 or value is given[1] or value is given[2] or not _rounds_well(value):
                return 0
    return shape[0] if shape and len(shape) == 1 else 0


def _rounds_well(value: object) -> bool:
    is_number = type(value) in (int, Fraction, Decimal)
    return is_number and nearest_floats(np.array([value], object)) is not None


def as_rows(columns: Sequence[Any], n: int) -> Vector:
    """Five rows of n, for a short problem."""
    rows = np.empty((5, n))
    rows[0], rows[1], rows[2], rows[3], rows[4] = columns
    return rows


def as_terms(columns: Sequence[Any], n: int) -> Terms:
    """Machine vectors and single numbers in the one layout that the kernels are compiled for."""
    vectors = [
        column
        if type(column) is ndarray
        else np.full(n if i == 1 else min(n, BLOCK), float(column))
        for i, column in enumerate(columns)
    ]
    return Terms(*map(float_vector, vectors))


def given_arrays(given: tuple[object, ...]) -> list[Vector]:
    """Each argument as an array of one dimension or none, with nothing rounded."""
    arrays = list(map(plain_array, given, NAMES))
    for name, array in zip(NAMES, arrays, strict=True):
        if array.ndim > 1:
            raise InputError(f"{name} must be one-dimensional, not of shape {array.shape}")
    require_one_length(**{name: a for name, a in zip(NAMES, arrays, strict=True) if a.ndim})
    return arrays


def float_terms(arrays: list[Vector], n: int) -> Terms | None:
    """The terms in float64, each within one rounding, or None if their range forbids that."""
    columns = []
    for name, array in zip(NAMES, arrays, strict=True):
        floats = nearest_floats(array if array.ndim else array.reshape(1))
        if floats is None and (floats := nearest_floats(real_array(array, name).ravel())) is None:
            return None
        columns.append(floats if array.ndim else floats.item())
    terms = as_terms(columns, n)
    if any(bound.dtype.kind != "f" or bound.itemsize > 8 for bound in arrays[3:]):
        _require_order_where_equal(arrays, terms)
    return terms


def _require_order_where_equal(arrays: list[Vector], terms: Terms) -> None:
    """Rounding can make equal two bounds that cross."""
    lower, upper = (bound if len(bound) == len(terms.a) else bound[:1] for bound in terms[3:])
    if (lower == upper).any():
        _require_order(real_array(arrays[3], "lower"), real_array(arrays[4], "upper"))


def require_valid(d: Vector, a: Vector, b: Vector, lower: Vector, upper: Vector) -> None:
    """Refuse the first entry, of the results of `real_array`, that cannot be part of a problem."""
    require_all(is_between(0, d, math.inf) | (d == 0), d, "d", "it must be finite and not negative")
    for name, array in (("a", a), ("b", b)):
        require_all(is_between(-math.inf, array, math.inf), array, name, "it must be finite")
    for name, array, infinity in (("lower", lower, -math.inf), ("upper", upper, math.inf)):
        valid = is_between(-math.inf, array, math.inf) | (array == infinity)
        require_all(valid, array, name, f"it must be finite or {infinity}")
    _require_order(lower, upper)


def _require_order(lower: Vector, upper: Vector) -> None:
    if np.any(crossed := lower > upper):
        index = (int(np.argmax(crossed)),)
        low, high = (
            f"{place(name, index[: array.ndim])} = {abbreviate(array[index[: array.ndim]], 17)}"
            for name, array in (("lower", lower), ("upper", upper))
        )
        raise InputError(f"{low} exceeds {high}")
