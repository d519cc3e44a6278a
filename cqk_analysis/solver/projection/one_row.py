"""The commonest call, in which laying out the arguments would cost more than the work."""

import math
import sys
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.solver.projection.batch import project_plain
from cqk_analysis.solver.projection.exact_rows import HARMLESS
from cqk_analysis.solver.projection.row_layout import flat_rows
from cqk_analysis.solver.shared.arrays import FLOAT32, FLOAT64, real_array
from cqk_analysis.solver.shared.threads import PIECE

LARGEST_FLOAT32 = float(np.finfo(np.float32).max)
_NUMBERS = (int, np.floating, Fraction, Decimal)
_UNREAD = np.zeros(1, np.uint8)  # the row's outcome, which the count of undone rows also tells


def project_one_row(
    y: object, radius: object, axis: object, out: Vector | None, threads: int | None, absolute: bool
) -> Vector | None:
    """The projection of a plain vector, or None if anything about the call is unusual."""
    if type(y) is list and len(y) < 100 and set(map(type, y)) <= {int, float}:
        y = real_array(y, "y", wide=True)
    if type(y) is not np.ndarray or y.ndim != 1 or not 0 < (n := len(y)) <= PIECE:
        return None
    if type(axis) is not int or not -1 <= axis <= 0 or threads not in (None, 1):
        return None
    if type(radius) is not float:
        if not isinstance(radius, _NUMBERS):
            return None
        try:
            radius = float(radius)
        except (OverflowError, ValueError):
            return None
    if not 0 < radius <= (math.inf if absolute else sys.float_info.max):
        return None
    if (dtype := y.dtype) is not FLOAT64:
        if dtype.char == "g" and n < 1000 and np.abs(y).max() < HARMLESS * min(radius, 1e300):
            y, dtype = y.astype(FLOAT64), FLOAT64
        elif dtype is not FLOAT32 or (radius > LARGEST_FLOAT32 and not absolute):
            return None
    if out is None:
        out = np.empty(n, dtype)
    elif not _is_ready(out, y):
        return None
    return (
        None if project_plain(flat_rows(y), n, _radii(radius), absolute, out, _UNREAD, 1) else out
    )


def _is_ready(out: Vector, y: Vector) -> bool:
    """Whether a kernel can write to `out` as it reads `y`."""
    if type(out) is not np.ndarray or out.dtype is not y.dtype or out.shape != y.shape:
        return False
    return out.flags.carray and (out is y or not np.may_share_memory(out, y))


@lru_cache(maxsize=16)
def _radii(radius: float) -> Vector:
    return np.array([radius])
