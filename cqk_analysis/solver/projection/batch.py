"""Projecting many rows in floats: each goes to the quickest method that is right for it."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import compiled
from cqk_analysis.solver.projection.capped_rows import project_capped_rows
from cqk_analysis.solver.projection.constraint import Constraint
from cqk_analysis.solver.projection.long_rows import project_long_row, project_long_weighted_row
from cqk_analysis.solver.projection.outcomes import UNDONE
from cqk_analysis.solver.projection.plain_rows import project_plain_rows, room_needed
from cqk_analysis.solver.projection.row_layout import flat_rows
from cqk_analysis.solver.projection.tiles import side_by_side, tiles
from cqk_analysis.solver.projection.tiny_rows import TINY, project_tiny_rows
from cqk_analysis.solver.projection.weighted_rows import project_weighted_rows
from cqk_analysis.solver.shared.lanes import WIDTH
from cqk_analysis.solver.shared.threads import PIECE, over_pieces, thread_count

_LONGEST_SHORT_ROW = 120_000
_LONGEST_SHORT_WEIGHTED_ROW = 3_000
_COST_OF_A_ROW = 50  # in entries
_SHARE = 1 << 17  # the entries that a thread takes at a time


def project_in_floats(y: Vector, constraint: Constraint, x: Vector, threads: int | None) -> Vector:
    """Project a grid of rows, as `Layout.stacked` makes, and return the outcome of each."""
    outer, inner, n = y.shape
    outcomes = np.zeros(count := outer * inner, np.uint8)
    threads = thread_count(threads, y.size + _COST_OF_A_ROW * count)
    across, within = (1, threads) if n > 2 * PIECE else (threads, 1)

    def project(source: Vector, target: Vector, rows: slice) -> None:
        _project_rows(source, n, constraint.of_rows(rows), target, outcomes[rows], within)

    def project_share(first: int, last: int) -> None:
        project(flat_y[first * n : last * n], flat_x[first * n : last * n], slice(first, last))

    is_direct = x.flags.c_contiguous
    if (
        not is_direct
        and (wide_y := side_by_side(y)) is not None
        and (wide_x := side_by_side(x)) is not None
    ):

        def project_tiles(first: int, last: int) -> None:
            for tile in tiles(wide_y, wide_x, first, last):
                project(*tile)

        over_pieces(project_tiles, count, across, math.ceil(count / across))
        return outcomes
    flat_y, flat_x = flat_rows(y), x.ravel() if is_direct else np.empty(x.size, x.dtype)
    if across == 1:
        _project_rows(flat_y, n, constraint, flat_x, outcomes, within)
    else:
        over_pieces(project_share, count, across, 1 + _SHARE // n)
    if not is_direct:
        x[...] = flat_x.reshape(x.shape)
    return outcomes


def project_plain(
    y: Vector, n: int, radii: Vector, absolute: bool, x: Vector, outcomes: Vector, threads: int
) -> int:
    """Project rows with no weights or caps that lie end to end, and count those left UNDONE."""
    if n <= TINY:
        return compiled(project_tiny_rows)(y, n, radii, absolute, x, outcomes)
    if n <= _LONGEST_SHORT_ROW:
        room = np.empty(room_needed(n))
        return compiled(project_plain_rows)(y, n, radii, absolute, x, outcomes, room)
    undone = 0
    for row in range(len(outcomes)):
        span, radius = slice(row * n, row * n + n), float(radii[row % len(radii)])
        if not project_long_row(y[span], radius, absolute, x[span], threads):
            outcomes[row], undone = UNDONE, undone + 1
    return undone


def _project_rows(
    y: Vector, n: int, constraint: Constraint, x: Vector, outcomes: Vector, threads: int
) -> None:
    """For rows that lie end to end."""
    radii, absolute, w, caps = constraint
    if caps is not None:
        room = np.empty((2, n + WIDTH))
        compiled(project_capped_rows)(y, flat_rows(caps), n, radii, x, outcomes, room[0], room[1])
    elif w is None:
        project_plain(y, n, radii, absolute, x, outcomes, threads)
    elif n <= _LONGEST_SHORT_WEIGHTED_ROW:
        compiled(project_weighted_rows)(y, flat_rows(w), n, radii, absolute, x, outcomes)
    else:
        for row in range(len(outcomes)):
            span, radius = slice(row * n, row * n + n), float(radii[row % len(radii)])
            own = flat_rows(w[row % len(w)])
            if not project_long_weighted_row(y[span], own, radius, absolute, x[span], threads):
                outcomes[row] = UNDONE
