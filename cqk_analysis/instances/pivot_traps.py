"""Permutations on which the seeded pivots of Median Search, or of Sort, are all poor.

They are built by McIlroy's method: run the algorithm on numbers that get their values as late as
possible. So they rest on the package's one seed, and pivots from another would not be caught.
"""

from collections.abc import Iterator
from functools import total_ordering
from itertools import count
from typing import cast

from gmpy2 import mpq

from cqk_analysis.algorithms import algorithm
from cqk_analysis.core.rationals import Number, Rational
from cqk_analysis.errors import require_integer
from cqk_analysis.problem import Problem

MAX_TRAP = 4_000  # building one takes as long as the quadratic run
_D = mpq(1, 2)  # below every gap, so that only the order of b decides a run


def median_trap(n: int) -> Problem:
    """An order of 0, ..., n - 1 on which Median Search is quadratic and Sort is not.

    For n <= 4,000. Below about 100 elements the two methods may draw the same pivots.
    """
    return _against("median", require_integer("n of median-trap", n, 1, MAX_TRAP))


def sort_trap(n: int) -> Problem:
    """An order of 0, ..., n - 1 on which Sort is quadratic and Median Search is not.

    For n <= 4,000. Below about 100 elements the two methods may draw the same pivots.
    """
    return _against("sort", require_integer("n of sort-trap", n, 1, MAX_TRAP))


def _against(victim: str, n: int) -> Problem:
    ranks = count()
    b = [_Undecided(ranks, n) for _ in range(n)]
    # The two methods share a seed. Only Sort draws pivots among these lowest elements, after which
    # their draws differ, so that a trap for one misses the other.
    for element in b[::4]:
        element.decide()
    algorithm(victim).call([mpq(1)] * n, cast("list[Number]", b), _D)
    return Problem([1] * n, [element.decide() for element in b], D=_D)


@total_ordering
class _Undecided:
    """A number above all that are decided. If two such are compared, one gets the next rank.

    It has only what the two methods ask of a b: an order, and a product with a weight.
    """

    def __init__(self, ranks: Iterator[int], ceiling: int) -> None:
        self._ranks, self._ceiling = ranks, ceiling
        self._value = ceiling

    def decide(self) -> int:
        if self._value == self._ceiling:
            self._value = next(self._ranks)
        return self._value

    def __gt__(self, other: "_Undecided | Rational") -> bool:
        if not isinstance(other, _Undecided):
            return other < self._value
        if self is not other and self._value == other._value:
            other.decide()  # a partition has its pivot on the right
        return self._value > other._value

    def __mul__(self, weight: Rational) -> Rational:
        return self._value * weight

    __rmul__ = __mul__
