"""The two public projections."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import compiled
from cqk_analysis.solver.projection.arguments import (
    axis_last,
    checked_axis,
    checked_radii,
    checked_weights,
    flat_rows,
    require_valid_entries,
)
from cqk_analysis.solver.projection.batch import LONGEST_SHORT_ROW, Batch
from cqk_analysis.solver.projection.short_rows import project_short_rows
from cqk_analysis.solver.shared.arrays import FLOAT32, FLOAT64, first, place, real_array
from cqk_analysis.solver.shared.outputs import deliver, require_out, room_for
from cqk_analysis.solver.shared.rounding import out_of_range

_LARGEST_FLOAT32 = float(np.finfo(np.float32).max)


def project_simplex(
    y: Any,
    radius: Any = 1.0,
    weights: Any = None,
    axis: int = -1,
    out: Vector | None = None,
    *,
    threads: int | None = None,
) -> Vector:
    """The nearest x to `y` with x >= 0 and sum(weights * x) = radius, for each row along `axis`.

    Each entry is within 1e-14 * radius of the exact answer, however large `y` is (with weights,
    each weights * x is). An entry of -inf is masked, and gets 0. float32 stays float32.

    `radius` may have one entry a row. `weights` has one entry a position along `axis`, or
    broadcasts to the shape of `y`. `out` may be `y`. The result does not depend on `threads`.

    >>> project_simplex([1e17, 2e17]).tolist()
    [0.0, 1.0]
    >>> project_simplex([[2, 2.5], [0, -float("inf")]], radius=[1, 3]).tolist()
    [[0.25, 0.75], [3.0, 0.0]]
    """
    return _project(y, radius, weights, axis, out, threads, False)


def project_l1_ball(
    y: Any,
    radius: Any = 1.0,
    weights: Any = None,
    axis: int = -1,
    out: Vector | None = None,
    *,
    threads: int | None = None,
) -> Vector:
    """The nearest x to `y` with sum(weights * |x|) <= radius, for each row along `axis`.

    A row inside the ball comes back unchanged. The arguments and the accuracy are those of
    `project_simplex`, except that every entry must be finite.

    >>> project_l1_ball([3, -2, 0.5], radius=2).tolist()
    [1.5, -0.5, 0.0]
    """
    return _project(y, radius, weights, axis, out, threads, True)


def _project(
    y: Any,
    radius: Any,
    weights: Any,
    axis: int,
    out: Vector | None,
    threads: int | None,
    absolute: bool,
) -> Vector:
    y = real_array(y, "y")
    shape, dtype = y.shape, FLOAT64 if y.dtype.hasobject else y.dtype
    if out is not None:
        require_out(out, shape, dtype)
    if weights is None and axis == -1 and threads in (None, 1):
        x = _one_short_row(y, radius, absolute, dtype if out is None else out.dtype)
        if x is not None:
            return x if out is None else deliver(x, out)
    axis = checked_axis(axis, shape)
    radii = checked_radii(radius, shape, axis)
    w = None if weights is None else checked_weights(weights, shape, axis)
    out = np.empty_like(y, dtype) if out is None else out
    rows, target = flat_rows(axis_last(y, axis)), axis_last(out, axis)
    may_overflow = w is not None or (dtype == FLOAT32 and (radii > _LARGEST_FLOAT32).any())
    # A lone row is read in full before it is written, so a refusal leaves it as it was.
    in_place = out is y and y.size == shape[axis] and not may_overflow
    room = room_for(target) if in_place else room_for(target, rows, w)
    batch = Batch(rows, w, shape[axis], radii, absolute, room.ravel())
    if left := batch.project_in_floats(threads):
        require_valid_entries(y, axis, absolute)
        for row in left:
            batch.project_exactly(row)
    if (left or may_overflow) and (infinite := np.isinf(room)).any():
        raise out_of_range(place("x", first(np.moveaxis(infinite, -1, axis))))
    deliver(room, target)
    return out


def _one_short_row(y: Vector, radius: Any, absolute: bool, dtype: DTypeLike) -> Vector | None:
    """The commonest call, in which laying out the arguments would cost more than the work."""
    if y.ndim != 1 or y.dtype.hasobject or not 0 < len(y) <= LONGEST_SHORT_ROW:
        return None
    if not isinstance(radius, (float, int)) or not 0 <= radius <= _LARGEST_FLOAT32:
        return None
    x, radii = np.empty(len(y), dtype), _one_radius(radius)
    return (
        x if compiled(project_short_rows)(flat_rows(y), len(y), radii, absolute, x, 0, 1) else None
    )


@lru_cache(maxsize=16)
def _one_radius(radius: float) -> Vector:
    return np.array([radius], np.float64)
