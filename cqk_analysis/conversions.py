"""Other problems as (P), and (P) as a weighted projection: Theorems 2 and 3.

Float arrays are converted in float64. If any of the data is exact, all is converted exactly.
"""

from typing import Any, NamedTuple

import numpy as np

from cqk_analysis.core.labels import require_aligned
from cqk_analysis.core.rationals import Number, exact
from cqk_analysis.core.vectors import (
    Vector,
    as_vector,
    exact_list,
    fits_float64,
    float_vector,
    object_vector,
    require_finite,
    require_one_length,
    require_positive,
)
from cqk_analysis.errors import InputError
from cqk_analysis.notation import abbreviate
from cqk_analysis.problem import Problem, require_problem


class WeightedProjection(NamedTuple):
    """Minimise sum(metric * (z - y)**2) / 2 subject to sum(z) = radius and z >= 0."""

    y: Vector
    metric: Vector
    radius: Number


def to_projection(problem: Problem) -> WeightedProjection:
    """(P) in the variables z = w * (b - x).

    >>> to_projection(Problem([2, 4], [1, 3], D=5)).y.tolist()
    [mpq(2,1), mpq(12,1)]
    """
    require_problem(problem)
    w, b = _alike(problem.w, problem.b)
    return WeightedProjection(w * b, _inverse(w), problem.D)


def from_projection(y: Any, metric: Any, radius: Any) -> Problem:
    """The inverse of `to_projection`: z = y - x / metric."""
    metric, y = _checked("metric", metric, "y", y)
    return Problem(_inverse(metric), metric * y, D=radius)


def from_sensor(p: Any, q: Any) -> Problem:
    """CSP, to minimise sum(p * z**2 + q * z) over the unit simplex, with x = -q - 2 * p * z.

    It is posed by D = 1, because the paper's c = -1 - sum(q / 2p) can lose that 1 to rounding.

    >>> from_sensor([1, 2], [3, 1]).w.tolist()
    [mpq(1,2), mpq(1,4)]
    """
    p, q = _checked("p", p, "q", q)
    return Problem(_inverse(p) / 2, -q, D=1)


def from_allocation(w: Any, b: Any, c: Any) -> Problem:
    """ZWMVA, to minimise the weighted variance of x subject to sum(w * x) = c and 0 <= x <= b.

    With b >= 0 and c >= 0 the lower bounds never bind, so the variables are those of (P).
    """
    problem = Problem(w, b, c=c)
    if problem.b.min() < 0:
        index = np.argmax(problem.b < 0)
        raise InputError(f"b[{index}] is {abbreviate(problem.b[index])}: 0 <= x <= b needs b >= 0")
    if exact(problem.c) < 0:
        raise InputError(f"c is {abbreviate(problem.c)}: x >= 0 needs c >= 0")
    return problem


def _checked(positive_name: str, positive: Any, name: str, other: Any) -> tuple[Vector, Vector]:
    require_aligned(**{positive_name: positive, name: other})
    positive, other = as_vector(positive, positive_name), as_vector(other, name)
    require_one_length(**{positive_name: positive, name: other})
    require_positive(positive, positive_name)
    require_finite(other, name)
    return _alike(positive, other)


def _inverse(positive: Vector) -> Vector:
    """1 / positive, exactly if a float would overflow."""
    with np.errstate(over="ignore"):
        inverse = 1 / positive
    return 1 / object_vector(exact_list(positive)) if inverse.max() == np.inf else inverse


def _alike(u: Vector, v: Vector) -> tuple[Vector, Vector]:
    if "f" in (u.dtype.kind, v.dtype.kind) and fits_float64(u) and fits_float64(v):
        return float_vector(u), float_vector(v)
    return object_vector(exact_list(u)), object_vector(exact_list(v))
