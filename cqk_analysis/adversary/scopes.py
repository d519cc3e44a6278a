"""The inputs that a question is about: checking them, and stating them in a verdict."""

from collections.abc import Iterable, Sequence

from cqk_analysis.adversary.search.objective import shown
from cqk_analysis.core.rationals import Rational
from cqk_analysis.core.vectors import as_vector, exact_list, require_positive
from cqk_analysis.errors import InputError, require_integer

MAX_SIZE = 200
SEARCH = "search"
"""The value of `w` that asks for a search over the weights."""


def checked_weights(n: int, w: object) -> tuple[Rational, ...]:
    """`w` as n positive rationals, which are ones if it is None."""
    n = require_integer("n", n, 1, MAX_SIZE)
    if is_search(w):
        raise InputError("a proof needs given weights: only worst cases and separations search")
    vector = as_vector([1] * n if w is None else w, "w")
    if len(vector) != n:
        raise InputError(f"w has {len(vector)} entries, but n is {n}")
    require_positive(vector, "w")
    return tuple(exact_list(vector))


def is_search(w: object) -> bool:
    """Whether `w` asks for a search over the weights."""
    return isinstance(w, str) and w == SEARCH


def checked_max_b(n: int, w: object, max_b: int | None) -> int | None:
    """The limit on |b| in a search over the weights, and None for given weights."""
    if is_search(w):
        return max(100, 4 * n) if max_b is None else require_integer("max_b", max_b, 1)
    if max_b is not None:
        raise InputError(f'max_b limits a search over the weights, so it needs w = "{SEARCH}"')
    return None


def scope_of(w: Sequence[Rational], remarks: Iterable[str], max_b: int | None = None) -> str:
    """Such as "n = 3, w all 1, D = 1, exact arithmetic", and then any `remarks`."""
    if max_b is not None:
        inputs = f"w and D searched, whole b from -{max_b} to {max_b}"
    else:
        inputs = f"{f'w all {w[0]}' if len(set(w)) == 1 else shown(w, 'w', len(w))}, D = 1"
    return ", ".join([f"n = {len(w)}", inputs, "exact arithmetic", *dict.fromkeys(remarks)])


def scope_over(sizes: Sequence[int], scope: str) -> str:
    """The `scope` of one size, widened to `sizes`, which ascend.

    >>> scope_over([4, 5, 6], "n = 6, w all 1"), scope_over([4, 6], "n = 6, w all 1")
    ('n = 4 to 6, w all 1', 'n = 4 and 6, w all 1')
    """
    *others, last = sizes
    if not others:
        return scope
    is_range = last - sizes[0] == len(others) > 1
    listed = f"{sizes[0]} to" if is_range else f"{', '.join(map(str, others))} and"
    return f"n = {listed} {last}, {scope.partition(', ')[2]}"
