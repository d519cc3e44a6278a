"""Arguments that carry labels, as those of pandas and xarray do.

Entries are paired by position. So two arguments with the same labels in another order are refused:
the result is a plain array, which could not show whose order it had taken.
"""

from collections.abc import Hashable, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np

from cqk_analysis.errors import InputError

_UNLABELLED = frozenset({np.ndarray, list, tuple, float, int, type(None)})


class _Axis(NamedTuple):
    dimension: Hashable | None
    index: Any  # a pandas Index, or None


def require_aligned(**arguments: object) -> None:
    """Refuse arguments that broadcast together, if their labels say to pair them otherwise."""
    if not _UNLABELLED.issuperset(map(type, arguments.values())):
        for (name, value), (other_name, other) in combinations(arguments.items(), 2):
            require_paired(name, value, other_name, other)


def require_paired(
    name: str, value: object, other_name: str, other: object, axes: Sequence[int] | None = None
) -> None:
    """`require_aligned` where `other` runs along these `axes` of `value`, from the last back."""
    if not (theirs := _axes(other)) or not (every := _axes(value)):
        return
    own = every if axes is None else [every[axis] for axis in axes]
    for one, two in zip(reversed(own), reversed(theirs), strict=False):
        if two.dimension != one.dimension and two.dimension in {a.dimension for a in every}:
            raise InputError(
                f"{other_name} has the dimension {two.dimension!r} where {name} has "
                f"{one.dimension!r}: transpose it, or choose another axis"
            )
        if _is_reordered(one.index, two.index):
            raise InputError(
                f"{name} and {other_name} have the same labels in another order, and entries are "
                f"paired by position: reindex {other_name} like {name}"
            )


def _axes(value: Any) -> list[_Axis]:
    kind = type(value)
    if hasattr(kind, "dims") and hasattr(kind, "indexes"):
        return [_Axis(dimension, value.indexes.get(dimension)) for dimension in value.dims]
    return [_Axis(None, index) for index in value.axes] if hasattr(kind, "iloc") else []


def _is_reordered(one: Any, two: Any) -> bool:
    if one is None or two is None or len(one) != len(two) or one.equals(two):
        return False
    return set(one) == set(two) and list(one) != list(two)
