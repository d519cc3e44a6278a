"""A long, clean table read by `numpy.loadtxt`, which is several times quicker than cell by cell."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError
from cqk_analysis.formats.columns import is_sound
from cqk_analysis.formats.contents import SAMPLE, Variable
from cqk_analysis.formats.dataset import Reading
from cqk_analysis.formats.headings import BY_POSITION, LABELS, ROW_NAMES, SIDES, VECTORS, canonical
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.text.cells import ONE_COLUMN, PADDING, SPACES, cells_of, marks_a_total
from cqk_analysis.formats.text.headed import read_columns
from cqk_analysis.formats.text.layout import Layout
from cqk_analysis.formats.text.numerals import readings

_FLOAT, _TEXT, _SKIPPED = "f8", "O", "U1"
_PLAIN_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".dat")  # NumPy would unpack some others
_TAIL = 4096


def read_in_bulk(
    text: Input, layout: Layout, reading: Reading, least_rows: int
) -> list[Variable] | None:
    """The columns in float64, or None if the table is short or there is any doubt about it."""
    if not layout.headings:
        if (width := len(layout.first_row)) not in BY_POSITION:
            return None
        names = map(str, range(width)) if reading.goal == "point" else BY_POSITION[width]
        layout = replace(layout, headings=list(names))
    if len(text.data) < 2 * least_rows or not _has_decimal_points(layout, reading):
        return None
    try:
        samples = read_columns(text, layout, reading, SAMPLE)
    except InputError:
        return None
    variables = [Variable.of_cells(sample.name, sample) for sample in samples]
    wanted = reading.wanted([each.name for each in variables])
    types = [_type(each, wanted, reading.labels) for each in variables]
    arrays = _load(text, layout, types) if _FLOAT in types else None
    if not arrays or (n := len(arrays[types.index(_FLOAT)])) < least_rows:
        return None
    for k, each in enumerate(variables):
        if types[k] == _SKIPPED:  # its first rows are enough to tell whether it deserves a note
            variables[k] = replace(each, shape=(n,))
        elif types[k] == _TEXT:
            cells = [cell.strip(PADDING) for cell in arrays[k]]
            if any(cell.startswith(' "') for cell in arrays[k]):  # NumPy leaves such quotes on
                return None
            variables[k] = Variable.of_cells(each.heading, replace(samples[k], texts=cells))
        elif is_sound(each.name, arrays[k]):
            variables[k] = Variable.of_array(each.heading, arrays[k])
        else:
            return None
    return variables if _is_whole(text, layout, n) else None


def _has_decimal_points(layout: Layout, reading: Reading) -> bool:
    if reading.decimal or layout.point_is_usual:
        return reading.decimal != ","
    cells = zip(map(canonical, layout.headings), layout.first_row, strict=False)
    return any(list(readings(cell)) == ["."] for name, cell in cells if name in VECTORS)


def _type(column: Variable, wanted: list[str], with_labels: bool) -> str:
    """Where no name is `wanted`, all the numbers are."""
    is_label = column.name in LABELS or column.kind != "numbers"
    if column.name in wanted or not (wanted or is_label or column.name in ROW_NAMES):
        return _FLOAT
    is_needed = column.name in SIDES or column.kind == "other" or (is_label and with_labels)
    return _TEXT if is_needed else _SKIPPED


def _load(text: Input, layout: Layout, types: list[str]) -> Mapping[int, Vector] | None:
    """Giving every column a type makes NumPy refuse a row of another width."""
    by_name = text.path and text.path.suffix.lower() in _PLAIN_SUFFIXES  # read in blocks: quicker
    try:
        table = np.loadtxt(
            text.path if text.path and by_name else text.lines(),
            dtype=[(str(k), code) for k, code in enumerate(types)],
            comments=None,
            delimiter=None if layout.delimiter in (SPACES, ONE_COLUMN) else layout.delimiter,
            skiprows=layout.skipped,
            ndmin=1,
            encoding="utf-8-sig",
            quotechar='"',
        )
    except (ValueError, OSError):
        return None
    kept = (k for k, code in enumerate(types) if code != _SKIPPED)
    return {k: np.ascontiguousarray(table[str(k)]) for k in kept}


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
