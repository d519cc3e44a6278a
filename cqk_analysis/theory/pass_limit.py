"""A limit on the passes of any exact run, however many elements each removes.

It complements Theorem 8, and is proved in docs/beyond-the-paper.md.
"""

import math
from itertools import pairwise

from cqk_analysis.problem import Problem, require_problem


def pass_limit(problem: Problem) -> int:
    """A number of passes that exact DTA and NDTA, with any options, cannot exceed on `problem`.

    It is the largest P with 4**P < 80 R**2 L / delta, where R is the total weight over the least,
    L is the range of b, and delta is its least nonzero gap. It limits Newton's iterations too.

    >>> pass_limit(Problem([1] * 1000, range(1000), D=1))
    18
    """
    require_problem(problem)
    w, b = problem.exact.w, sorted(set(problem.exact.b))
    if len(b) == 1:
        return 1
    gap = min(high - low for low, high in pairwise(b))
    ceiling = math.ceil(80 * (sum(w) / min(w)) ** 2 * (b[-1] - b[0]) / gap)
    return ((ceiling - 1).bit_length() - 1) // 2
