"""Counting the multiplier from another origin, where no float is fine enough to be tau.

The origin is the tau at which one term, the pivot, has a + tau * b = 0. If no other term has that
point much nearer to the root, then no a + tau * b cancels, and every x is right to a few roundings.
"""

import math

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.knapsack.terms import Terms, clipped, entry, term_at

_SPLITTER = 2.0**27 + 1
_LEAST_EXACT_PRODUCT = 2.0**-960


@kernel(inline=True)
def product_error(x: float, y: float) -> float:
    """What rounding takes from x * y, by Dekker's method: Python has no fused multiply-add."""
    x_high, y_high = _SPLITTER * x - (_SPLITTER * x - x), _SPLITTER * y - (_SPLITTER * y - y)
    x_low, y_low = x - x_high, y - y_high
    return (((x_high * y_high - x * y) + x_high * y_low) + x_low * y_high) + x_low * y_low


@kernel(borrows=True)
def nearest_pivot(a: Vector, b: Vector, tau: float) -> tuple[int, float]:
    """The term whose a + t * b is 0 nearest to `tau`, and how far away. -1 if b is all zeros."""
    pivot, least = -1, math.inf
    for i in range(len(a)):
        distance = abs(a[i] / entry(b, i, len(a)) + tau)
        if distance < least:
            pivot, least = i, distance
    return pivot, least


@kernel(borrows=True)
def recentre(a: Vector, b: Vector, pivot_a: float, pivot_b: float, moved: Vector) -> None:
    """moved = a - b * pivot_a / pivot_b, to three roundings however much cancels (Kahan's way)."""
    for i in range(len(a)):
        own_a, own_b = a[i], entry(b, i, len(a))
        one, other = own_a * pivot_b, pivot_a * own_b
        gap = ((one - other) + product_error(own_a, pivot_b)) - product_error(pivot_a, own_b)
        is_lost = abs(one) + abs(other) < _LEAST_EXACT_PRODUCT
        is_unmoved = (own_b == 0) | (pivot_a == 0)
        moved[i] = own_a if is_unmoved else math.nan if is_lost else gap / pivot_b


@kernel(borrows=True)
def doubt(terms: Terms, x: Vector, tau: float, origin: float) -> tuple[float, float]:
    """The most sum(|b * change in x|) if a and b are off by one rounding, and sum(|b * x|).

    `a` may be off by that share of origin * b too.
    """
    change = scale = 0.0
    for i in range(len(x)):
        d, a, b, lower, upper = term_at(terms, i)
        pull, reach = a + tau * b, 2.0**-52 * (abs(a) + (abs(tau) + origin) * abs(b))
        most = clipped(pull + reach, d, lower, upper, x[i])
        change += abs(b) * (most - clipped(pull - reach, d, lower, upper, x[i]))
        scale += abs(b * x[i])
    return change, scale
