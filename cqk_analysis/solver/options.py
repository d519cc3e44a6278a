"""The options that the solvers share."""

from typing import Any

from cqk_analysis.algorithms import ALGORITHMS
from cqk_analysis.rationals import exact, to_float

METHODS = ("auto", *ALGORITHMS)


def starting_point(warm_start: Any) -> float | None:
    """A warm start as a float."""
    return None if warm_start is None else to_float(exact(warm_start, "warm_start"))
