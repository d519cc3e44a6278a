"""The simplex's options, each turned into a plainer projection or a check on one."""

import math

import numpy as np
from numpy.typing import NDArray

from cqk_analysis.core.rationals import Rational, exact
from cqk_analysis.core.vectors import Vector, capacity_slack, exact_dot
from cqk_analysis.errors import InputError
from cqk_analysis.notation import abbreviate
from cqk_analysis.solver.projection.constraint import Constraint
from cqk_analysis.solver.projection.row_layout import Layout
from cqk_analysis.solver.shared.arrays import rational_array


def only_largest(y: Vector, count: int) -> Vector:
    """Rows with all but their `count` largest entries masked. Of equal entries, the first stay.

    Where the set treats all positions alike, some nearest point with so few nonzeros uses these.
    """
    if count >= (n := y.shape[-1]):
        return y
    floor = np.partition(y, n - count, axis=-1)[..., n - count, None]
    with np.errstate(invalid="ignore"):
        dropped = y < floor
    if dropped.size - np.count_nonzero(dropped) > count * floor.size:
        tied = y == floor
        spare = count - (y > floor).sum(axis=-1, keepdims=True)
        dropped |= tied & (tied.cumsum(axis=-1) > spare)
    kind = object if y.dtype.kind in "iu" else y.dtype
    return np.where(dropped, np.array(-math.inf, kind), y)


def within_budget(y: Vector, constraint: Constraint) -> tuple[Vector, Constraint]:
    """Rows and a constraint with the projection that a sum of at most the radius gives.

    No entry then grows. So without caps this is the ball for max(y, 0), and with them that is one
    more cap, under which a row that falls short of the radius is left as it is.
    """
    with np.errstate(invalid="ignore"):
        positive = np.where(y < 0, 0, y) if y.dtype.hasobject else np.maximum(y, 0)
        if (caps := (constraint if y.dtype.hasobject else constraint.rounded()).caps) is None:
            return positive, constraint._replace(absolute=True)
        limits = np.minimum(positive.reshape(-1, y.shape[-1]), caps)
    return positive, constraint._replace(caps=limits)


def require_capacity(
    y: Vector, constraint: Constraint, rows: NDArray[np.intp], layout: Layout, *given: object
) -> None:
    """Refuse any of these `rows` of the matrix y whose caps cannot hold its radius.

    `given` are the caps and the radius as the user passed them, whose rounding is forgiven.
    """
    own = constraint.of_rows(rows)
    floats, present = own.rounded(), y[rows] > -math.inf
    assert own.caps is not None
    assert floats.caps is not None
    with np.errstate(over="ignore"):
        capacity = np.where(present, floats.caps, 0.0).sum(axis=-1)
    slack = capacity_slack(layout.n, *given)
    are_floats = all(a.dtype.kind == "f" and a.itemsize <= 8 for a in (own.caps, own.radii))
    whole = not slack and are_floats and (own.caps == np.rint(own.caps)).all()
    if slack or (whole and capacity.max() < 2**53):
        doubtful = np.flatnonzero(floats.radii - capacity > slack * floats.radii)
    elif len(own.caps) == len(own.radii) == 1:  # rows differ only in their masks
        masks = np.packbits(present, axis=-1)
        doubtful = np.sort(np.unique(masks.view(f"V{masks.shape[1]}"), return_index=True)[1])
    else:
        doubtful = np.arange(len(rows))
    for k in doubtful.tolist():
        radius = exact(own.radii[k % len(own.radii)])
        held = _capacity(own.caps[k % len(own.caps)], present[k])
        if held is not None and held * (1 + exact(slack)) < radius:
            raise InputError(
                f"upper allows {layout.row_name('x', rows[k])} a sum of {abbreviate(held, 17)} at"
                f" most, but the radius is {abbreviate(radius, 17)}: raise the caps, or pass"
                " at_most=True"
            )


def _capacity(caps: Vector, present: Vector) -> Rational | None:
    """The exact sum of the caps that are `present`, or None if it is infinite."""
    counts = present.astype(np.float64)
    if not caps.strides[0]:  # one number, broadcast
        caps, counts = caps[:1], counts.sum(keepdims=True)
    caps, counts = caps[counts > 0], counts[counts > 0]
    if (caps == math.inf).any():
        return None
    return exact_dot(rational_array(caps, "upper") if caps.itemsize > 8 else caps, counts)
