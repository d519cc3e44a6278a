"""What an algorithm gives back."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.typing import DTypeLike, NDArray

from cqk_analysis.algorithms.decisions import Decisions
from cqk_analysis.algorithms.recorder import Recorder
from cqk_analysis.core.rationals import Number
from cqk_analysis.core.slots import Indices, Numbers


@dataclass(frozen=True)
class Counts:
    """The work of one run.

    `additions` counts the elements that join S in the scan or come back from the buffer. It leaves
    out the element that S starts with, and those that start it again, which are the `resets`.
    `examined` sums |S| over the `passes` of the removal step, the last and idle one included.
    """

    additions: int = 0
    resets: int = 0
    removals: int = 0
    passes: int = 0
    examined: int = 0


@dataclass(frozen=True)
class Outcome:
    """How a run ended. S began as {`start`}, and ended as `support`, in no particular order.

    `comparisons` is None if the algorithm does not count its own.
    """

    tau: Number
    initial_tau: Number
    counts: Counts
    active_sizes: Sequence[int] | Indices
    thresholds: Sequence[Number] | Numbers
    support: Sequence[int] | Indices
    recorder: Recorder | None = None
    breakdown: str | None = None
    comparisons: int | None = None
    start: int = 0
    decisions: Decisions | None = None


class Above(Sequence[int]):
    """The indices at which b > tau, found on first use so that a solve does not pay for them."""

    def __init__(self, b: Sequence[Number] | Numbers, tau: Number) -> None:
        self._b, self._tau = b, tau

    @functools.cached_property
    def _indices(self) -> NDArray[np.intp]:
        if isinstance(self._b, np.ndarray):
            return np.flatnonzero(~(self._b <= self._tau))  # so that a NaN shows in x
        return np.flatnonzero([bound > self._tau for bound in self._b])

    def __len__(self) -> int:
        return len(self._indices)

    @overload
    def __getitem__(self, position: int) -> int: ...
    @overload
    def __getitem__(self, position: slice) -> list[int]: ...
    def __getitem__(self, position: int | slice) -> int | list[int]:
        found: int | list[int] = self._indices[position].tolist()
        return found

    def __iter__(self) -> Iterator[int]:
        return map(int, self._indices)

    def __array__(
        self, dtype: DTypeLike | None = None, copy: bool | None = None
    ) -> NDArray[np.intp]:
        return np.array(self._indices, dtype, copy=copy)
