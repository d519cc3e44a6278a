"""Reading CSV, TSV and plain columns of numbers."""

from dataclasses import replace
from functools import partial
from itertools import islice

import numpy as np

from cqk_analysis.errors import InputError
from cqk_analysis.formats import headings, limits
from cqk_analysis.formats.columns import Column, is_sound
from cqk_analysis.formats.contents import SAMPLE, Contents, Variable
from cqk_analysis.formats.dataset import Reading
from cqk_analysis.formats.headings import UNNAMED, canonical
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.saved.problem_header import Stamp, comment_fields
from cqk_analysis.formats.text import headerless
from cqk_analysis.formats.text.bulk import read_in_bulk
from cqk_analysis.formats.text.cells import (
    DELIMITERS,
    ONE_COLUMN,
    SPACES,
    cells_of,
    is_comment,
    read_rows,
)
from cqk_analysis.formats.text.headed import read_columns, require_no_total
from cqk_analysis.formats.text.layout import Layout, NumberedLine, find_layout, top_lines
from cqk_analysis.formats.text.numerals import in_plain_notation, readings
from cqk_analysis.formats.text.sensor_files import read_sensor_file


def read_delimited(text: Input, reading: Reading) -> Contents:
    """Read a table: in bulk if it is clean and floats will do, and otherwise cell by cell."""
    Stamp.of_comment(text.name, comment_fields(text, 1))  # a later version may have any layout
    layout = _layout(text, reading)
    fields = comment_fields(text, layout.skipped)
    stamp = Stamp.of_comment(text.name, fields)
    exactly = False if {"w", "b"} <= stamp.floats else stamp.exactly(reading.exact)
    least_rows = limits.EXACT_ROWS + 1 if exactly is None else 1
    may_round = not exactly and len(text.data) >= 2 * least_rows and _has_points(layout, reading)
    read = _headed if layout.headings else _headerless
    in_bulk = read(text, layout, reading, stamp, least_rows) if may_round else None
    variables = in_bulk or read(text, layout, reading, stamp, None) or []
    sides = [
        Variable.of_cells(key, Column(key, [value], partial(_side_place, text.name, key)), ())
        for key, value in fields.items()
        if key in ("c", "D")
    ]
    point_is_usual = layout.delimiter != ";"  # which comes from lands where 1.234 is over 1000
    return Contents(
        f"{text.name}, row {layout.skipped + (not layout.headings)}",
        "column",
        [*variables, *sides],
        stamp,
        partial(in_plain_notation, decimal=reading.decimal, point_is_usual=point_is_usual),
        rounded=bool(in_bulk),
        notes=_notes(text, layout, variables[0]),
    )


def _layout(text: Input, reading: Reading) -> Layout:
    """Any header will do for a point, but a problem's has to be one that we know."""
    name, lines, is_problem = text.name, top_lines(text), reading.goal != "point"
    layout = find_layout(name, lines, reading)
    if layout is None:
        layout = _widest(text, lines)
        if is_problem and not headings.problem_names(list(map(canonical, layout.headings))):
            place = f"{name}, row {layout.skipped}"
            raise InputError(headings.no_problem(place, "column", layout.headings))
    if layout.headings:
        return layout
    if is_problem:
        headerless.require_no_other_order(name, lines, layout)
    if not (headed := headerless.header_above(name, lines, layout)):
        headerless.require_separating_commas(name, lines, layout)
    elif is_problem:
        fault = headings.no_problem(f"{name}, row {headed.skipped}", "column", headed.headings)
        raise InputError(f"{fault} (if that is a title, begin it with #)")
    return headed or layout


def _widest(text: Input, lines: list[NumberedLine]) -> Layout:
    """What is most like a header, where none is known and no line has numbers alone."""
    is_long = any(islice(text.lines(), limits.MAX_LINES_ABOVE_DATA, None))
    if is_long and not any(each in line for _, line in lines[:1] for each in DELIMITERS[:-1]):
        raise InputError(
            f"{text.name} has neither a column b, nor p and q, nor a row of numbers alone, "
            f"within the limit of {limits.MAX_LINES_ABOVE_DATA:,} lines from its top"
        )
    if not lines:
        raise InputError(f"{text.name} is empty")
    layouts = []
    for number, line in [row for row in lines[:20] if not is_comment(row[1])] or lines[:20]:
        splits = {each: cells_of(line.lstrip(" #%"), each) for each in DELIMITERS}
        delimiter = max(DELIMITERS[:-1], key=lambda each: len(splits[each]))
        delimiter = delimiter if len(splits[delimiter]) > 1 else SPACES
        layouts.append(Layout(delimiter, number, splits[delimiter], []))
    return max(layouts, key=lambda layout: len(layout.headings))


def _has_points(layout: Layout, reading: Reading) -> bool:
    """Whether the decimal mark is surely a point."""
    if reading.decimal or layout.delimiter != ";":
        return reading.decimal != ","
    names = map(canonical, layout.headings or ["b"] * len(layout.first_row))
    cells = (c for n, c in zip(names, layout.first_row, strict=False) if n in headings.VECTORS)
    return any(list(readings(cell)) == ["."] for cell in cells)


def _headed(
    text: Input, layout: Layout, reading: Reading, stamp: Stamp, bulk_rows: int | None
) -> list[Variable] | None:
    """The columns; or with `bulk_rows`, None unless that many or more can be read in bulk."""
    names = list(map(canonical, layout.headings))
    is_point = reading.goal == "point"
    wanted = (headings.point_names if is_point else headings.problem_names)(names)
    positions = [k for k, name in enumerate(names) if name in wanted] or [len(names) - 1]
    beyond = max(positions) + 1
    rows = read_rows(text, layout.delimiter, layout.skipped, None if 0 in positions else beyond)
    columns = read_columns(text.name, layout, islice(rows, bulk_rows and SAMPLE), beyond)
    variables = [Variable.of_cells(column.name, column) for column in columns]
    if bulk_rows is None:
        if not stamp.is_ours:
            require_no_total(columns)
        return variables
    # Of a column that cannot matter, the first rows are enough to tell that it holds numbers.
    types: dict[int, type[float | str]] = {}
    for k, each in enumerate(variables):
        is_label = each.name in headings.LABELS or each.kind != "numbers"
        if each.name in wanted or not (wanted or is_label or each.name in headings.ROW_NAMES):
            types[k] = float
        elif each.name in headings.SIDES or each.kind == "other" or (is_label and reading.labels):
            types[k] = str
    arrays = read_in_bulk(text, layout, types) if float in types.values() else None
    if not arrays or (n := len(next(iter(arrays.values())))) < bulk_rows:
        return None
    if not all(is_sound(names[k], arrays[k]) for k in types if types[k] is float):
        return None
    variables = [replace(each, shape=(n,)) for each in variables]
    for k, array in arrays.items():
        if types[k] is float:
            variables[k] = Variable.of_array(layout.headings[k], array)
        else:
            variables[k] = Variable.of_cells(
                layout.headings[k], replace(columns[k], texts=list(array))
            )
    return variables


def _headerless(
    text: Input, layout: Layout, reading: Reading, stamp: Stamp, bulk_rows: int | None
) -> list[Variable] | None:
    """Like `_headed`, for a matrix or for a sensor file."""
    # A sensor file may look like one column b. It takes no c or D, which b alone cannot do without.
    may_be_sensor = layout.delimiter in (SPACES, "\t", ONE_COLUMN) and not reading.right_side
    may_be_sensor &= reading.goal != "point" and all(layout.first_row)  # an empty cell would vanish
    if bulk_rows is None:
        rows = read_rows(text, SPACES, layout.skipped)
        costs = read_sensor_file(text.name, rows) if may_be_sensor else None
        rows = read_rows(text, layout.delimiter, layout.skipped)
        return costs or [headerless.read_matrix(text.name, rows)]
    width = len(layout.first_row)
    if may_be_sensor or width > 2:
        return None
    arrays = read_in_bulk(text, layout, dict.fromkeys(range(width), float))
    if not arrays or len(arrays[0]) < bulk_rows or not np.isfinite(arrays[width - 1]).all():
        return None
    if width == 2 and not is_sound("b" if reading.goal == "point" else "w", arrays[0]):
        return None
    return [Variable.of_array(str(k), array) for k, array in arrays.items()]


def _notes(text: Input, layout: Layout, first: Variable) -> tuple[str, ...]:
    """Where a file could be read in another way, say which was taken."""
    row = layout.first_row
    is_table = first.heading == UNNAMED and first.shape[0] > 1
    if not layout.headings and is_table and row == list(map(str, range(len(row)))):
        return (
            f"{text.name}, row {layout.skipped + 1} is {','.join(row[:8])}, which was read as "
            "data: if it is the header that pandas gives to numbers with no name, delete it",
        )
    if layout.is_header_short and row[0] == "1" and b'"' not in text.data[:4096]:
        return (f"{text.name}: the header is a cell short, so the first column is of row names",)
    return ()


def _side_place(name: str, key: str, _index: int) -> str:
    return f"{name}: {key}"
