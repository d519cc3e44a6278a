"""Random copies of a given problem. One seed always gives one copy."""

import numpy as np

from cqk_analysis.errors import require_integer
from cqk_analysis.problem import Problem, require_problem


def shuffled(problem: Problem, seed: int = 0) -> Problem:
    """`problem` with its elements in a uniformly random order. Exact data stays exact.

    >>> p = shuffled(Problem([1, 2, 3], ["1/3", "2/3", 1], D=1), seed=1)
    >>> sorted((int(w), str(b)) for w, b in zip(p.w, p.b))
    [(1, '1/3'), (2, '2/3'), (3, '1')]
    """
    require_problem(problem)
    order = _generator(seed).permutation(problem.n)
    return Problem(problem.w[order], problem.b[order], **{problem.given: problem.right_side})


def _generator(seed: int) -> np.random.Generator:
    # A stream apart from that of the random classes, since one seed may both draw and shuffle.
    return np.random.default_rng(require_integer("seed", seed, 0)).spawn(1)[0]
