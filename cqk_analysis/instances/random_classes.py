"""The random classes of the paper's section 5, in float64. One seed always gives one problem."""

import numpy as np

from cqk_analysis.core.rationals import exact, to_float
from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError, require_integer
from cqk_analysis.problem import Problem

MAX_RANDOM = 200_000_000


def seeded(n: int, seed: int) -> tuple[int, np.random.Generator]:
    """The checked size and the generator of a random instance."""
    n = require_integer("n", n, 1, MAX_RANDOM)
    return n, np.random.default_rng(require_integer("seed", seed, 0))


def uniform(n: int, seed: int = 0, gamma: float = 0.6) -> Problem:
    """w ~ U[10, 25], b ~ U[1, 15] and c = gamma * sum(w * b), for 0 < gamma < 1."""
    fraction = to_float(exact(gamma, "gamma"))
    if not 0 < fraction < 1:
        raise InputError(f"gamma must lie strictly between 0 and 1, not at {fraction}")
    n, generator = seeded(n, seed)
    return _with_share(generator.uniform(10, 25, n), generator.uniform(1, 15, n), fraction)


def exponential(n: int, seed: int = 0) -> Problem:
    """w, b ~ Exp(1) and c = r / 4.6 * sum(w * b), with r ~ Exp(1) drawn until it is below 4.6."""
    n, generator = seeded(n, seed)
    while not 0 < (r := generator.exponential()) < 4.6:
        pass
    return _with_share(generator.exponential(size=n), generator.exponential(size=n), r / 4.6)


def _with_share(w: Vector, b: Vector, share: float) -> Problem:
    # Not a BLAS dot product, whose rounding depends on the number of threads.
    return Problem(w, b, c=share * float(np.einsum("i,i", w, b)))
