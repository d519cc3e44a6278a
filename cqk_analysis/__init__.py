"""Trace, verify, attack and solve the continuous quadratic knapsack problem.

    minimise sum(w * x**2)  subject to  sum(w * x) = c,  x <= b

The names below are the whole public surface. Each loads on first use, so that importing the
package costs next to nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

if TYPE_CHECKING:
    from cqk_analysis import adversary as adversary
    from cqk_analysis import formats as formats
    from cqk_analysis import instances as instances
    from cqk_analysis import notation as notation
    from cqk_analysis import plot as plot
    from cqk_analysis import solver as solver
    from cqk_analysis import theory as theory
    from cqk_analysis import tracing as tracing
    from cqk_analysis.conversions import from_allocation as from_allocation
    from cqk_analysis.conversions import from_projection as from_projection
    from cqk_analysis.conversions import from_sensor as from_sensor
    from cqk_analysis.conversions import to_projection as to_projection
    from cqk_analysis.errors import CQKError as CQKError
    from cqk_analysis.errors import InputError as InputError
    from cqk_analysis.errors import SolveError as SolveError
    from cqk_analysis.formats import load as load
    from cqk_analysis.formats import save as save
    from cqk_analysis.problem import Problem as Problem
    from cqk_analysis.solver import Optimum as Optimum
    from cqk_analysis.solver import Solution as Solution
    from cqk_analysis.solver import project_l1_ball as project_l1_ball
    from cqk_analysis.solver import project_simplex as project_simplex
    from cqk_analysis.solver import solve as solve
    from cqk_analysis.solver import solve_allocation as solve_allocation
    from cqk_analysis.solver import solve_knapsack as solve_knapsack
    from cqk_analysis.solver import solve_sensor as solve_sensor
    from cqk_analysis.solver import support as support
    from cqk_analysis.solver import threshold as threshold
    from cqk_analysis.theory import verify as verify
    from cqk_analysis.tracing import Trace as Trace
    from cqk_analysis.tracing import bits_needed as bits_needed
    from cqk_analysis.tracing import first_divergence as first_divergence
    from cqk_analysis.tracing import sweep as sweep
    from cqk_analysis.tracing import trace as trace

_SUBPACKAGES = (
    "adversary",
    "formats",
    "instances",
    "notation",
    "plot",
    "solver",
    "theory",
    "tracing",
)
_HOMES = {
    "CQKError": "errors",
    "InputError": "errors",
    "SolveError": "errors",
    "Problem": "problem",
    "Trace": "tracing",
    "bits_needed": "tracing",
    "first_divergence": "tracing",
    "trace": "tracing",
    "Optimum": "solver",
    "Solution": "solver",
    "solve": "solver",
    "project_l1_ball": "solver",
    "project_simplex": "solver",
    "solve_allocation": "solver",
    "solve_knapsack": "solver",
    "solve_sensor": "solver",
    "support": "solver",
    "threshold": "solver",
    "verify": "theory",
    "load": "formats",
    "save": "formats",
    "sweep": "tracing",
    "from_allocation": "conversions",
    "from_projection": "conversions",
    "from_sensor": "conversions",
    "to_projection": "conversions",
}
__all__ = [*_HOMES, *_SUBPACKAGES]

if not TYPE_CHECKING:  # hidden, or a type checker would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name in _SUBPACKAGES:
            return import_module(f"{__name__}.{name}")
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        value = globals()[name] = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        return value


def __dir__() -> list[str]:
    return sorted(__all__)
