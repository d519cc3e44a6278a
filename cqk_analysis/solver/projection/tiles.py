"""Rows that lie side by side, as along axis 0: a few at a time are copied to lie end to end."""

from collections.abc import Iterator

import numpy as np

from cqk_analysis.core.vectors import Vector, read_only
from cqk_analysis.runtime.compiling import compiled, kernel
from cqk_analysis.solver.shared.intrinsics import request_line
from cqk_analysis.solver.shared.lanes import WIDTH, smaller, transpose_block

_TILE = 1 << 16  # entries, which stay in the cache
_FEWEST_ROWS = 2 * WIDTH  # which use the whole of each cache line that they touch, or nearly
_STRIP = 256
_SHORT = 100
_AHEAD = 2 * WIDTH


def side_by_side(grid: Vector) -> Vector | None:
    """A contiguous view of a grid with its rows along the middle axis, if there is one."""
    view = grid.transpose((1, 2, 0) if grid.shape[1] == 1 else (0, 2, 1))
    return view if view.flags.c_contiguous and view.flags.aligned else None


def tiles(y: Vector, x: Vector, first: int, last: int) -> Iterator[tuple[Vector, Vector, slice]]:
    """Some rows of `y` at a time, room for their projections, and which rows they are.

    What is written to the room goes to `x`. Both arrays are views from `side_by_side`.
    """
    _, n, inner = y.shape
    size = max(_TILE // n // WIDTH * WIDTH, _FEWEST_ROWS)
    # Short rows are slow in place, where each load waits for the store beside it.
    rooms = _on_a_line((2 if n < _SHORT else 1, min(size, last - first) * n), x)
    copy = compiled(_copy if min(n, inner) >= WIDTH else _copy_narrow)
    y, x = read_only(y.ravel()), x.ravel()
    while first < last:
        (layer, column), count = divmod(first, inner), min(size, last - first)
        width = min(count, inner - column)
        layers = count // width if width == inner else 1
        tile, result = rooms[0, : layers * width * n], rooms[-1, : layers * width * n]
        corner = layer * n * inner + column
        copy(y[corner:], tile, layers, n, width, inner, False)
        yield read_only(tile), result, slice(first, first + layers * width)
        copy(read_only(result), x[corner:], layers, n, width, inner, True)
        first += layers * width


def _on_a_line(shape: tuple[int, int], like: Vector) -> Vector:
    """An empty matrix that starts a cache line, so that fewer vectors straddle two."""
    size = shape[0] * shape[1]
    spare = np.empty(size + 64, like.dtype)
    return spare[-spare.ctypes.data % 64 // like.itemsize :][:size].reshape(shape)


@kernel(borrows=True)
def _copy(
    source: Vector, target: Vector, layers: int, n: int, width: int, inner: int, back: bool
) -> None:
    """Copy `width` of `inner` rows that lie side by side to a tile, or `back`, in each layer."""
    for layer in range(layers):
        for i in range(0, n, WIDTH):
            for j in range(0, width, WIDTH):
                apart, tiled = (layer * n + i) * inner + j, (layer * width + j) * n + i
                along, across = smaller(WIDTH, n - i), smaller(WIDTH, width - j)
                if width < inner and i + _AHEAD < n:  # the processor does not foresee a stride
                    for k in range(_AHEAD, _AHEAD + WIDTH):
                        if back:
                            request_line(target, apart + k * inner + across - 1)
                            request_line(target, apart + k * inner)
                        else:
                            request_line(source, apart + k * inner + across - 1)
                            request_line(source, apart + k * inner)
                start, to = (tiled, apart) if back else (apart, tiled)
                steps = (n, inner) if back else (inner, n)
                shape = (across, along) if back else (along, across)
                transpose_block(source, start, target, to, steps, shape)


@kernel(borrows=True)
def _copy_narrow(
    source: Vector, target: Vector, layers: int, n: int, width: int, inner: int, back: bool
) -> None:
    """`_copy` an entry at a time, which is quicker than blocks that are never full."""
    # The steps in the wide array and in the tile, along the short side and along the long one.
    few, many, short, long = (
        (n, width, (inner, 1), (1, n)) if n < width else (width, n, (1, n), (inner, 1))
    )
    if back:
        short, long = (short[1], short[0]), (long[1], long[0])
    for layer in range(layers):
        at, to = (
            (layer * n * width, layer * n * inner)
            if back
            else (layer * n * inner, layer * n * width)
        )
        for start in range(0, many, _STRIP):
            for k in range(few):
                for m in range(start, smaller(start + _STRIP, many)):
                    entry = source[np.uint64(at + k * short[0] + m * long[0])]
                    target[np.uint64(to + k * short[1] + m * long[1])] = entry
