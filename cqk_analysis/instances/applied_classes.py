"""Random classes from the applications: sensor placement, the simplex, the two-sided knapsack."""

from typing import NamedTuple

import numpy as np

from cqk_analysis.conversions import from_sensor
from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import require_choice, require_integer
from cqk_analysis.instances.random_classes import seeded
from cqk_analysis.problem import Problem


class SensorCosts(NamedTuple):
    """The quadratic costs p and the fixed costs q: the arguments of `solve_sensor`."""

    p: Vector
    q: Vector


class Knapsack(NamedTuple):
    """The arguments of `solve_knapsack`."""

    d: Vector
    a: Vector
    b: Vector
    r: float
    lower: Vector
    upper: Vector


def sensor_costs(n: int, kind: str = "A", seed: int = 0) -> SensorCosts:
    """The costs of a sensor placement instance of kind "A", "B" or "partition".

    A and B are stand-ins, because the parameters of the paper's generator could not be had. Like
    it they draw Gaussian costs, the quadratic ones large (A) or small (B) against the fixed ones:
    q has mean 10 n, p has mean 1000 n or n / 10, and each deviates by a quarter of its mean.
    "partition" is Grande's gen-ptn: q ~ U(0, 100] and p = sum(q)**2 / (4 q).
    """
    require_choice("sensor kind", kind, ("A", "B", "partition"))
    n, generator = seeded(n, seed)
    if kind == "partition":
        q = 100 * (1 - generator.random(n))
        return SensorCosts(q.sum() ** 2 / (4 * q), q)

    def costs(mean: float) -> Vector:
        drawn = generator.normal(mean, mean / 4, n)
        while len(again := np.flatnonzero(drawn < mean / 100)):  # a cost must be positive
            drawn[again] = generator.normal(mean, mean / 4, len(again))
        return drawn

    return SensorCosts(costs(1000 * n if kind == "A" else n / 10), costs(10 * n))


def sensor(n: int, kind: str = "A", seed: int = 0) -> Problem:
    """`sensor_costs` as (P), with D = 1. Kinds "A" and "B" are stand-ins for the paper's."""
    return from_sensor(*sensor_costs(n, kind, seed))


def condat(n: int, kind: int = 1, seed: int = 0) -> Problem:
    """Condat's projections of b onto the unit simplex, as (P) with unit weights and D = 1.

    Kind 1 is N(1/n, 1), and 2 is N(1/n, 1e-3 as sigma). Kind 3 is N(0, 1e-3 as sigma) and 4 is
    zeros, each with 1 added to one entry.
    """
    kind = require_integer("kind of condat", kind, 1, 4)
    n, generator = seeded(n, seed)
    b = generator.normal(1 / n if kind <= 2 else 0, (1, 1e-3, 1e-3, 0)[kind - 1], n)
    if kind >= 3:
        b[generator.integers(n)] += 1
    return Problem(np.ones(n), b, D=1)


def knapsack(n: int, kind: str = "uncorrelated", seed: int = 0) -> Knapsack:
    """A two-sided knapsack: b ~ U[10, 25], bounds from U[1, 15], r uniform on its feasible range.

    a and d are U[10, 25] ("uncorrelated"), U[b - 5, b + 5] ("weak") or b + 5 ("correlated").
    """
    require_choice("knapsack kind", kind, ("uncorrelated", "weak", "correlated"))
    n, generator = seeded(n, seed)
    b = generator.uniform(10, 25, n)
    ends = generator.uniform(1, 15, (2, n))
    lower, upper = ends.min(axis=0), ends.max(axis=0)
    if kind == "correlated":
        d, a = b + 5, b + 5
    elif kind == "weak":
        d, a = b + generator.uniform(-5, 5, (2, n))
    else:
        d, a = generator.uniform(10, 25, (2, n))
    r = generator.uniform(np.einsum("i,i", b, lower), np.einsum("i,i", b, upper))
    return Knapsack(d, a, b, float(r), lower, upper)
