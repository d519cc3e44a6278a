"""The `out=` argument."""

from typing import Any

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError
from cqk_analysis.solver.shared.arrays import FLOAT64


def require_out(out: Any, shape: tuple[int, ...], narrowest: np.dtype[Any] = FLOAT64) -> None:
    """Refuse an `out` that cannot hold a result of this shape without rounding it."""
    if not isinstance(out, np.ndarray):
        raise InputError(f"out must be a NumPy array, not {type(out).__name__}")
    if out.shape != shape:
        raise InputError(f"out has shape {out.shape}, but the result has shape {shape}")
    if out.dtype != narrowest and out.dtype != FLOAT64:
        raise InputError(f"out holds {out.dtype}, but the result is {narrowest}")
    if not out.flags.writeable:
        raise InputError("out is read-only")


def room_for(out: Vector, *inputs: Vector | None) -> Vector:
    """`out` if a kernel can write to it while it reads `inputs`, or else a fresh array like it."""
    direct = out.flags.carray
    for source in inputs:
        direct = direct and (source is None or not np.may_share_memory(out, source))
    # A subclass may not act as an array does: np.matrix stays two-dimensional when ravelled.
    return np.asarray(out) if direct else np.empty(out.shape, out.dtype)


def deliver(room: Vector, out: Vector) -> Vector:
    """`out`, holding what was written to `room`."""
    if room is not out:
        out[...] = room
    return out
