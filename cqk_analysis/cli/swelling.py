"""Saying, before an exact run, that its numbers will swell."""

import math
from typing import TYPE_CHECKING

from cqk_analysis.cli.output import note

if TYPE_CHECKING:
    from cqk_analysis import Problem
    from cqk_analysis.core.vectors import Vector

# Short of either, a run in which every element enters still takes about a second at most.
_LEAST_BITS = 5_000
_LEAST_WORK = 20_000_000  # bits times elements
_MOST_BITS_READ = 1_000_000


def note_swelling(problem: "Problem", *arithmetics: str) -> None:
    """Name the quicker arithmetic, if one of these is exact and the sums will grow long."""
    if "exact" not in arithmetics:
        return
    bits = max(_bits_gained(problem.w), _bits_gained(problem.b))
    if bits >= _LEAST_BITS and bits * problem.n >= _LEAST_WORK:
        note(
            "the data are fractions with many different denominators, so exact sums swell, to "
            f"{bits * math.log10(2):,.0f} digits or more if most elements enter, and the time "
            "grows as n^2: --arithmetic float64 is far quicker, and so is mp, which is more precise"
        )


def _bits_gained(values: "Vector") -> int:
    """How much longer the common denominator is than any one. Decimals gain next to nothing."""
    from gmpy2 import lcm, mpz

    if values.dtype != object:
        return 0
    layer, read = [mpz(1)], 0
    for denominator in {value.denominator for value in values}:
        if (read := read + denominator.bit_length()) > _MOST_BITS_READ:
            break
        layer.append(denominator)
    longest = max(layer).bit_length()
    while len(layer) > 1:  # in pairs, because one after another would itself take n^2
        layer = [lcm(*layer[at : at + 2]) for at in range(0, len(layer), 2)]
    return layer[0].bit_length() - longest
