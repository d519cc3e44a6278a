"""Seeing an array of any shape as rows."""

import math
from typing import NamedTuple

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError, require_integer
from cqk_analysis.solver.shared.arrays import place


class Layout(NamedTuple):
    """The shape of y: a row runs along `axes`, and the `others` say which row it is."""

    shape: tuple[int, ...]
    axes: tuple[int, ...]
    others: tuple[int, ...]
    n: int

    @classmethod
    def of(cls, shape: tuple[int, ...], axis: object) -> "Layout":
        """The layout that the argument `axis` asks for."""
        if not (ndim := len(shape)):
            raise InputError("y must be an array, not a single number")
        given = range(ndim) if axis is None else axis if isinstance(axis, tuple | list) else [axis]
        axes = sorted([require_integer("axis", each, -ndim, ndim - 1) % ndim for each in given])
        others = tuple([each for each in range(ndim) if each not in axes])
        if not axes or len(axes) + len(others) > ndim:
            raise InputError(f"axis is {axis}: it must name at least one axis, and none twice")
        if not (n := math.prod([shape[each] for each in axes])):
            raise InputError(f"y has shape {shape}: there is nothing to project along axis {axis}")
        return cls(shape, tuple(axes), others, n)

    def lengths(self, axes: tuple[int, ...]) -> tuple[int, ...]:
        """The shape along some `axes`."""
        return tuple([self.shape[axis] for axis in axes])

    def moved(self, array: Vector) -> Vector:
        """A view with the axes of a row last."""
        return array.transpose(self.others + self.axes)

    def stacked(self, array: Vector) -> Vector:
        """The rows in a grid: the axes before theirs by those after. As a rule it is a view."""
        before = math.prod(self.shape[: self.axes[0]])
        return self.moved(array).reshape(before, -1 if before else 0, self.n)

    def unstacked(self, grid: Vector) -> Vector:
        """The inverse of `stacked`."""
        order = self.others + self.axes
        return grid.reshape(self.lengths(order)).transpose(np.argsort(order))

    def rows(self, array: Vector) -> Vector:
        """A matrix of the rows."""
        return self.moved(array).reshape(-1, self.n)

    def row_name(self, name: str, row: int) -> str:
        """A row as the user would write it."""
        index = dict(
            zip(self.others, np.unravel_index(row, self.lengths(self.others)), strict=True)
        )
        entries = tuple(index.get(axis, ":") for axis in range(len(self.shape)))
        return place(name, entries) if index else name


def flat_rows(array: Vector) -> Vector:
    """The rows end to end: contiguous and read-only, so a kernel is compiled for one layout."""
    rows = array.ravel() if array.flags.aligned else array.flatten()
    rows.setflags(False)  # type: ignore[call-arg]  # by keyword it takes twice as long
    return rows
