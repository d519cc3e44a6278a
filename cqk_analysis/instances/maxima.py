"""Families past the paper's: the exact maxima, and a quadratic one on small whole numbers.

docs/beyond-the-paper.md has the proofs.
"""

from gmpy2 import mpq, mpz

from cqk_analysis.algorithms import AlgorithmLike, Counts
from cqk_analysis.core.rationals import Rational
from cqk_analysis.errors import require_integer
from cqk_analysis.instances.closed_forms import FORWARD, NO_RESET, ClosedForm, counts_for
from cqk_analysis.instances.paper_families import corollary1_counts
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
    return Problem([1] * n, [*ladder(n, 2), 1], D=1)


def ndta_worst_counts(n: int, algorithm: AlgorithmLike) -> Counts:
    """The closed forms for `ndta_worst(n)`."""
    return counts_for(
        algorithm,
        ClosedForm(Counts(n - 2, 1, 0, passes=1, examined=1), ["updated", "prior"]),
        ClosedForm(Counts(n - 1, 0, n - 1, n, n * (n + 1) // 2), [NO_RESET], FORWARD),
    )


def dta_worst(n: int) -> Problem:
    """DTA examines n(n+1)/2 - 1 elements, its maximum, and so does NDTA. For 2 <= n <= 10,000.

    The same holds in the "swap" order.

    >>> [str(value) for value in dta_worst(4).b]
    ['-1/20', '-1/5', '1/2', '1/2']
    """
    n = require_integer("n of dta-worst", n, 2, MAX_SIZE)
    return Problem([1] * n, [*ladder(n, 3), "1/2", "1/2"], D=1)


def dta_worst_counts(n: int, algorithm: AlgorithmLike) -> Counts:
    """The closed forms for `dta_worst(n)`, which are the same for both algorithms."""
    return counts_for(algorithm, ClosedForm(one_rung_a_pass(n), ["updated", NO_RESET], FORWARD))


def reverse_worst(n: int) -> Problem:
    """In the "reverse" order, DTA and NDTA examine n(n+1)/2 - 1 elements. For 3 <= n <= 10,000.

    >>> [str(value) for value in reverse_worst(4).b]
    ['-1/5', '-1/20', '1/2', '1/2']
    """
    n = require_integer("n of reverse-worst", n, 3, MAX_SIZE)
    return Problem([1] * n, [*reversed(ladder(n, 3)), "1/2", "1/2"], D=1)


def reverse_worst_counts(n: int, algorithm: AlgorithmLike) -> Counts:
    """The closed forms for `reverse_worst(n)`. The insertion order finds it easy."""
    rules = ["updated", NO_RESET]
    return counts_for(
        algorithm,
        ClosedForm(one_rung_a_pass(n), rules, ["reverse"]),
        ClosedForm(Counts(n - 1, 0, n - 2, passes=2, examined=n + 2), rules, ["insertion"]),
    )


def growing_weights(n: int) -> Problem:
    """NDTA examines n(n-1)/2 + 1 elements, with b in whole numbers. For 3 <= n <= 10,000.

    The weights triple, and D is 1/2. Theorem 8 allows any ratio of weights, and holds here. It
    forces tiny gaps in b only if that ratio is bounded, as the paper says.

    >>> p = growing_weights(6)
    >>> [int(value) for value in p.w], [int(value) for value in p.b]
    ([81, 1, 2, 6, 18, 54], [-24, 0, -1, -2, -3, -4])
    """
    n = require_integer("n of growing-weights", n, 3, MAX_SIZE)
    rest = [mpz(1), *(2 * mpz(3) ** k for k in range(n - 2))]
    return Problem([sum(rest), *rest], [-4 * n, *range(0, 1 - n, -1)], D="1/2")


def growing_weights_counts(n: int, algorithm: AlgorithmLike) -> Counts:
    """The closed forms for `growing_weights(n)`, which makes the decisions of Corollary 1."""
    return corollary1_counts(n, algorithm)


def one_rung_a_pass(n: int, resets: int = 0) -> Counts:
    """The counts of a run that admits all n elements, and loses one a pass until two are left."""
    return Counts(n - 1, resets, n - 2, passes=n - 1, examined=n * (n + 1) // 2 - 1)


def ladder(n: int, first: int) -> list[Rational]:
    """-s! / (n+1)! for s = first, ..., n: the element that leaves when |S| = s."""
    rungs, denominator = [], mpz(1)
    for s in range(n, first - 1, -1):
        denominator *= s + 1
        rungs.append(mpq(-1, denominator))
    return rungs[::-1]
