"""What the solvers return."""

from dataclasses import dataclass

from cqk_analysis.core.vectors import Vector


@dataclass(frozen=True, eq=False)
class Solution:
    """The variables `x`, and the threshold or multiplier `tau` that gives them.

    `iterations` counts as the paper does for a named method, and passes over the whole input for
    the default one. `residual` is the relative error in the constraint.
    """

    x: Vector
    tau: float
    iterations: int
    residual: float


@dataclass(frozen=True, eq=False)
class Optimum(Solution):
    """The solution of an application, with the value of its own objective."""

    objective: float
