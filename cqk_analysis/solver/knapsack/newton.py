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
_SECANT_STEPS = 8
_LEAP = 16.0  # towards r = 0 at an end of the range, each plain step goes only half of the way
# Errors in the constraint, counted in typical terms.
_NEARLY = 0.1  # so small an error seldom has a breakpoint between it and 0
_FEW = 300.0  # selection settles so many sooner than further passes would


@kernel(borrows=True)
def by_newton(
    terms: Terms, r: float, x: Vector, warm_start: float
) -> tuple[float, float, float, float, int]:
    """A bracket, the error and scale of `x`, and the passes taken.

    If it came as near as floats can, both ends are tau. Otherwise `x` is not yet written.
    """
    n = len(x)
    t, stride = _start(terms, r, x, warm_start)
    lo, hi, below, above = -math.inf, math.inf, -math.inf, math.inf
    slope, is_near, has_inverses, secants = 0.0, False, False, 0
    for passes in range(1, _STEPS + 1):
        if is_near:
            total, scale = write(terms, 0, n, t, 0.0, x)
        else:
            total, scale, slope = evaluate(terms, t, BLOCK, x, has_inverses)
        has_inverses = not is_near
        error = total - r
        if not abs(error) < math.inf:
            break
        following = t - error / slope
        if abs(error) <= SPARE * scale < math.inf or abs(following - t) <= 2.0**-52 * abs(t):
            if is_near:
                return t, t, error, scale, passes
            is_near = True
            continue
        if r == 0 and abs(total) == scale and hi - lo == math.inf:
            following = t - _LEAP * error / slope
        is_stuck = above - below < math.inf and abs(error) > (-below if error < 0 else above) / 2
        lo, below, hi, above = (t, error, hi, above) if error < 0 else (lo, below, t, error)
        if lo < following < hi and not is_stuck:
            t, is_near = following, not is_near and abs(error) * n < _NEARLY * scale
            continue
        is_near, secants = False, secants + 1
        if secants > _SECANT_STEPS or (above - below) * n < _FEW * scale:
            break
        if hi - lo == math.inf:
            t, stride = t - math.copysign(stride, error), 4 * stride
        else:  # aiming a little past the root brings in the far end too
            aim = -math.copysign(_FEW / 4 * scale / n, error)
            t = lo + (aim - below) * ((hi - lo) / (above - below))
            t = t if lo < t < hi else lo / 2 + hi / 2
    return lo, hi, math.nan, math.nan, passes


@kernel(borrows=True)
def _start(terms: Terms, r: float, room: Vector, warm_start: float) -> tuple[float, float]:
    """A first multiplier, and how far from it to look if b'x is flat there.

    It is the root of a few terms with no bounds, after Newton's steps on an eighth of the terms.
    """
    n = len(terms.a)
    level = slope = centre = squares = 0.0
    for k in range(_STARTERS):
        d, a, b, _, _ = term_at(terms, (2 * k + 1) * n // (2 * _STARTERS))
        if d > 0:
            level, slope = level + b / d * a, slope + b / d * b
        if b != 0:
            centre, squares = centre - a / b / _STARTERS, squares + (a / b) * (a / b) / _STARTERS
    t = (r * (_STARTERS / n) - level) / slope if slope > 0 else centre
    stride = math.sqrt(abs(squares - centre * centre)) + 1e-8 * abs(t) + 1e-100
    count = n // BLOCK * _SAMPLED + (n % BLOCK if n % BLOCK < _SAMPLED else _SAMPLED)
    target, noise = r * (count / n), 3 / math.sqrt(count)
    if not math.isnan(warm_start):  # the sample vetoes a stale start
        total, scale, _ = evaluate(terms, warm_start, _SAMPLED, room, False)
        if abs(total - target) < noise * scale:
            return warm_start, stride
    best, least = t, math.inf
    for step in range(_SAMPLED_STEPS):
        total, scale, slope = evaluate(terms, t, _SAMPLED, room, step > 0)
        if not (slope > 0 and abs(total - target) < least):
            return best, stride
        best, least, t = t, abs(total - target), t - (total - target) / slope
        if least < noise * scale:
            break
    return t, stride
