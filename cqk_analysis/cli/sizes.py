"""Lists of sizes such as 8,16,32 or 4..12 or 10..1e5:x10."""

import re

from cqk_analysis.errors import InputError, require_integer

_MOST_SIZES = 100_000
_NUMBER = r"([0-9]{1,15}(?:\.[0-9]{1,15})?(?:[eE][0-9]{1,2})?)"
_ITEM = re.compile(rf"{_NUMBER}(?:\.\.{_NUMBER}(?::(x?){_NUMBER})?)?")


def parse_sizes(text: str, most: int) -> list[int]:
    """The sizes from 1 to `most` that `--n` lists. A range may have a step, or "x" and a factor.

    >>> parse_sizes("4..6,10..30:10,1e2..1e4:x10", 10**6)
    [4, 5, 6, 10, 20, 30, 100, 1000, 10000]
    """
    sizes: set[int] = set()
    for item in text.split(","):
        if not (match := _ITEM.fullmatch(item.strip())):
            raise InputError(f"--n {text!r} is not such as 8,16,32 or 4..12 or 10..1e5:x10")
        first = require_integer("--n", float(match[1]), 1, most)
        last = require_integer("the end of a range in --n", float(match[2] or first), first, most)
        step = float(match[4] or 1)
        if match[3]:
            sizes.update(_geometric(first, last, step))
        else:
            listed = range(first, last + 1, require_integer("a step in --n", step, 1))
            sizes.update(listed[: _MOST_SIZES + 1])
        if len(sizes) > _MOST_SIZES:
            raise InputError(f"--n lists more than {_MOST_SIZES:,} sizes")
    return sorted(sizes)


def _geometric(first: int, last: int, factor: float) -> list[int]:
    if factor < 1.01:
        raise InputError(f"a factor in --n must be at least 1.01, not {factor:g}")
    sizes, size = [], float(first)
    while round(size) <= last:
        sizes.append(round(size))
        size *= factor
    return sizes
