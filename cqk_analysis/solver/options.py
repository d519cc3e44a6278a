"""The options that the solvers share."""

from types import MappingProxyType
from typing import Any

from cqk_analysis.algorithms import ALGORITHMS
from cqk_analysis.core.rationals import exact, to_float

METHODS = MappingProxyType({"auto": "auto"} | {name: a.label for name, a in ALGORITHMS.items()})
"""The name of each method of `solve`, and how it is written in a table."""


def starting_point(warm_start: Any) -> float | None:
    """A warm start as a float."""
    return None if warm_start is None else to_float(exact(warm_start, "warm_start"))
