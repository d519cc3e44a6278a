"""The longest removal phases that NDTA goes through in float64, on float64 data.

A phase counts only if the compiled float64 run takes every decision that the exact run takes on
the same data. docs/adversary.md explains the two constructions.
"""

import math
import random
from collections.abc import Callable, Iterable, Iterator

import cqk_analysis as cqk
from experiments.harness import Case, Report, Row, Scale

_TINIEST = 2.0**-1074
_TRIES = 40


def steered(n: int) -> Iterator[cqk.Problem]:
    """Unit weights: Corollary 1's schedule, spread over the whole range of exponents.

    b[0] is so low that the scan rounds nearly all the rest away. Its removal leaves tau at some
    units of its last place, and each later b is then chosen from the rounded tau, to cancel it down
    to a new value. What the removal leaves is known only afterwards, so b[0] is drawn many times.
    """
    draw = random.Random(n).uniform
    for _ in range(_TRIES):
        first = -draw(0.5, 1) * 2.0**1023
        tau, rest = -math.ulp(first / n), []
        for W in range(n - 2, 0, -1):  # the size of S after the removal
            target = tau / (W + 0.01) if W > 1 else 0.0
            rest.append(tau + W * (tau - target))
            tau += (tau - rest[-1]) / W
        yield cqk.Problem([1.0] * n, [first, _TINIEST, *rest[::-1]], D=_TINIEST)


def doubling(n: int) -> Iterator[cqk.Problem]:
    """Free weights: each is the sum of those before it, and b is whole, so no removal rounds.

    b[0] has a weight that W rounds away, and is low enough to let every other element enter.
    """
    w = [_TINIEST, *(math.ldexp(_TINIEST, k) for k in range(n - 2))]
    b = [1.0, *(-k * (k + 3) / 2 for k in range(1, n - 1))]
    for pull in range(2 * n, 2 * n + _TRIES):
        yield cqk.Problem([w[-1] / 2**60, *w], [-pull * 2.0**60, *b], D=_TINIEST)


def rounded(family: str) -> Callable[[int], Iterator[cqk.Problem]]:
    """An exact family, with each number rounded to float64."""

    def members(n: int) -> Iterator[cqk.Problem]:
        exact = cqk.instances.family_named(family).of_size(n)
        yield cqk.Problem(list(map(float, exact.w)), list(map(float, exact.b)), D=float(exact.D))

    return members


# Each with the sizes to try, downward from past the point where it gives out.
_CONSTRUCTIONS: dict[str, tuple[str, Callable[[int], Iterable[cqk.Problem]], range]] = {
    "corollary1, rounded": ("unit", rounded("corollary1"), range(60, 3, -1)),
    "ndta-worst, rounded": ("unit", rounded("ndta-worst"), range(60, 3, -1)),
    "steered": ("unit", steered, range(310, 3, -1)),
    "growing-weights, rounded": ("free", rounded("growing-weights"), range(60, 3, -1)),
    "doubling": ("free", doubling, range(2100, 3, -1)),
}


def plan(scale: Scale) -> list[Case]:
    """One case for each construction. The float range sets the sizes, so every scale is alike."""
    return [{"construction": name} for name in _CONSTRUCTIONS]


def measure(construction: str) -> list[Row]:
    """The largest member that takes about n passes, in float64 and exactly alike."""
    weights, members, sizes = _CONSTRUCTIONS[construction]
    for n in sizes:
        for problem in members(n):
            run = cqk.trace(problem, "ndta", "float64")
            if run.counts.passes < n - 1 or run.breakdown:
                continue
            if cqk.first_divergence(cqk.trace(problem, "ndta", "exact"), run) is None:
                counts = {"passes": run.counts.passes, "examined": run.counts.examined}
                return [{"weights": weights, "n": n, **counts}]
    return []


def draw(report: Report) -> None:
    """One row for each construction."""
    caption = "The longest removal phase of NDTA on float64 data, for each construction, "
    report.table(report.rows, caption + "in which the float64 run takes the exact run's decisions.")
