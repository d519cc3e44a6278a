"""The two public projections."""

from typing import Literal

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError, require_choice
from cqk_analysis.solver.projection.any_array import Options, project_array
from cqk_analysis.solver.projection.one_row import project_one_row

Axis = int | tuple[int, ...] | None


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
        if (x := project_one_row(y, radius, axis, out, threads, False)) is not None:
            return x
    elif not isinstance(at_most, bool | np.bool_):
        raise InputError(f"at_most must be True or False, not {at_most!r}")
    options = Options(False, upper, bool(at_most), max_nonzero, all_masked == "zero")
    return project_array(y, radius, weights, axis, out, threads, options)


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
    if weights is None and (x := project_one_row(y, radius, axis, out, threads, True)) is not None:
        return x
    return project_array(y, radius, weights, axis, out, threads, Options(is_ball=True))
