"""Projecting many rows: each goes to the quickest method that is right for it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import compiled
from cqk_analysis.solver.projection.exact_rows import exact_projection
from cqk_analysis.solver.projection.long_rows import project_long_row, project_long_weighted_row
from cqk_analysis.solver.projection.short_rows import project_short_rows
from cqk_analysis.solver.projection.weighted_rows import project_weighted_rows
from cqk_analysis.solver.shared.threads import over_pieces, thread_count

LONGEST_SHORT_ROW = 30_000
_LONGEST_SHORT_WEIGHTED_ROW = 3_000
_COST_OF_A_ROW = 50  # in entries
_PIECE = 1 << 17


class Batch(NamedTuple):
    """Rows of `n`, end to end. `w` holds one row or all, and `radii` one radius or one a row."""

    y: Vector
    w: Vector | None
    n: int
    radii: Vector
    absolute: bool
    out: Vector

    def project_in_floats(self, threads: int | None) -> Sequence[int]:
        """Write every row that floats can be trusted with, and return the others."""
        y, w, n = self[:3]
        rows = len(y) // n
        if y.dtype.hasobject or (w is not None and w.dtype.hasobject):
            return range(rows)
        if n > (LONGEST_SHORT_ROW if w is None else _LONGEST_SHORT_WEIGHTED_ROW):
            count = thread_count(threads, n)
            return [row for row in range(rows) if not self._long_row(row, count)]
        count = thread_count(threads, len(y) + _COST_OF_A_ROW * rows)
        if count == 1:
            return self._short_rows(0, rows)
        pieces = over_pieces(self._short_rows, rows, count, 1 + _PIECE // n)
        return [row for piece in pieces for row in piece]

    def project_exactly(self, row: int) -> None:
        """Write one row, which must be valid."""
        y, w, radius, out = self._row(row)
        with np.errstate(over="ignore"):
            out[:] = exact_projection(y, w, radius, self.absolute)

    def _short_rows(self, row: int, last: int) -> list[int]:
        y, w, n, radii, absolute, out = self
        left: list[int] = []
        while True:
            if w is None:
                row = compiled(project_short_rows)(y, n, radii, absolute, out, row, last)
            else:
                row = compiled(project_weighted_rows)(y, w, n, radii, absolute, out, row, last)
            if row == last:
                return left
            left.append(row)
            row += 1

    def _long_row(self, row: int, threads: int) -> bool:
        y, w, radius, out = self._row(row)
        if w is None:
            return project_long_row(y, radius, self.absolute, out, threads)
        return project_long_weighted_row(y, w, radius, self.absolute, out, threads)

    def _row(self, row: int) -> tuple[Vector, Vector | None, float, Vector]:
        y, w, n, radii, _, out = self
        span = slice(row * n, row * n + n)
        weights = w if w is None or len(w) == n else w[span]
        return y[span], weights, float(radii[row % len(radii)]), out[span]
