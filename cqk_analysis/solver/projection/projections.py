"""The two public projections."""

import math
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from numbers import Real
from typing import Literal, NamedTuple

import numpy as np

from cqk_analysis.core.containers import plain_array
from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError, require_choice, require_integer
from cqk_analysis.runtime.compiling import compiled
from cqk_analysis.solver.projection.arguments import (
    checked_caps,
    checked_radii,
    checked_weights,
    require_valid_entries,
)
from cqk_analysis.solver.projection.batch import LONGEST_SHORT_ROW, project_in_floats
from cqk_analysis.solver.projection.constraint import Constraint
from cqk_analysis.solver.projection.exact_rows import (
    cause_of_rationals,
    exact_projection,
    in_floats,
)
from cqk_analysis.solver.projection.layout import Layout, flat_rows
from cqk_analysis.solver.projection.outcomes import UNDONE
from cqk_analysis.solver.projection.plain_rows import project_plain_rows, room_needed
from cqk_analysis.solver.projection.variants import only_largest, require_capacity, within_budget
from cqk_analysis.solver.shared.arrays import (
    FLOAT32,
    FLOAT64,
    first,
    place,
    real_array,
    warn_of_rationals,
)
from cqk_analysis.solver.shared.outputs import deliver, require_out, room_for
from cqk_analysis.solver.shared.rounding import out_of_range

Axis = int | tuple[int, ...] | None

_LARGEST_FLOAT32 = float(np.finfo(np.float32).max)
_UNREAD = np.zeros(1, np.uint8)  # the outcome of a lone row, which its kernel also returns


def project_simplex(
    y: object,
    radius: object = 1.0,
    weights: object = None,
    axis: Axis = -1,
    out: Vector | None = None,
    *,
    threads: int | None = None,
    upper: object = None,
    at_most: bool = False,
    max_nonzero: int | None = None,
    all_masked: Literal["raise", "zero"] = "raise",
) -> Vector:
    """The nearest x to `y` with x >= 0 and sum(weights * x) = radius, for each row along `axis`.

    Each entry is within 1e-14 * radius of the exact answer, however large `y` is (with weights,
    each weights * x is). float32 stays float32. An entry of -inf is masked, and gets 0. A row of
    nothing else is refused, or with `all_masked="zero"` gets zeros.

    `upper` caps the entries, `at_most` lets the sum fall short of the radius, and `max_nonzero`
    limits how many entries are used. `radius` may have one entry a row. `weights` and `upper` have
    one entry a position along `axis`, or broadcast to the shape of `y`. `axis` may be a tuple, or
    None for the whole array. `out` may be `y`. The result does not depend on `threads`.

    >>> project_simplex([1e17, 2e17]).tolist()
    [0.0, 1.0]
    >>> project_simplex([[2, 2.5], [0, -float("inf")]], radius=[1, 3]).tolist()
    [[0.25, 0.75], [3.0, 0.0]]
    >>> project_simplex([3, 1.25, 1], upper=0.5).tolist()
    [0.5, 0.375, 0.125]
    """
    if all_masked != "raise":
        require_choice("all_masked", all_masked, ("raise", "zero"))
    if weights is upper is max_nonzero is None and at_most is False:
        if (x := _one_plain_row(y, radius, axis, out, threads, False)) is not None:
            return x
    elif not isinstance(at_most, bool | np.bool_):
        raise InputError(f"at_most must be True or False, not {at_most!r}")
    options = _Options(False, upper, bool(at_most), max_nonzero, all_masked == "zero")
    return _project(y, radius, weights, axis, out, threads, options)


def project_l1_ball(
    y: object,
    radius: object = 1.0,
    weights: object = None,
    axis: Axis = -1,
    out: Vector | None = None,
    *,
    threads: int | None = None,
) -> Vector:
    """The nearest x to `y` with sum(weights * |x|) <= radius, for each row along `axis`.

    A row inside the ball comes back unchanged, and the radius may be infinite. The arguments and
    the accuracy are those of `project_simplex`, except that every entry must be finite.

    >>> project_l1_ball([3, -2, 0.5], radius=2).tolist()
    [1.5, -0.5, 0.0]
    """
    if weights is None and (x := _one_plain_row(y, radius, axis, out, threads, True)) is not None:
        return x
    return _project(y, radius, weights, axis, out, threads, _Options(is_ball=True))


class _Options(NamedTuple):
    is_ball: bool
    upper: object = None
    at_most: bool = False
    max_nonzero: int | None = None
    zero_if_masked: bool = False


def _project(
    given: object,
    radius: object,
    weights: object,
    axis: Axis,
    out: Vector | None,
    threads: int | None,
    options: _Options,
) -> Vector:
    array = given if type(given) is np.ndarray else plain_array(given, "y")
    y = real_array(array, "y", wide=True)
    dtype = FLOAT32 if y.dtype == FLOAT32 and array.itemsize == 4 else FLOAT64
    if out is not None:
        require_out(out, y.shape, FLOAT32 if y.dtype == FLOAT32 else FLOAT64)
    layout = Layout.of(y.shape, axis)
    constraint = _constraint(given, radius, weights, layout, options)
    rows = layout.stacked(y)
    if options.max_nonzero is not None:
        rows = only_largest(rows, require_integer("max_nonzero", options.max_nonzero, 1))
    if options.at_most:
        if not options.zero_if_masked:
            _masked_rows(y, layout, options, quickly=True)
        rows, constraint = within_budget(rows, constraint)
    floats = constraint.rounded()
    out = np.empty_like(y, dtype) if out is None else out
    may_overflow = weights is not None or (
        out.dtype == FLOAT32 and not (floats.radii <= _LARGEST_FLOAT32).all()
    )
    # A lone plain row is read in full before it is written, so a refusal leaves it as it was.
    in_place = out is y and y.size == layout.n and not may_overflow and options.upper is None
    x = layout.stacked(np.asarray(out))
    inputs = (floats.weights, floats.caps, None if in_place and y.flags.carray else y)
    is_direct = x.flags.aligned and np.may_share_memory(x, out)
    if not is_direct or any(a is not None and np.may_share_memory(x, a) for a in inputs):
        x, is_direct = np.empty(x.shape, x.dtype), False
    if (machine := in_floats(rows, constraint, floats)) is None:
        outcomes = np.full(y.size // layout.n, UNDONE, np.uint8)
    else:
        outcomes = project_in_floats(machine, floats, x, threads)
    if np.count_nonzero(outcomes):
        undone = outcomes == UNDONE
        if undone.any():
            masked = _masked_rows(y, layout, options)
            x[masked.reshape(x.shape[:2])] = 0.0
            outcomes[masked], undone[masked] = 0, False
        if options.upper is not None and not options.at_most and outcomes.any():
            matrix, tight = rows.reshape(-1, layout.n), np.flatnonzero(outcomes)
            require_capacity(matrix, constraint, tight, layout, options.upper, radius)
        if undone.any():
            may_overflow = True
            warn_of_rationals(cause_of_rationals(y, constraint), int(undone.sum()) * layout.n)
        for row in np.flatnonzero(undone).tolist():
            index = divmod(row, x.shape[1])
            with np.errstate(over="ignore"):
                x[index] = exact_projection(rows[index], constraint.of_rows(slice(row, row + 1)))
    if may_overflow and (infinite := np.isinf(x)).any():
        flags = np.empty(y.shape, bool)
        layout.moved(flags)[...] = infinite.reshape(layout.moved(flags).shape)
        raise out_of_range(place("x", first(flags)))
    if not is_direct:
        target = layout.moved(np.asarray(out))
        target[...] = x.reshape(target.shape)
    return out


def _constraint(
    y: object, radius: object, weights: object, layout: Layout, options: _Options
) -> Constraint:
    if weights is not None and options.upper is not None:
        raise InputError("weights and upper cannot be combined: solve_knapsack takes both")
    if weights is not None and options.max_nonzero is not None:
        raise InputError(f"weights and max_nonzero cannot be combined: {_NOT_THE_LARGEST}")
    radii = checked_radii(radius, y, layout, options.is_ball or options.at_most)
    w = None if weights is None else checked_weights(weights, y, layout)
    caps = None if options.upper is None else checked_caps(options.upper, y, layout)
    if caps is not None and options.max_nonzero is not None and (caps != caps[:, :1]).any():
        raise InputError(f"max_nonzero needs one upper for a whole row, or else {_NOT_THE_LARGEST}")
    return Constraint(radii, options.is_ball, w, caps)


_NOT_THE_LARGEST = "the best entries to use need not be the largest"


def _masked_rows(y: Vector, layout: Layout, options: _Options, quickly: bool = False) -> Vector:
    """Which rows are wholly masked, having refused those and bad entries where that is due."""
    if quickly and not y.dtype.hasobject and y.min(initial=0) > -math.inf:
        return np.zeros(0, bool)
    require_valid_entries(y, not options.is_ball)
    masked: Vector = (y == -math.inf).all(axis=layout.axes).ravel()
    if not options.zero_if_masked and masked.any():
        raise InputError(
            f"every entry of {layout.row_name('y', int(masked.argmax()))} is -inf: at least one"
            ' must not be masked, unless all_masked is "zero"'
        )
    return masked


def _one_plain_row(
    y: object, radius: object, axis: Axis, out: Vector | None, threads: int | None, absolute: bool
) -> Vector | None:
    """The commonest call, in which laying out the arguments would cost more than the work."""
    if type(y) is list and len(y) < 100:
        y = real_array(y, "y") if set(map(type, y)) <= {int, float} else None
    if type(y) is not np.ndarray or y.ndim != 1 or not 0 < (n := len(y)) <= LONGEST_SHORT_ROW:
        return None
    if type(axis) is not int or not -1 <= axis <= 0 or threads not in (None, 1):
        return None
    if (dtype := y.dtype) != FLOAT64 and dtype != FLOAT32:
        return None
    if (
        not isinstance(radius, (float, int, Real, Decimal))
        or (radii := _one_radius(radius)) is None
    ):
        return None
    if dtype == FLOAT32 and radii[0] > _LARGEST_FLOAT32:
        return None
    if out is None:
        x = np.empty(n, dtype)
    else:
        require_out(out, (n,), dtype)
        x = np.asarray(out) if out is y and y.flags.carray else room_for(out, y)
    room = np.empty(room_needed(n))
    if compiled(project_plain_rows)(flat_rows(y), n, radii, absolute, x, _UNREAD, room):
        return None
    return x if out is None else deliver(x, out)


@lru_cache(maxsize=16)
def _one_radius(radius: float | Real | Decimal) -> Vector | None:
    with suppress(OverflowError, TypeError):
        if 0 < float(radius) < math.inf:
            return np.array([float(radius)])
    return None
