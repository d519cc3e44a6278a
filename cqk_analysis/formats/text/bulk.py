"""A long, clean table read by `numpy.loadtxt`, which is several times quicker than cell by cell."""

from collections.abc import Mapping

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.text.cells import ONE_COLUMN, PADDING, SPACES, cells_of, marks_a_total
from cqk_analysis.formats.text.layout import Layout

_PLAIN_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".dat")  # NumPy would unpack some others
_TAIL = 4096


def read_in_bulk(
    text: Input, layout: Layout, types: Mapping[int, type[float | str]]
) -> dict[int, Vector] | None:
    """The columns at these positions, or None if there is the least doubt about the table."""
    # Naming every column makes NumPy refuse a row of another width.
    codes = {k: "f8" if kind is float else "O" for k, kind in types.items()}
    width = len(layout.headings or layout.first_row)
    by_name = text.path and text.path.suffix.lower() in _PLAIN_SUFFIXES  # read in blocks: quicker
    try:
        table = np.loadtxt(
            text.path if text.path and by_name else text.lines(),
            dtype=[(str(k), codes.get(k, "U1")) for k in range(width)],
            comments=None,
            delimiter=None if layout.delimiter in (SPACES, ONE_COLUMN) else layout.delimiter,
            skiprows=layout.skipped,
            ndmin=1,
            encoding="utf-8-sig",
            quotechar='"',
        )
    except (ValueError, OSError):
        return None
    columns = {k: np.ascontiguousarray(table[str(k)]) for k in types}
    for k in (k for k, kind in types.items() if kind is str):
        if any(cell.startswith(' "') for cell in columns[k]):  # NumPy leaves such quotes on
            return None
        columns[k][:] = [cell.strip(PADDING) for cell in columns[k]]
    return columns if _is_whole(text, layout, len(table)) else None


def _is_whole(text: Input, layout: Layout, rows: int) -> bool:
    """Whether no quote is left open or has swallowed rows, and the last row is not a total."""
    tail = text.data[-_TAIL:]
    ending = tail.rstrip()
    last = ending.decode(errors="replace").replace("\r", "\n").rpartition("\n")[2]
    if any(map(marks_a_total, cells_of(last, layout.delimiter))):
        return False
    if b'"' not in text.data:
        return True
    lines = text.data.count(b"\n") - tail.count(b"\n", len(ending)) + 1
    return lines == layout.skipped + rows and text.data.count(b'"') % 2 == 0
