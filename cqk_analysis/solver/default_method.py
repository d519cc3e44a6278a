"""The default method for (P) in float64, which knows when it cannot be trusted."""

import math

from cqk_analysis.core.rationals import to_float
from cqk_analysis.core.vectors import fits_float64, float_vector
from cqk_analysis.problem import Problem
from cqk_analysis.solver.one_sided import Ramps, Root
from cqk_analysis.solver.shared.numerics import ACCURACY, SMALLEST_NORMAL, is_accurate

_WORST_CONDITION = 1e6
_FEW_EXACT = 1000  # exact data this short is solved exactly, whether or not floats could hold it


def equation_of(problem: Problem) -> Ramps:
    """`problem`, rounded to float64."""
    w = None if problem.has_unit_weights else float_vector(problem.w)
    return Ramps(w, float_vector(problem.b), problem.given == "c", to_float(problem.right_side))


def answer_is_zero(problem: Problem, equation: Ramps) -> bool:
    """Whether c = 0 and b >= 0, so that x = 0."""
    return bool(equation.given_c and not problem.right_side and equation.b.min() >= 0)


def posed_by_cut(
    problem: Problem, equation: Ramps, tau: float, weight: float, scale: float, doubt: float
) -> Ramps | None:
    """The equation in terms of the exact D, if c is so large that it hides where tau lies.

    `weight` and `scale` are those of `equation` at `tau`. A relative `doubt` in the constraint may
    put the root past a heavy element near `tau`, whose weight then does nothing to pin it down.
    """
    if not equation.given_c:
        return None
    if doubt:
        weight = equation.probe(tau + doubt * _WORST_CONDITION * abs(tau))[1] or weight
    if scale <= _WORST_CONDITION * abs(tau) * weight:
        return None
    cut = equation._replace(given_c=False, target=0.0).excess(tau)
    if scale <= _WORST_CONDITION * (cut + abs(tau) * weight):
        return None
    return equation._replace(given_c=False, target=to_float(problem.D))


def trusted_root(
    problem: Problem, equation: Ramps, threads: int, warm_start: float | None
) -> Root | None:
    """The root, or None if rounding the data, overflow or underflow could have spoilt it."""
    if not _survives_rounding(problem, equation):
        return None
    if problem.is_tight:
        return Root(float(equation.b.max()), 0.0, 0.0, 0.0, 0.0, 1)
    if answer_is_zero(problem, equation):
        return Root(0.0, 0.0, 0.0, 0.0, 0.0, 1)  # every term is 0, so none can show an underflow
    root = equation.root(threads, warm_start)
    if not _is_sound(root, problem.n):
        return None
    doubt = 0.0 if root.is_clear else ACCURACY
    if sharper := posed_by_cut(problem, equation, root.tau, root.weight, root.scale, doubt):
        second = sharper.root(threads)
        if not _is_sound(second, problem.n):
            return None
        residual = second.residual * min(second.scale / root.scale, 1.0)
        return second._replace(residual=residual, passes=root.passes + second.passes + 2)
    return root


def _survives_rounding(problem: Problem, equation: Ramps) -> bool:
    """A rounded weight or right-hand side is harmless, but b - tau can cancel a rounded b away."""
    b = problem.b
    fits = fits_float64(b) or (len(b) > _FEW_EXACT and (b.astype(object) == equation.b).all())
    if not fits or not math.isfinite(equation.target):
        return False
    w = equation.w
    if w is None or problem.w.dtype != object:
        return True
    return bool(w.min() >= SMALLEST_NORMAL and w.max() < math.inf)


def _is_sound(root: Root, n: int) -> bool:
    return is_accurate(root.residual, root.scale, n + root.weight)
