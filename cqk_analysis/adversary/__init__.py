"""Worst cases and counterexamples, found by running an algorithm on symbolic numbers.

With w and D fixed, each comparison is linear in b, so the inputs that take one path form a
polyhedron, and z3 can give a point on the other side of any decision or show that there is none.
"""

from cqk_analysis.adversary.attacks import WorstCase, counterexample, worst_case
from cqk_analysis.adversary.gaps import gap_ratio
from cqk_analysis.adversary.schedules import realize

__all__ = ["WorstCase", "counterexample", "gap_ratio", "realize", "worst_case"]
