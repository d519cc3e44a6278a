"""The set onto which rows are projected."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cqk_analysis.core.vectors import Vector
from cqk_analysis.solver.shared.arrays import FLOAT64, rounded


class Constraint(NamedTuple):
    """sum(weights * x) = radius and 0 <= x <= caps; or if `absolute`, sum(weights * |x|) <= radius.

    Each array has one entry, or row, for every row of y, or else a single one for them all.
    """

    radii: Vector
    absolute: bool
    weights: Vector | None = None
    caps: Vector | None = None

    def of_rows(self, rows: slice | NDArray[np.intp]) -> "Constraint":
        """The part that concerns some `rows`."""

        def part(array: Vector) -> Vector:
            return array if len(array) == 1 else array[rows]

        radii, absolute, w, caps = self
        return Constraint(
            part(radii), absolute, w if w is None else part(w), caps if caps is None else part(caps)
        )

    def rounded(self) -> "Constraint":
        """The same in float64."""
        radii, absolute, w, caps = self
        return Constraint(
            rounded(radii),
            absolute,
            w if w is None else _rounded_rows(w),
            caps if caps is None else _rounded_rows(caps),
        )


def _rounded_rows(matrix: Vector) -> Vector:
    """A number that was broadcast is rounded only once."""
    if matrix.dtype == FLOAT64:
        return matrix
    distinct = matrix[tuple(slice(None if stride else 1) for stride in matrix.strides)]
    return np.broadcast_to(rounded(distinct), matrix.shape)
