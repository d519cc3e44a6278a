"""Families past the paper's: the true worst cases, and a quadratic one on small whole numbers.

The counts are those of the default options. docs/beyond-the-paper.md has the proofs.
"""

from gmpy2 import mpq, mpz

from cqk_analysis.algorithms import Counts
from cqk_analysis.core.rationals import Rational
from cqk_analysis.errors import require_choice, require_integer
from cqk_analysis.instances.separations import corollary1_counts
from cqk_analysis.problem import Problem

# An instance takes about n**2 log n bits, so this limit keeps it to some hundred megabytes.
MAX_SIZE = 10_000


def ndta_worst(n: int) -> Problem:
    """NDTA examines n(n+1)/2 elements, the most there can be, and DTA one. For 2 <= n <= 10,000.

    The same holds in the "swap" order.

    >>> [str(value) for value in ndta_worst(4).b]
    ['-1/60', '-1/20', '-1/5', '1']
    """
    n = require_integer("n of ndta-worst", n, 2, MAX_SIZE)
    return Problem([1] * n, [*_ladder(n, 2), 1], D=1)


def ndta_worst_counts(n: int, algorithm: str) -> Counts:
    """The closed forms for `ndta_worst(n)`."""
    require_choice("algorithm", algorithm, ("dta", "ndta"))
    if algorithm == "dta":
        return Counts(additions=n - 2, resets=1, removals=0, passes=1, examined=1)
    return Counts(n - 1, 0, n - 1, passes=n, examined=n * (n + 1) // 2)


def dta_worst(n: int) -> Problem:
    """DTA examines n(n+1)/2 - 1 elements, its maximum, and so does NDTA. For 2 <= n <= 10,000.

    The same holds in the "swap" order.

    >>> [str(value) for value in dta_worst(4).b]
    ['-1/20', '-1/5', '1/2', '1/2']
    """
    n = require_integer("n of dta-worst", n, 2, MAX_SIZE)
    return Problem([1] * n, [*_ladder(n, 3), "1/2", "1/2"], D=1)


def dta_worst_counts(n: int, algorithm: str) -> Counts:
    """The closed forms for `dta_worst(n)`, which are the same for both algorithms."""
    require_choice("algorithm", algorithm, ("dta", "ndta"))
    return Counts(n - 1, 0, n - 2, passes=n - 1, examined=n * (n + 1) // 2 - 1)


def reverse_worst(n: int) -> Problem:
    """In the "reverse" order, DTA and NDTA examine n(n+1)/2 - 1 elements. For 3 <= n <= 10,000.

    >>> [str(value) for value in reverse_worst(4).b]
    ['-1/5', '-1/20', '1/2', '1/2']
    """
    n = require_integer("n of reverse-worst", n, 3, MAX_SIZE)
    return Problem([1] * n, [*reversed(_ladder(n, 3)), "1/2", "1/2"], D=1)


def reverse_worst_counts(n: int, algorithm: str) -> Counts:
    """The closed forms for `reverse_worst(n)` in the insertion order, which finds it easy."""
    require_choice("algorithm", algorithm, ("dta", "ndta"))
    return Counts(n - 1, 0, n - 2, passes=2, examined=n + 2)


def growing_weights(n: int) -> Problem:
    """NDTA examines n(n-1)/2 + 1 elements, with b in whole numbers. For 3 <= n <= 10,000.

    The weights triple, which shows that Theorem 8 needs its bound on their ratio. D is 1/2.

    >>> p = growing_weights(6)
    >>> [int(value) for value in p.w], [int(value) for value in p.b]
    ([81, 1, 2, 6, 18, 54], [-24, 0, -1, -2, -3, -4])
    """
    n = require_integer("n of growing-weights", n, 3, MAX_SIZE)
    rest = [1, *(2 * mpz(3) ** k for k in range(n - 2))]
    return Problem([sum(rest), *rest], [-4 * n, *range(0, 1 - n, -1)], D="1/2")


def growing_weights_counts(n: int, algorithm: str) -> Counts:
    """The closed forms for `growing_weights(n)`, which makes the decisions of Corollary 1."""
    return corollary1_counts(n, algorithm)


def _ladder(n: int, first: int) -> list[Rational]:
    """-s! / (n+1)! for s = first, ..., n: the element that leaves when |S| = s."""
    rungs, denominator = [], mpz(1)
    for s in range(n, first - 1, -1):
        denominator *= s + 1
        rungs.append(mpq(-1, denominator))
    return rungs[::-1]
