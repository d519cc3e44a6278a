"""Random copies of a given problem. One seed always gives one copy."""

import numpy as np
from gmpy2 import mpq

from cqk_analysis.core.rationals import as_typed
from cqk_analysis.core.vectors import float_vector, object_vector
from cqk_analysis.errors import InputError, require_integer
from cqk_analysis.notation import abbreviate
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


def perturbed(problem: Problem, size: object, seed: int = 0, relative: bool = False) -> Problem:
    """`problem` with each b moved at random, uniformly, by up to `size` times the range of b.

    With `relative`, each moves by up to `size` times its own magnitude. The weights and D are kept.
    Exact data stays exact, so a `size` of "1e-400" has an effect. Floats give float64.

    >>> p = perturbed(Problem([1, 1], [0, 100], D=1), "1e-400")
    >>> 0 < abs(p.b[0]) <= as_typed("1e-398")
    True
    """
    require_problem(problem)
    if (share := as_typed(size, "the size of the noise")) < 0:
        raise InputError(f"the size of the noise must not be negative, not {abbreviate(share)}")
    b, draws = problem.exact.b, _generator(seed).uniform(-1, 1, problem.n).tolist()
    scales = map(abs, b) if relative else [max(b) - min(b)] * problem.n
    moved = object_vector(
        [value + share * scale * mpq(u) for value, scale, u in zip(b, scales, draws, strict=True)]
    )
    is_float = problem.b.dtype.kind == "f"
    return Problem(problem.w, float_vector(moved) if is_float else moved, D=problem.D)


def _generator(seed: int) -> np.random.Generator:
    # A stream apart from that of the random classes, since one seed may both draw and shuffle.
    return np.random.default_rng(require_integer("seed", seed, 0)).spawn(1)[0]
