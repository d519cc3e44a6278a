"""Newton's method, for terms that fit in the cache: there a pass costs less than a gathering."""

import math

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.knapsack.passes import evaluate, write
from cqk_analysis.solver.knapsack.terms import SPARE, Terms, term_at
from cqk_analysis.solver.shared.numerics import BLOCK

_STARTERS = 32
_SAMPLED = BLOCK // 8
_SAMPLED_STEPS = 3
_STEPS = 20
_NEARLY = 0.1  # of a typical term: so small an error seldom has a breakpoint between it and 0


@kernel(borrows=True)
def by_newton(
    terms: Terms, r: float, x: Vector, warm_start: float
) -> tuple[bool, float, float, float, int]:
    """Whether it came as near as floats can, and then the fields of a `Trial`."""
    n = len(x)
    t = _start(terms, r, warm_start)
    lo, hi, below, above = -math.inf, math.inf, math.nan, math.nan
    slope, is_near = 0.0, False
    for passes in range(1, _STEPS + 1):
        if is_near:
            total, scale = write(terms, 0, n, t, 0.0, x)
        else:
            total, scale, slope = evaluate(terms, t, BLOCK)
        error = total - r
        following = t - error / slope
        is_final = not abs(error) > SPARE * scale or abs(following - t) <= 2.0**-52 * abs(t)
        if is_final and is_near:
            return abs(error) < math.inf, t, error, scale, passes
        if error < 0:
            lo, below = t, error
        else:
            hi, above = t, error
        if not lo < following < hi:
            following = lo - below * ((hi - lo) / (above - below))
        if not (is_final or (slope > 0 and lo < following < hi)):
            break
        is_near = is_final or (not is_near and abs(error) * n < _NEARLY * scale)
        t = t if is_final else following
    return False, t, math.nan, math.nan, passes


@kernel(borrows=True)
def _start(terms: Terms, r: float, warm_start: float) -> float:
    """The root with no bounds, from a few terms, and then Newton's steps on an eighth of them."""
    n = len(terms.a)
    level = slope = 0.0
    for k in range(_STARTERS):
        d, a, b, _, _ = term_at(terms, (2 * k + 1) * n // (2 * _STARTERS))
        if d > 0:
            level, slope = level + b / d * a, slope + b / d * b
    t = (r * (_STARTERS / n) - level) / slope
    count = n // BLOCK * _SAMPLED + (n % BLOCK if n % BLOCK < _SAMPLED else _SAMPLED)
    target, best, least = r * (count / n), t, math.inf
    for step in range(0 if math.isnan(warm_start) else -1, _SAMPLED_STEPS):
        at = warm_start if step < 0 else t
        total, scale, slope = evaluate(terms, at, _SAMPLED)
        error = abs(total - target)
        if slope > 0 and step < 0 and error * math.sqrt(count) < 3 * scale:
            return warm_start
        if step >= 0:
            if not (slope > 0 and error < least):
                return best
            best, least, t = t, error, t - (total - target) / slope
            if error * math.sqrt(count) < 3 * scale:  # which is all that the sample can tell
                break
    return t
