"""Finding the table in a text file: its header, its delimiter and its first row of data."""

from collections.abc import Iterator
from itertools import islice

from cqk_analysis.errors import InputError
from cqk_analysis.formats import limits
from cqk_analysis.formats.columns import canonical, data_names, require_data_names
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.text import ambiguity as doubts
from cqk_analysis.formats.text.layout import Layout, Line
from cqk_analysis.formats.text.numerals import is_numeral
from cqk_analysis.formats.text.rows import (
    ONE_COLUMN,
    PADDING,
    SPACES,
    cells_of,
    is_comment,
    trimmed,
)

_DELIMITERS = (",", ";", "\t", "|", SPACES)
_NOTHING = PADDING + ",;"


def find_layout(text: Input, decimal: str | None) -> Layout:
    """Look for a header that names the columns, or else for the first row of numbers."""
    # A comma comes after the others, because it may also be the decimal mark.
    delimiters = [*_DELIMITERS[1:], *([] if decimal == "," else [","]), ONE_COLUMN]
    above: list[Line] = []
    number = 0
    for number, line in islice(enumerate(text.lines(), 1), limits.MAX_LINES_ABOVE_DATA + 1):
        if not line.strip(_NOTHING):
            continue
        for delimiter in delimiters:
            cells = cells_of(line, delimiter)
            is_split = len(cells) > 1 or delimiter == ONE_COLUMN
            if is_split and (_are_numbers(cells) or _lacks_weight(text, number, cells, delimiter)):
                bare = Layout(delimiter, number - 1, [], trimmed(cells))
                if layout := _headed(text.name, [*above, (number, line)]):
                    return layout
                may_be_title = len(bare.first_row) == 1  # such as a year
                if may_be_title and (layout := _headed(text.name, _below(text, number))):
                    return layout
                doubts.require_no_other_order(text.name, above, bare)
                doubts.require_title_above(text.name, above, bare)
                doubts.require_separating_commas(text, bare)
                return bare
        above.append((number, line))
    if layout := _headed(text.name, above):
        return layout
    if number > limits.MAX_LINES_ABOVE_DATA:
        raise InputError(
            f"{text.name} has neither a column b, nor p and q, nor a row of numbers alone, "
            f"within the limit of {limits.MAX_LINES_ABOVE_DATA:,} lines from its top"
        )
    if not above:
        raise InputError(f"{text.name} is empty")
    number, line = max(above[:20], key=lambda row: (not is_comment(row[1]), len(_widest(row[1]))))
    require_data_names(f"{text.name}, row {number}", _widest(line.lstrip(" #%")), "column")
    raise InputError(f"{text.name} has no rows of numbers under its header")


def _are_numbers(cells: list[str]) -> bool:
    return any(cells) and all(map(is_numeral, trimmed(cells)))


def _lacks_weight(text: Input, number: int, cells: list[str], delimiter: str) -> bool:
    """Whether the row is a pair with its first cell empty, and not one indented number, or 0.5."""
    if cells[0] or len(trimmed(cells)) != 2 or not is_numeral(cells[1]):
        return False
    return any(
        len(row := cells_of(line, delimiter)) > 1 and row[0] for _, line in _below(text, number)
    )


def _below(text: Input, number: int) -> list[Line]:
    """The next two lines that hold anything."""
    lines = islice(enumerate(text.lines(), 1), number, limits.MAX_LINES_ABOVE_DATA + 1)
    return list(islice((row for row in lines if row[1].strip(_NOTHING)), 2))


def _widest(line: str) -> list[str]:
    cells = max((cells_of(line, delimiter) for delimiter in _DELIMITERS[:-1]), key=len)
    return cells if len(cells) > 1 else cells_of(line, SPACES)


def _headed(name: str, lines: list[Line]) -> Layout | None:
    """The first header with numbers under it, or failing that the last that is not prose."""
    fallback = None
    for place, (number, line) in enumerate(lines[:-1], start=1):
        rows = (row for _, row in islice(lines, place, None) if not is_comment(row))
        for layout in _candidates(number, line, next(rows, lines[place][1])):
            if fallback and any(map(is_numeral, layout.headings)):  # a row whose label is "b"
                continue
            names, row = list(map(canonical, layout.headings)), layout.first_row
            wanted = map(names.index, data_names(names))
            fits = len(row) == len(names) if layout.delimiter == SPACES else len(row) <= len(names)
            if fits and all(k < len(row) and is_numeral(row[k]) for k in wanted):
                doubts.require_no_title(name, line, layout)
                return layout
            is_prose = layout.delimiter == SPACES and len(names) > len(row) + 1
            if not is_prose and not is_comment(line):
                fallback = layout
    return fallback


def _candidates(number: int, line: str, below: str) -> Iterator[Layout]:
    """The ways to read `line` as a header."""
    commented = is_comment(line) and line.lstrip()[1:2] not in _DELIMITERS[:-1]
    for delimiter in (*_DELIMITERS, ONE_COLUMN):
        headings = cells_of(line.lstrip(" #%") if commented else line, delimiter)
        if delimiter == SPACES and headings[0].endswith(":"):  # Octave writes "# name: b"
            return
        if (len(headings) > 1 or delimiter == ONE_COLUMN) and data_names(map(canonical, headings)):
            # numpy.savetxt leaves the header as it was typed, whatever the delimiter.
            for used in (delimiter, *_DELIMITERS) if commented else (delimiter,):
                yield Layout(used, number, headings, trimmed(cells_of(below, used)))
            return
