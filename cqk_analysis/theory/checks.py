"""`verify`, and the table of checkers."""

from cqk_analysis.errors import InputError
from cqk_analysis.theory.equivalence import check_equivalence
from cqk_analysis.theory.evidence import Evidence
from cqk_analysis.theory.gaps import check_gap_bound
from cqk_analysis.theory.invariant import check_invariant
from cqk_analysis.theory.no_reset import check_no_reset
from cqk_analysis.theory.optimality import check_nonnegativity, check_optimality
from cqk_analysis.theory.report import Report
from cqk_analysis.theory.separation import check_separation
from cqk_analysis.tracing import Trace

_CHECKERS = (
    check_optimality,
    check_equivalence,
    check_nonnegativity,
    check_invariant,
    check_no_reset,
    check_separation,
    check_gap_bound,
)


def verify(run: Trace) -> Report:
    """Check each of the paper's theorems on a run, recomputing everything in rationals.

    A check "holds", is "violated", or is "not applicable" because a hypothesis fails. A run in
    rounded arithmetic is judged to a tolerance that follows its precision.

    >>> import cqk_analysis as cqk
    >>> problem = cqk.instances.corollary1(18)
    >>> verify(cqk.trace(problem, "ndta")).ok
    True
    >>> verify(cqk.trace(problem, "ndta", "float64"))["optimality"].status
    'violated'
    """
    if not isinstance(run, Trace):
        raise InputError(f"expected the result of trace(problem), not {type(run).__name__}")
    evidence = Evidence(run)
    return Report(tuple(checker(evidence) for checker in _CHECKERS))
