"""Seeded data of the kinds that break solvers."""

import numpy as np

BOUNDS = {
    "uniform": lambda rng, n: rng.uniform(1, 15, n),
    "normal": lambda rng, n: rng.normal(size=n),
    "sorted": lambda rng, n: np.sort(rng.random(n)),
    "reversed": lambda rng, n: np.sort(rng.random(n))[::-1],
    "constant": lambda rng, n: np.full(n, 0.3),
    "ties": lambda rng, n: rng.integers(-2, 3, n) / 3,
    "periodic": lambda rng, n: np.arange(n) % 64 * 0.1,
    "offset": lambda rng, n: 1e12 + rng.random(n),
    "far offset": lambda rng, n: -1e17 + 16.0 * rng.integers(0, 4, n),
    "magnitudes": lambda rng, n: rng.choice([-1, 1], n) * 10 ** rng.uniform(-150, 150, n),
    "spike": lambda rng, n: 1e-3 * rng.normal(size=n) + (np.arange(n) == n // 3),
    "ladder": lambda rng, n: -np.cumprod(np.minimum(np.arange(n), 1) * (np.arange(n) < 90) + 1.0),
}
WEIGHTS = {
    "unit": lambda rng, n: np.ones(n),
    "uniform": lambda rng, n: rng.uniform(10, 25, n),
    "heavy tail": lambda rng, n: rng.pareto(0.5, n) + 1,
    "ratios": lambda rng, n: 10 ** rng.uniform(-15, 15, n),
    "one heavy": lambda rng, n: np.where(np.arange(n) == n // 2, 1e30, 1.0),
}


def draw(table, rng, n):
    return table[rng.choice(list(table))](rng, n)
