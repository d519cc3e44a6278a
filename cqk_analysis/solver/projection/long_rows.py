"""Rows too long for the cache, by sampling and bracketing. Each returns whether it succeeded."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector, read_only
from cqk_analysis.runtime.compiling import compiled
from cqk_analysis.solver.one_sided import Ramps
from cqk_analysis.solver.one_sided.writing import write_sparse_surplus
from cqk_analysis.solver.projection import short_rows, weighted_rows
from cqk_analysis.solver.shared.numerics import BLOCK
from cqk_analysis.solver.shared.threads import over_pieces

_MARGIN = 1e-12


def project_long_row(y: Vector, radius: float, absolute: bool, out: Vector, threads: int) -> bool:
    """One read of `y` to find the threshold, and one of the blocks that reach above it."""
    if not short_rows.SAFE_RADII[0] < radius < short_rows.SAFE_RADII[1]:
        project = compiled(short_rows.project_short_rows)  # which has the case of radius 0
        return project(y, len(y), np.array([radius]), absolute, out, 0, 1) == 1
    ceilings = np.full(len(y) // BLOCK + 1, math.inf)
    root = Ramps(None, y, False, radius, absolute, ceilings=ceilings).root(threads)
    if math.isnan(root.residual):
        return False
    if absolute and root.tau * root.weight <= 2.0**-50 * radius:  # inside, to within rounding
        out[:] = y
        return True
    write, pivot, drop = compiled(write_sparse_surplus), root.pivot, root.drop
    over_pieces(lambda i, j: write(y, ceilings, pivot, drop, absolute, out, i, j), len(y), threads)
    return True


def project_long_weighted_row(
    y: Vector, w: Vector, radius: float, absolute: bool, out: Vector, threads: int
) -> bool:
    """The rounded ratios y / w rule out most entries, and the rest are projected with care."""
    project, radii = compiled(weighted_rows.project_weighted_rows), np.array([radius])
    if not radius:
        return project(y, w, len(y), radii, absolute, out, 0, 1) == 1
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
    if not project(read_only(y[kept]), read_only(w[kept]), len(kept), radii, absolute, x, 0, 1):
        return False
    out[:] = 0.0
    out[kept] = x
    return True
