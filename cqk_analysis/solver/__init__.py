"""Answers that are right, or an error."""

from cqk_analysis.solver.applications import solve_allocation, solve_sensor
from cqk_analysis.solver.knapsack import solve_knapsack
from cqk_analysis.solver.options import METHODS
from cqk_analysis.solver.projection import project_l1_ball, project_simplex
from cqk_analysis.solver.solution import Optimum, Solution
from cqk_analysis.solver.solve import solve, support, threshold
from cqk_analysis.solver.timing import Timing, time_compiled, time_methods

__all__ = [
    "METHODS",
    "Optimum",
    "Solution",
    "Timing",
    "project_l1_ball",
    "project_simplex",
    "solve",
    "solve_allocation",
    "solve_knapsack",
    "solve_sensor",
    "support",
    "threshold",
    "time_compiled",
    "time_methods",
]
