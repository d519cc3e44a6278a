"""Families on which a reset costs work, or the choice between the two reset rules matters.

docs/beyond-the-paper.md has the proofs.
"""

from gmpy2 import mpq

from cqk_analysis.algorithms import AlgorithmLike, Counts
from cqk_analysis.errors import require_integer
from cqk_analysis.instances.closed_forms import FORWARD, NO_RESET, ClosedForm, counts_for
from cqk_analysis.instances.maxima import MAX_SIZE, ladder, one_rung_a_pass
from cqk_analysis.problem import Problem


def extra_pass(n: int) -> Problem:
    """DTA examines n - 3 more elements than NDTA, the most that it can. For 5 <= n <= 10,000.

    >>> p = extra_pass(6)
    >>> [int(value) for value in p.b], int(p.D)
    ([-360, -6, 10, 10, 340, -1], 360)
    """
    n = require_integer("n of extra-pass", n, 5, MAX_SIZE)
    D, small = 10 * n * n, [10] * (n - 4)
    return Problem([1] * n, [-D, -n, *small, D - sum(small), -1], D=D)


def extra_pass_counts(n: int, algorithm: AlgorithmLike) -> Counts:
    """The closed forms for `extra_pass(n)`."""
    n = require_integer("n of extra-pass", n, 5)
    return counts_for(
        algorithm,
        ClosedForm(Counts(2 * n - 5, 1, 2, 3, 3 * n - 6), ["updated"], ["insertion"]),
        ClosedForm(Counts(n - 1, 0, 3, 2, 2 * n - 3), [NO_RESET], ["insertion"]),
    )


def swap_trap(n: int) -> Problem:
    """In the "swap" order DTA examines n(n-1)/2 - 1 elements, and NDTA n + 2. For 4 <= n <= 10,000.

    >>> [str(value) for value in swap_trap(5).b]
    ['-1/2', '1/8', '7/8', '-1/160', '-1/40']
    """
    n = require_integer("n of swap-trap", n, 4, MAX_SIZE)
    return Problem([1] * n, ["-1/2", "1/8", "7/8", *(rung / 8 for rung in ladder(n - 1, 3))], D=1)


def swap_trap_counts(n: int, algorithm: AlgorithmLike) -> Counts:
    """The closed forms for `swap_trap(n)`."""
    n = require_integer("n of swap-trap", n, 4)
    pairs = n * (n - 1) // 2
    return counts_for(
        algorithm,
        ClosedForm(Counts(n - 1, 1, n - 3, n - 2, pairs - 1), ["updated"], FORWARD),
        ClosedForm(Counts(n - 1, 0, n - 2, 2, n + 2), [NO_RESET], ["swap"]),
        ClosedForm(Counts(n - 1, 0, n - 2, n - 2, pairs), [NO_RESET], ["insertion"]),
    )


def prior_trap(n: int) -> Problem:
    """Under the "prior" rule DTA examines n(n+1)/2 - 1 elements. For 2 <= n <= 10,000.

    NDTA examines two, and so does DTA under the "updated" rule: the reverse of Corollary 1.

    >>> [str(value) for value in prior_trap(4).b]
    ['1/2', '1/2', '-1/40', '-1/10']
    """
    n = require_integer("n of prior-trap", n, 2, MAX_SIZE)
    return Problem([1] * n, ["1/2", "1/2", *(rung / 2 for rung in ladder(n, 3))], D=1)


def prior_trap_counts(n: int, algorithm: AlgorithmLike) -> Counts:
    """The closed forms for `prior_trap(n)`."""
    n = require_integer("n of prior-trap", n, 2)
    return counts_for(
        algorithm,
        ClosedForm(one_rung_a_pass(n, resets=1), ["prior"], FORWARD),
        ClosedForm(Counts(1, 0, 0, 1, 2), ["updated", NO_RESET]),
    )


def updated_trap(n: int) -> Problem:
    """DTA examines n(n+1)/2 - 1 elements, but two under the "prior" rule. For 3 <= n <= 10,000.

    >>> [str(value) for value in updated_trap(4).b]
    ['-1/20', '-1/5', '3/4', '1/4']
    """
    n = require_integer("n of updated-trap", n, 3, MAX_SIZE)
    return Problem([1] * n, [*ladder(n, 3), mpq(n - 1, n), mpq(1, n)], D=1)


def updated_trap_counts(n: int, algorithm: AlgorithmLike) -> Counts:
    """The closed forms for `updated_trap(n)`."""
    n = require_integer("n of updated-trap", n, 3)
    return counts_for(
        algorithm,
        ClosedForm(one_rung_a_pass(n), ["updated", NO_RESET], FORWARD),
        ClosedForm(Counts(n - 2, 1, 0, 1, 2), ["prior"]),
    )
