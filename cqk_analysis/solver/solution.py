"""What the solvers return."""

from dataclasses import dataclass, fields

from cqk_analysis.core.vectors import Vector, html_columns
from cqk_analysis.notation import abbreviate


@dataclass(frozen=True, eq=False, init=False)
class Solution:
    """The variables `x`, and the threshold or multiplier `tau` that gives them.

    `iterations` counts as the paper does for a named method, and passes over the whole input for
    the default one. `residual` is the relative error in the constraint.
    """

    x: Vector
    tau: float
    iterations: int
    residual: float

    def __init__(self, x: Vector, tau: float, iterations: int, residual: float) -> None:
        own = self.__dict__  # a frozen dataclass's own way takes a fifth of a small solve
        own["x"], own["tau"], own["iterations"], own["residual"] = x, tau, iterations, residual

    def _repr_html_(self) -> str:
        names = [field.name for field in fields(self)[1:]]
        numbers = ", ".join(f"{name} = {abbreviate(getattr(self, name), 12)}" for name in names)
        return html_columns(f"{type(self).__name__}: {numbers}", x=self.x)


@dataclass(frozen=True, eq=False)
class Optimum(Solution):
    """The solution of an application, with the value of its own objective."""

    objective: float
