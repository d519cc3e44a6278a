"""The secant method of Dai and Fletcher, on phi = g(tau) - c.

Bracket the root with growing steps, then take secant steps. When one fails to halve the bracket,
the next extrapolates from the two latest points on its side. An iteration is one evaluation of g
over all n elements, and its size is the number of bounds above its tau.
"""

from fractions import Fraction
from typing import Any

from gmpy2 import lcm, mpq

from cqk_analysis.algorithms.interface import Data, Options, Outcome
from cqk_analysis.algorithms.removal import overflowed
from cqk_analysis.algorithms.rivals.iteration import (
    LIMIT,
    OVERFLOW,
    SOUND,
    Goal,
    Iterated,
    converged,
    goal_of,
    iterated_outcome,
)
from cqk_analysis.algorithms.rivals.sums import evaluate, residual, weight_and_c
from cqk_analysis.core.rationals import Number, exact
from cqk_analysis.errors import InputError
from cqk_analysis.runtime.compiling import kernel


@kernel(native=lambda value, height: value, inline=True)
def _shortened(value: Number, height: int) -> Number:
    """The nearest fraction with a denominator of at most `height`; `value` itself if that is 0."""
    if not height:
        return value
    return exact(Fraction(int(value.numerator), int(value.denominator)).limit_denominator(height))


@kernel(inline=True)
def _extrapolated(step: Number, phi_before: Number, phi: Number, ten: Number) -> Number:
    """How much further the line through two values a `step` apart meets 0: ten steps at most."""
    return step / max((phi_before - phi) / phi, ten / ten / ten)


@kernel()
def _inside(trial: Number, lower: Number, upper: Number, epsilon: Number, height: int) -> Number:
    """`trial`, or if it rounds onto an end, a point just inside that end or else the middle."""
    trial = _shortened(trial, height)
    if trial <= lower:
        trial = lower + epsilon * abs(lower)
    elif trial >= upper:
        trial = upper - epsilon * abs(upper)
    if lower < trial < upper:
        return trial
    width = upper - lower
    return _shortened(lower + width * (width / (width + width)), height)


@kernel()
def _secant(
    w: Any, b: Any, goal: Goal, two: Number, ten: Number, epsilon: Number, height: int
) -> Iterated:
    W, c = weight_and_c(w, b, goal)
    n, tau, step, zero = len(b), c / W, two, w[0] - w[0]
    # An end of the bracket is known once its phi is not 0.
    lower, phi_lower, upper, phi_upper = tau, zero, tau, zero
    history = []
    while True:
        above, slope, total = evaluate(w, b, tau, tau, goal.by_c)
        history.append((above, tau))
        phi, examined = residual(goal, tau, slope, total), n * len(history)
        if overflowed(tau, W) or overflowed(phi, W):
            return tau, history, examined, OVERFLOW
        if converged(goal, phi, tau, slope) or (phi < 0 and not above):  # c rounds to sum(w * b)
            return tau, history, examined, SOUND
        if len(history) == goal.limit:
            return tau, history, examined, LIMIT

        bracketed = phi_lower != 0 and phi_upper != 0
        if phi < 0:
            replaced, phi_replaced, far, phi_far = lower, phi_lower, upper, phi_upper
            lower, phi_lower = tau, phi
        else:
            replaced, phi_replaced, far, phi_far = upper, phi_upper, lower, phi_lower
            upper, phi_upper = tau, phi
        if phi_far == 0:
            if phi_replaced != 0:
                step = _shortened(step + _extrapolated(step, phi_replaced, phi, ten), height)
            tau = _shortened(tau + step if phi < 0 else tau - step, height)
            continue
        moved, gap = tau - replaced, far - tau
        if bracketed and abs(moved) < abs(gap):
            reach = _extrapolated(moved, phi_replaced, phi, ten)
            most = gap - gap / (two + two)
            trial = tau + (reach if abs(reach) < abs(most) else most)
        else:
            trial = tau + gap * (phi / (phi - phi_far))
        tau = _inside(trial, lower, upper, epsilon, height)
        if not lower < tau < upper:  # no number lies nearer the root than these two
            return lower if -phi_lower < phi_upper else upper, history, examined, SOUND


def _height(data: Data) -> int:
    """A limit on the denominators of exact iterates, whose length would else double each time.

    It is far above the denominator of any threshold, so the run still ends on the exact answer.
    """
    if not all(isinstance(bound, mpq) for bound in data.b):
        raise InputError("secant cannot run on symbolic bounds: its steps are not linear in b")
    products = (weight * bound for weight, bound in zip(data.w, data.b, strict=True))
    common = lcm(*{value.denominator for value in (*data.w, *products, data.right_side)})
    return int(common * sum(data.w)) << 128


def run(data: Data, options: Options) -> Outcome:
    """Run the secant method literally."""
    two, ten, bits = data.constant(2), data.constant(10), data.bits
    epsilon, height = (0, _height(data)) if bits is None else (two ** (1 - bits), 0)
    iterated = data.ready(_secant)(data.w, data.b, goal_of(data), two, ten, epsilon, height)
    return iterated_outcome(data, iterated)
