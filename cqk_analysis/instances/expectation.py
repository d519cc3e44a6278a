"""What a shuffled `dta_worst` costs on average, exactly. docs/beyond-the-paper.md derives it."""

from math import comb

from gmpy2 import mpq

from cqk_analysis.core.rationals import Rational
from cqk_analysis.errors import require_integer
from cqk_analysis.instances.maxima import MAX_SIZE


def shuffled_dta_worst_examined(n: int) -> Rational:
    """The mean of `examined` over all orders of `dta_worst(n)`, for 4 <= n <= 10,000.

    It is n**2 / 4 + O(n), for DTA and NDTA alike with their default options.

    >>> shuffled_dta_worst_examined(5)
    mpq(167,20)
    """
    n = require_integer("n of a shuffled dta-worst", n, 4, MAX_SIZE)
    m, total = n - 3, mpq(0)
    for a in range(m + 1):  # the rungs before the second half, the lowest rung apart
        last = min(a + 1, (n + 1) // 2)
        entries = comb(a + 2, 2) + comb(last + 1, 2)
        rungs_before = comb(a + 2, 3) + 2 * comb(last + 1, 3)
        total += entries * mpq(n * n + n + 4, 4) + mpq((n - 1) * rungs_before, m)
        total += (n * (a + 1) - entries) * _without_lowest_rung(m, a)
    return total / (n * comb(n - 1, 2))


def _without_lowest_rung(m: int, a: int) -> Rational:
    """The mean cost if the lowest rung stays out, and a of the other m precede the second half."""
    return 2 + a * (mpq(1, 2) + mpq(1, m) + mpq(m + 1, a + 1) + mpq((m + 1) * (m + 2), 4 * (a + 2)))
