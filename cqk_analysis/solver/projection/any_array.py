"""The general call: read the arguments, project in floats, then see to the rows that are left."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cqk_analysis.core.containers import plain_array
from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError, require_integer
from cqk_analysis.solver.projection.batch import project_in_floats
from cqk_analysis.solver.projection.constraint import Constraint
from cqk_analysis.solver.projection.exact_rows import (
    cause_of_rationals,
    exact_projection,
    in_floats,
)
from cqk_analysis.solver.projection.one_row import LARGEST_FLOAT32
from cqk_analysis.solver.projection.outcomes import DONE, UNDONE
from cqk_analysis.solver.projection.row_layout import Layout
from cqk_analysis.solver.projection.validation import (
    checked_caps,
    checked_radii,
    checked_weights,
    require_valid_entries,
)
from cqk_analysis.solver.projection.variants import only_largest, require_capacity, within_budget
from cqk_analysis.solver.shared.arrays import (
    FLOAT32,
    FLOAT64,
    first,
    place,
    real_array,
    warn_of_rationals,
)
from cqk_analysis.solver.shared.outputs import require_out
from cqk_analysis.solver.shared.rounding import out_of_range


class Options(NamedTuple):
    """Which set is meant, as the user gave it."""

    is_ball: bool
    upper: object = None
    at_most: bool = False
    max_nonzero: int | None = None
    zero_if_masked: bool = False


def project_array(
    given: object,
    radius: object,
    weights: object,
    axis: object,
    out: Vector | None,
    threads: int | None,
    options: Options,
) -> Vector:
    """Either projection, with any arguments."""
    array = given if type(given) is np.ndarray else plain_array(given, "y")
    y = array if array.dtype.char == "g" else real_array(array, "y", wide=True)
    if out is None:
        out = np.empty_like(y, FLOAT32 if y.dtype == FLOAT32 and array.itemsize == 4 else FLOAT64)
    else:
        require_out(out, y.shape, FLOAT32 if y.dtype == FLOAT32 else FLOAT64)
    layout = Layout.of(y.shape, axis)
    constraint, rows = _constraint(given, radius, weights, layout, options), layout.stacked(y)
    if options.max_nonzero is not None:
        rows = only_largest(rows, require_integer("max_nonzero", options.max_nonzero, 1))
    if options.at_most:
        if not options.zero_if_masked and (y.dtype.hasobject or y.min(initial=0) == -math.inf):
            _masked_rows(y, layout, options)  # a budget hides them
        rows, constraint = within_budget(rows, constraint)
    floats = constraint.rounded()
    may_overflow = weights is not None or (
        out.dtype == FLOAT32 and not (floats.radii <= LARGEST_FLOAT32).all()
    )
    # A lone plain row is read in full before it is written, so a refusal leaves it as it was.
    is_plain = not may_overflow and options.upper is None
    in_place = out is y and y.size == layout.n and y.flags.carray and is_plain
    x = _room(out, layout, constraint.weights, constraint.caps, None if in_place else y)
    if (machine := in_floats(rows, constraint, floats)) is None:
        outcomes = np.full(y.size // layout.n, UNDONE, np.uint8)
    else:
        outcomes = project_in_floats(machine, floats, x, threads)
    if np.count_nonzero(outcomes):
        if UNDONE in outcomes:
            masked = _masked_rows(y, layout, options)
            x[masked.reshape(x.shape[:2])], outcomes[masked] = 0.0, DONE
        if options.upper is not None and not options.at_most and outcomes.any():
            matrix, tight = rows.reshape(-1, layout.n), np.flatnonzero(outcomes)
            require_capacity(matrix, constraint, tight, layout, options.upper, radius)
        if UNDONE in outcomes:
            _project_exactly(rows, constraint, x, np.flatnonzero(outcomes == UNDONE))
            may_overflow = True
    if may_overflow and (infinite := np.isinf(x)).any():
        raise out_of_range(place("x", first(layout.unstacked(infinite))))
    if not np.may_share_memory(x, out):
        out[...] = layout.unstacked(x)
    return out


def _constraint(
    y: object, radius: object, weights: object, layout: Layout, options: Options
) -> Constraint:
    reason = "the best entries to use need not be the largest"
    if weights is not None and options.upper is not None:
        raise InputError("weights and upper cannot be combined: solve_knapsack takes both")
    if weights is not None and options.max_nonzero is not None:
        raise InputError(f"weights and max_nonzero cannot be combined: {reason}")
    radii = checked_radii(radius, y, layout, options.is_ball or options.at_most)
    w = None if weights is None else checked_weights(weights, y, layout)
    caps = None if options.upper is None else checked_caps(options.upper, y, layout)
    if options.max_nonzero is not None and caps is not None and _differ_in_a_row(caps):
        raise InputError(f"max_nonzero needs one upper for a whole row, or else {reason}")
    return Constraint(radii, options.is_ball, w, caps)


def _differ_in_a_row(caps: Vector) -> bool:
    return caps.strides[1] != 0 and bool((caps != caps[:, :1]).any())


def _room(out: Vector, layout: Layout, *inputs: Vector | None) -> Vector:
    """A grid of rows to write while `inputs` are read: a view of `out` if that is safe."""
    x = layout.stacked(np.asarray(out))
    overlaps = any(source is not None and np.may_share_memory(x, source) for source in inputs)
    return np.empty_like(x) if overlaps or not x.flags.aligned else x


def _masked_rows(y: Vector, layout: Layout, options: Options) -> Vector:
    """Which rows are wholly masked, having refused bad entries, and those rows if that is due."""
    require_valid_entries(y, not options.is_ball)
    masked: Vector = (y == -math.inf).all(axis=layout.axes).ravel()
    if not options.zero_if_masked and masked.any():
        raise InputError(
            f"every entry of {layout.row_name('y', int(masked.argmax()))} is -inf: at least one"
            ' must not be masked, unless all_masked is "zero"'
        )
    return masked


def _project_exactly(y: Vector, constraint: Constraint, x: Vector, rows: NDArray[np.intp]) -> None:
    warn_of_rationals(cause_of_rationals(y, constraint), len(rows) * y.shape[2])
    for row in rows.tolist():
        index = divmod(row, y.shape[1])
        with np.errstate(over="ignore"):
            x[index] = exact_projection(y[index], constraint.of_rows(slice(row, row + 1)))
