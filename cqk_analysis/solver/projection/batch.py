"""Projecting many rows in floats: each goes to the quickest method that is right for it."""

import numpy as np

from cqk_analysis.core.vectors import Vector, read_only
from cqk_analysis.runtime.compiling import compiled
from cqk_analysis.solver.projection.capped_rows import project_capped_rows
from cqk_analysis.solver.projection.constraint import Constraint
from cqk_analysis.solver.projection.layout import copy_rows, flat_rows
from cqk_analysis.solver.projection.long_rows import project_long_row, project_long_weighted_row
from cqk_analysis.solver.projection.outcomes import DONE, UNDONE
from cqk_analysis.solver.projection.plain_rows import project_plain_rows, room_needed
from cqk_analysis.solver.projection.weighted_rows import project_weighted_rows
from cqk_analysis.solver.shared.lanes import WIDTH
from cqk_analysis.solver.shared.threads import PIECE, over_pieces, thread_count

LONGEST_SHORT_ROW = 120_000
_LONGEST_SHORT_WEIGHTED_ROW = 3_000
_COST_OF_A_ROW = 50  # in entries
_SHARE = 1 << 17  # the entries that a thread takes at a time
_TILE = 1 << 16  # those that are copied at a time, so that they stay in the cache
_FEWEST_IN_A_TILE = 16  # rows that lie side by side share cache lines


def project_in_floats(y: Vector, constraint: Constraint, x: Vector, threads: int | None) -> Vector:
    """Project a grid of rows, as `Layout.stacked` makes, and return the outcome of each."""
    outer, inner, n = y.shape
    outcomes = np.zeros(outer * inner, np.uint8)
    threads = thread_count(threads, y.size + _COST_OF_A_ROW * len(outcomes))
    across, within = (1, threads) if n > 2 * PIECE else (threads, 1)

    def project(source: Vector, target: Vector, first: int, last: int) -> None:
        rows = slice(first, last)
        _project_rows(source, n, constraint.of_rows(rows), target, outcomes[rows], within)

    def project_share(first: int, last: int) -> None:
        project(flat_y[first * n : last * n], flat_x[first * n : last * n], first, last)

    def project_tiles(first: int, last: int) -> None:
        room = np.empty(min(size, last - first) * n, x.dtype)
        while first < last:
            (i, j), count = divmod(first, inner), min(size, last - first)
            whole = count // inner if j == 0 else 0
            part = np.s_[i : i + whole] if whole else np.s_[i : i + 1, j : j + count]
            tile = room[: y[part].size].reshape(y[part].shape)
            compiled(copy_rows)(read_only(y[part]), tile)
            project(flat_rows(tile), tile.ravel(), first, first + tile.size // n)
            compiled(copy_rows)(read_only(tile), x[part])
            first += tile.size // n

    if x.flags.c_contiguous and (y.flags.c_contiguous or abs(y.strides[2]) <= y.itemsize):
        flat_y, flat_x = flat_rows(y), x.ravel()
        if across == 1:
            _project_rows(flat_y, n, constraint, flat_x, outcomes, within)
        else:
            over_pieces(project_share, len(outcomes), across, 1 + _SHARE // n)
    else:
        size = max(_TILE // n, _FEWEST_IN_A_TILE)
        over_pieces(project_tiles, len(outcomes), across, -(len(outcomes) // -across))
    return outcomes


def _project_rows(
    y: Vector, n: int, constraint: Constraint, x: Vector, outcomes: Vector, threads: int
) -> None:
    """For rows that lie end to end."""
    radii, absolute, w, caps = constraint
    if caps is not None:
        room = np.empty((2, n + WIDTH))
        compiled(project_capped_rows)(y, flat_rows(caps), n, radii, x, outcomes, room[0], room[1])
    elif w is None and n <= LONGEST_SHORT_ROW:
        compiled(project_plain_rows)(y, n, radii, absolute, x, outcomes, np.empty(room_needed(n)))
    elif w is not None and n <= _LONGEST_SHORT_WEIGHTED_ROW:
        compiled(project_weighted_rows)(y, flat_rows(w), n, radii, absolute, x, outcomes)
    else:
        for row in range(len(outcomes)):
            span, radius = slice(row * n, row * n + n), float(radii[row % len(radii)])
            if w is None:
                done = project_long_row(y[span], radius, absolute, x[span], threads)
            else:
                own = flat_rows(w[row % len(w)])
                done = project_long_weighted_row(y[span], own, radius, absolute, x[span], threads)
            outcomes[row] = DONE if done else UNDONE
