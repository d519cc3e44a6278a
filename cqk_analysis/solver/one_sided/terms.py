"""Reading terms in compiled code. Weights of None are all ones, and no weight is then read."""

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.shared.numerics import Index


@kernel(inline=True, borrows=True)
def weight_at(w: Vector | None, i: Index) -> float:
    if w is None:
        return 1.0
    return float(w[i])


@kernel(inline=True, borrows=True)
def copy_weight(w: Vector | None, i: Index, into: Vector, slot: Index) -> None:
    if w is not None:
        into[slot] = w[i]


@kernel()
def room_like(w: Vector | None, length: int) -> Vector:
    return np.empty(0 if w is None else length)


@kernel(inline=True)
def or_unit(w: Vector | None, room: Vector) -> Vector | None:
    if w is None:
        return None
    return room


@kernel(inline=True, borrows=True)
def value_at(b: Vector, i: Index, absolute: bool) -> float:
    """b[i] in float64, or its magnitude."""
    value = np.float64(b[i])
    return abs(value) if absolute else value
