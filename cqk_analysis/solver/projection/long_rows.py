"""Rows too long for the cache, which threads can share. Each function says if it succeeded."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector, read_only
from cqk_analysis.runtime.compiling import compiled
from cqk_analysis.solver.one_sided import Ramps
from cqk_analysis.solver.one_sided.writing import write_surplus
from cqk_analysis.solver.projection import weighted_rows
from cqk_analysis.solver.projection.outcomes import SAFE_RADII
from cqk_analysis.solver.projection.plain_rows import (
    find_level,
    find_peaks,
    project_plain_rows,
    room_needed,
    write_row,
)
from cqk_analysis.solver.projection.tiny_rows import Level
from cqk_analysis.solver.shared.threads import PIECE, over_pieces

_MARGIN = 1e-12
_GLANCE = 160  # entries


def project_long_row(y: Vector, radius: float, absolute: bool, out: Vector, threads: int) -> bool:
    """A sparse row is read once, and a dense one twice."""
    n = len(y)
    is_safe = SAFE_RADII[0] < radius < SAFE_RADII[1]
    if is_safe and _looks_dense(y, radius, absolute):
        return _project_dense_row(y, radius, absolute, out, threads)
    room = np.empty(room_needed(n))
    if n <= 2 * PIECE or not is_safe:
        radii, outcome = np.array([radius]), np.zeros(1, np.uint8)
        return not compiled(project_plain_rows)(y, n, radii, absolute, out, outcome, room)
    find, write = compiled(find_peaks), compiled(write_row)
    tops, masses = zip(
        *over_pieces(lambda i, j: find(y, 0, i, j, absolute, room), n, threads), strict=True
    )
    if not (math.isfinite(top := max(tops)) and sum(masses) >= 0):
        return False
    level = Level(0.0, 0.0, 0.0)
    if not absolute or sum(masses) > radius:
        level = compiled(find_level)(y, 0, n, absolute, top, radius, room)
    over_pieces(lambda i, j: write(y, 0, i, j, absolute, level, room, out), n, threads)
    return True


def _looks_dense(y: Vector, radius: float, absolute: bool) -> bool:
    """Whether more than about one entry in a hundred will be other than 0."""
    sample = y[:: len(y) // _GLANCE | 1]
    floor, *highest = np.sort(np.abs(sample) if absolute else sample)[-3:].tolist()
    return sum(value - floor for value in highest) * len(y) < radius * len(sample)


def _project_dense_row(y: Vector, radius: float, absolute: bool, out: Vector, threads: int) -> bool:
    root = Ramps(None, y, False, radius, absolute).root(threads)
    if math.isnan(root.residual):
        return False
    if absolute and root.tau * root.weight <= 2.0**-50 * radius:  # inside, to within rounding
        out[:] = y
        return True
    write, pivot, drop = compiled(write_surplus), root.pivot, root.drop
    over_pieces(lambda i, j: write(None, y, pivot, drop, absolute, out, i, j), len(y), threads)
    return True


def project_long_weighted_row(
    y: Vector, w: Vector, radius: float, absolute: bool, out: Vector, threads: int
) -> bool:
    """The rounded ratios y / w rule out most entries, and the rest are projected with care."""
    project, radii = compiled(weighted_rows.project_weighted_rows), np.array([radius])
    outcome = np.zeros(1, np.uint8)
    if not 0 < radius <= weighted_rows.SAFE_RADII[1]:
        return not project(y, w, len(y), radii, absolute, out, outcome)
    lightest, heaviest = weighted_rows.SAFE_WEIGHTS
    if not lightest < w.min() <= w.max() < heaviest:
        return False
    with np.errstate(over="ignore"):
        ratios = (np.abs(y) if absolute else y) / w
    root = Ramps(read_only(w * w), read_only(ratios), False, radius).root(threads)
    if math.isnan(root.residual) or not root.weight:
        return False
    kept = np.flatnonzero(ratios >= root.tau - _MARGIN * root.scale / root.weight)
    x = np.empty(len(kept), out.dtype)
    if project(read_only(y[kept]), read_only(w[kept]), len(kept), radii, absolute, x, outcome):
        return False
    out[:] = 0.0
    out[kept] = x
    return True
