"""Right projections, in the styles in which people write them."""

import random

import numpy as np


def by_sorting(v, z=1):
    v = np.asarray(v, dtype=float)
    u = np.sort(v)[::-1]
    excess = np.cumsum(u) - z
    ranks = np.arange(1, len(v) + 1)
    rho = np.nonzero(u - excess / ranks > 0)[0][-1]
    return np.maximum(v - float(excess[rho]) / (rho + 1), 0)


def by_fixing(y, radius):
    active = list(range(len(y)))
    for _ in range(len(y)):
        tau = (sum(y[i] for i in active) - radius) / len(active)
        kept = [i for i in active if y[i] > tau]
        if len(kept) == len(active):
            break
        active = kept
    return [max(value - tau, 0) for value in y]


def onto_the_ball(b, tau, verbose=False):
    sizes = np.abs(b).astype(np.float64)
    if np.isnan(sizes).any() or sizes.sum() <= tau:
        return b.copy()
    order = np.argsort(-sizes)
    levels = np.zeros(len(b))
    levels[:] = (np.cumsum(sizes[order]) - tau) / (np.arange(len(b)) + 1)
    x = np.zeros(len(b))
    x[order] = sizes[order] - levels.max()
    x[x < 0] = 0
    return x * np.sign(b)


def by_pivots(y, radius=1.0, draw=lambda count: np.random.randint(count)):
    left, total, count = list(y), 0.0, 0
    while left:
        pivot = left[draw(len(left))]
        above = [value for value in left if value >= pivot]
        if total + sum(above) - (count + len(above)) * pivot < radius:
            total, count = total + sum(above), count + len(above)
            left = [value for value in left if value < pivot]
        else:
            left = [value for value in above if value > pivot]
    return np.maximum(y - (total - radius) / count, 0)


def by_bisection(y, radius=1, tol=1e-6):
    low, high = y.max() - radius, y.max()
    for _ in range(100):
        middle = (low + high) / 2
        if high - low < tol:
            break
        if np.maximum(y - middle, 0).sum() > radius:
            low = middle
        else:
            high = middle
    return np.maximum(y - middle, 0)


DRAWS = [
    lambda count: np.random.default_rng().integers(count),
    lambda count: np.random.choice(count),
    lambda count: np.random.permutation(count)[0],
    lambda count: random.randint(0, count - 1),
    lambda count: random.choice(range(count)),
    lambda count: int(random.random() * count),
]
