"""The paper's theorems: checked on a run, evaluated as formulas, and derived with sympy."""

from cqk_analysis.theory.checks import verify
from cqk_analysis.theory.derivation import Derivation, derivations
from cqk_analysis.theory.gap_formula import gap_bound, most_passes
from cqk_analysis.theory.no_reset import ResetConstants, reset_constants
from cqk_analysis.theory.pass_limit import pass_limit
from cqk_analysis.theory.report import Check, Comparison, Hypothesis, Report

__all__ = [
    "Check",
    "Comparison",
    "Derivation",
    "Hypothesis",
    "Report",
    "ResetConstants",
    "derivations",
    "gap_bound",
    "most_passes",
    "pass_limit",
    "reset_constants",
    "verify",
]
