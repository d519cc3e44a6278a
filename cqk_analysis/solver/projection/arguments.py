"""Checking the arguments of a projection, and laying them out as rows."""

import math
from typing import Any

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError, require_integer
from cqk_analysis.solver.shared.arrays import (
    first,
    is_between,
    place,
    real_array,
    require_all,
    rounded,
)


def checked_axis(axis: Any, shape: tuple[int, ...]) -> int:
    """`axis`, counted from the front."""
    if not shape:
        raise InputError("y must be an array, not a single number")
    axis = require_integer("axis", axis, -len(shape), len(shape) - 1) % len(shape)
    if not shape[axis]:
        raise InputError(f"y has shape {shape}: there is nothing to project along axis {axis}")
    return int(axis)


def axis_last(array: Vector, axis: int) -> Vector:
    """A view whose rows run along `axis`."""
    return array if axis == array.ndim - 1 else np.moveaxis(array, axis, -1)


def flat_rows(array: Vector) -> Vector:
    """The rows end to end: contiguous and read-only, so a kernel is compiled for one layout."""
    rows = array.ravel() if array.flags.aligned else array.flatten()
    rows.setflags(write=False)
    return rows


def checked_radii(radius: Any, shape: tuple[int, ...], axis: int) -> Vector:
    """One radius, or one for each row."""
    if type(radius) is float and 0 <= radius < math.inf:
        return np.array([radius])
    given = real_array(radius, "radius")
    radii = rounded(given)
    valid = is_between(-math.inf, radii, math.inf) & ((radii > 0) | (given == 0))
    require_all(valid, given, "radius", "it must be a finite float, and not negative")
    if radii.ndim == len(shape) and radii.shape[axis] == 1:  # as keepdims=True leaves it
        radii = radii.squeeze(axis)
    rows = shape[:axis] + shape[axis + 1 :]
    try:
        return np.broadcast_to(radii, rows).flatten() if radii.ndim else radii.flatten()
    except ValueError:
        raise InputError(
            f"radius has shape {given.shape}, but one radius a row needs shape {rows}"
        ) from None


def checked_weights(weights: Any, shape: tuple[int, ...], axis: int) -> Vector:
    """One row of weights, or all the rows end to end."""
    w = real_array(weights, "weights")
    require_all(is_between(0, w, math.inf), w, "weights", "it must be finite and positive")
    w = w if w.dtype.hasobject else rounded(w)
    try:
        if w.ndim <= 1:
            return flat_rows(np.broadcast_to(w, shape[axis]))
        return flat_rows(axis_last(np.broadcast_to(w, shape), axis))
    except ValueError:
        raise InputError(
            f"weights has shape {w.shape}, but y needs {(shape[axis],)} or {shape}"
        ) from None


def require_valid_entries(y: Vector, axis: int, absolute: bool) -> None:
    """Refuse NaN and infinities, save for -inf as a mask in a simplex that it does not fill."""
    finite = is_between(-math.inf, y, math.inf)
    if absolute:
        require_all(finite, y, "y", "it must be finite")
        return
    require_all(finite | (y == -math.inf), y, "y", "it must be finite, or -inf to mask it")
    if (empty := ~finite.any(axis=axis)).any():
        index = first(empty)
        row = place("y", (*index[:axis], ":", *index[axis:])) if index else "y"
        raise InputError(f"every entry of {row} is -inf: at least one must not be masked")
