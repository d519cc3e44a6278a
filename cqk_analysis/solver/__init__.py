"""Answers that are right, or an error."""

from cqk_analysis.solver.solve import Solution, solve

__all__ = ["Solution", "solve"]
