"""Reading CSV, TSV and plain columns of numbers."""

from functools import partial
from itertools import islice

from cqk_analysis.errors import InputError
from cqk_analysis.formats import headings, limits
from cqk_analysis.formats.columns import Column
from cqk_analysis.formats.contents import Contents, Variable
from cqk_analysis.formats.dataset import Reading
from cqk_analysis.formats.headings import canonical
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.saved.problem_header import Stamp, comment_fields
from cqk_analysis.formats.text import headerless
from cqk_analysis.formats.text.bulk import read_in_bulk
from cqk_analysis.formats.text.cells import (
    DELIMITERS,
    ONE_COLUMN,
    SPACES,
    NumberedLine,
    cells_of,
    is_comment,
    read_rows,
)
from cqk_analysis.formats.text.headed import read_columns, require_no_total
from cqk_analysis.formats.text.layout import Layout, find_layout, top_lines
from cqk_analysis.formats.text.numerals import in_plain_notation, is_numeral
from cqk_analysis.formats.text.sensor_files import read_sensor_file


def read_delimited(text: Input, reading: Reading) -> Contents:
    """Read a table: in bulk if it is clean and floats will do, and otherwise cell by cell."""
    Stamp.of_comment(text.name, comment_fields(text, 1))  # a later version may have any layout
    layout = _layout(text, reading)
    fields = comment_fields(text, layout.skipped)
    stamp = Stamp.of_comment(text.name, fields)
    exactly = False if {"w", "b"} <= stamp.floats else stamp.exactly(reading.exact)
    costs = _sensor_costs(text, layout, reading)
    least_rows = limits.EXACT_ROWS + 1 if exactly is None else 1
    in_bulk = None if exactly or costs else read_in_bulk(text, layout, reading, least_rows)
    variables = costs or in_bulk or _cell_by_cell(text, layout, reading, stamp)
    sides = [
        Variable.of_cells(key, Column(key, [value], partial(_side_place, text.name, key)), ())
        for key, value in fields.items()
        if key in ("c", "D")
    ]
    return Contents(
        f"{text.name}, row {layout.skipped + (not layout.headings)}",
        "column",
        [*variables, *sides],
        stamp,
        partial(in_plain_notation, decimal=reading.decimal, point_is_usual=layout.point_is_usual),
        rounded=bool(in_bulk),
        notes=_notes(text, layout, variables[0]),
    )


def _layout(text: Input, reading: Reading) -> Layout:
    """Any header will do for a point, but a problem's has to be one that we know."""
    name, lines, is_problem = text.name, top_lines(text), reading.goal != "point"
    layout = find_layout(name, lines, reading)
    if layout is None:
        layout = _widest(text, lines)
        place = f"{name}, row {layout.skipped}"
        if is_problem and not headings.problem_names(list(map(canonical, layout.headings))):
            raise InputError(headings.no_problem(place, "column", layout.headings))
        if not is_problem and any(map(is_numeral, layout.headings)):
            raise InputError(f"{place} may be a header or data: give each column a name in words")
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


def _sensor_costs(text: Input, layout: Layout, reading: Reading) -> list[Variable] | None:
    """A sensor file may look like one column b. It takes no c or D, which b alone must have."""
    is_bare = not (layout.headings or reading.right_side or reading.goal == "point")
    is_spaced = layout.delimiter in (SPACES, "\t", ONE_COLUMN) and all(layout.first_row)
    rows = read_rows(text, SPACES, layout.skipped)
    return read_sensor_file(text.name, rows) if is_bare and is_spaced else None


def _cell_by_cell(text: Input, layout: Layout, reading: Reading, stamp: Stamp) -> list[Variable]:
    if not layout.headings:
        rows = read_rows(text, layout.delimiter, layout.skipped)
        return [headerless.read_matrix(text.name, rows)]
    columns = read_columns(text, layout, reading)
    if not stamp.is_ours:  # where "Total" can only be a label
        require_no_total(columns)
    return [Variable.of_cells(column.name, column) for column in columns]


def _notes(text: Input, layout: Layout, first: Variable) -> tuple[str, ...]:
    """Where a file could be read in another way, say which was taken."""
    row = layout.first_row
    if not layout.headings and first.shape[0] > 1 and row == list(map(str, range(len(row)))):
        return (
            f"{text.name}, row {layout.skipped + 1} is {','.join(row[:8])}, which was read as "
            "data: if it is the header that pandas gives to numbers with no name, delete it",
        )
    if layout.is_header_short and row[0] == "1" and b'"' not in text.data[:4096]:
        return (f"{text.name}: the header is a cell short, so the first column is of row names",)
    return ()


def _side_place(name: str, key: str, _index: int) -> str:
    return f"{name}: {key}"
