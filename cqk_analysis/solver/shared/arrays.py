"""Array arguments of any shape, read with nothing rounded."""

import math
from decimal import Decimal
from typing import Any

import numpy as np

from cqk_analysis.core.rationals import exact, to_float
from cqk_analysis.core.vectors import Vector, fits_float64
from cqk_analysis.errors import InputError
from cqk_analysis.notation import abbreviate

FLOAT64, FLOAT32 = _MACHINE = np.dtype(np.float64), np.dtype(np.float32)
_SPECIAL = ("nan", "inf", "+inf", "-inf", "infinity", "-infinity")


def real_array(values: Any, name: str) -> Vector:
    """`values` in float32 or float64 where that rounds nothing, and otherwise as rationals.

    NaN and the infinities pass, as floats, for the caller to judge.
    """
    if type(values) is np.ndarray and values.dtype in _MACHINE:
        return values
    if np.ma.is_masked(values):
        raise InputError(f"{place(name, first(values.mask))} is masked: it must be a number")
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{name} must be an array of numbers, with rows of one length") from None
    if not hasattr(values, "__array__") and _may_have_rounded(values, array):
        array = np.array(values, dtype=object)
    kind, size = array.dtype.kind, array.dtype.itemsize
    if kind == "f" and size <= 8:
        return array.astype(np.float64 if size == 8 else np.float32, copy=False)
    if kind == "b" or (kind in "iu" and fits_float64(array)):
        return array.astype(np.float64)
    entries = np.empty(array.shape, dtype=object)
    for index, entry in np.ndenumerate(array):
        special = str(entry).lower() in _SPECIAL if _may_be_special(entry) else False
        entries[index] = float(entry) if special else exact(entry, place(name, index))
    floats = rounded(entries)
    return floats if (floats == entries).all() else entries


def rounded(array: Vector) -> Vector:
    """The result of `real_array` in float64."""
    if array.dtype != object:
        return array.astype(np.float64, copy=False)
    return np.array([to_float(entry) for entry in array.flat]).reshape(array.shape)


def require_all(valid: Any, array: Vector, name: str, rule: str) -> None:
    """Refuse the first entry of `array` that is not `valid`."""
    if not np.all(valid):
        index = first(~np.asarray(valid, dtype=bool))
        raise InputError(f"{place(name, index)} is {abbreviate(array[index])}: {rule}")


def is_between(low: float, array: Vector, high: float) -> Any:
    """Where low < array < high, which is never at a NaN."""
    with np.errstate(invalid="ignore"):
        return (array > low) & (array < high)


def first(flags: Vector) -> tuple[int, ...]:
    """The index of the first flag that is set."""
    return tuple(map(int, np.unravel_index(np.argmax(flags), np.shape(flags))))


def place(name: str, index: tuple[object, ...]) -> str:
    """An entry as the user would write it."""
    return f"{name}[{', '.join(map(str, index))}]" if index else name


def _may_have_rounded(values: Any, array: Vector) -> bool:
    """Whether NumPy, to find one type for a mixed list, made text of a float or rounded an int."""
    if array.dtype.kind != "f":
        return array.dtype.kind == "U"
    large = is_between(2**53 - 1, np.abs(array), math.inf)
    return bool(large.any()) and bool((np.array(values, dtype=object) != array)[large].any())


def _may_be_special(entry: object) -> bool:
    return isinstance(entry, str | float | np.floating | Decimal) or hasattr(entry, "_mpf_")
