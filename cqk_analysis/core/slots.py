"""What a kernel works on: an array of machine numbers, or a list of any others."""

from collections.abc import Iterator
from typing import Protocol, TypeAlias, TypeVar, overload

from cqk_analysis.core.rationals import Number

T = TypeVar("T")


class Slots(Protocol[T]):
    """The part of a list that a NumPy array has too."""

    def __len__(self) -> int: ...
    def __iter__(self) -> Iterator[T]: ...
    @overload
    def __getitem__(self, position: int, /) -> T: ...
    @overload
    def __getitem__(self, position: slice, /) -> "Slots[T]": ...
    def __setitem__(self, position: int, value: T, /) -> None: ...
    def copy(self) -> "Slots[T]": ...


Numbers: TypeAlias = Slots[Number]
Indices: TypeAlias = Slots[int]
