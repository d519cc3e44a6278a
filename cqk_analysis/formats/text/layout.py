"""Finding the table in delimited text: its header, its delimiter and its first row of data.

The header is the first line that names a problem's columns and has numbers under those names. With
no such line, the table begins at the first line of numbers alone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from cqk_analysis.errors import InputError
from cqk_analysis.formats import headings, limits
from cqk_analysis.formats.columns import quoted
from cqk_analysis.formats.dataset import Reading
from cqk_analysis.formats.headings import canonical
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.text.cells import (
    DELIMITERS,
    ONE_COLUMN,
    PADDING,
    SPACES,
    NumberedLine,
    cells_of,
    is_comment,
    trimmed,
)
from cqk_analysis.formats.text.numerals import is_numeral
from cqk_analysis.formats.text.row_names import has_row_names

_ROWS_SAMPLED = 20


@dataclass(frozen=True)
class Layout:
    """Where the data lies: below `skipped` lines, the last of which has the `headings`, if any.

    `is_header_short` says that the rows begin with names for which the header has no cell.
    """

    delimiter: str
    skipped: int
    headings: list[str]
    first_row: list[str]
    is_header_short: bool = False

    @property
    def point_is_usual(self) -> bool:
        """Semicolons come from countries where 1.234 is over a thousand."""
        return self.delimiter != ";"


def top_lines(text: Input) -> list[NumberedLine]:
    """The lines that hold anything, as far down as a table may begin."""
    lines = islice(enumerate(text.lines(), 1), limits.MAX_LINES_ABOVE_DATA + 1)
    return [(number, line) for number, line in lines if line.strip(PADDING + ",;")]


def find_layout(name: str, lines: list[NumberedLine], reading: Reading) -> Layout | None:
    """The table under a header that we know, or else the first line of numbers, with no header."""
    # A comma comes after the others, because it may also be the decimal mark.
    delimiters = [*DELIMITERS[1:], *([] if reading.decimal == "," else [","]), ONE_COLUMN]
    for place, (number, line) in enumerate(lines):
        for delimiter in delimiters:
            cells = cells_of(line, delimiter)
            is_split = len(cells) > 1 or delimiter == ONE_COLUMN
            if not is_split or not _is_data(cells, delimiter, lines[place + 1 : place + 3]):
                continue
            bare = Layout(delimiter, number - 1, [], trimmed(cells))
            # These numbers may yet be a title, such as a year, or the headings that pandas gives.
            last = place + 2 if len(bare.first_row) == 1 else place + (not cells[0])
            return _headed(name, lines, last, reading) or bare
    return _headed(name, lines, len(lines) - 1, reading)


def _is_numbered(names: Sequence[str]) -> bool:
    """Whether these are the headings of row names and of numbers that pandas or R did not name."""
    return names[0] == "" and headings.are_placeholders(names[1:], beside_row_names=True)


def _is_data(cells: list[str], delimiter: str, below: list[NumberedLine]) -> bool:
    """Numbers alone; or all but an empty first cell, unless that only indents every line."""
    if any(cells) and all(map(is_numeral, trimmed(cells))):
        return True
    if cells[0] or len(trimmed(cells)) != 2 or not is_numeral(cells[1]):
        return False
    return any(len(row := cells_of(line, delimiter)) > 1 and row[0] for _, line in below)


def _headed(name: str, lines: list[NumberedLine], end: int, reading: Reading) -> Layout | None:
    """The first header above `lines[end]` with numbers under it, or else the last but for prose."""
    fallback = None
    for place, (number, line) in enumerate(lines[: min(end, len(lines) - 1)], start=1):
        rows = (row for _, row in islice(lines, place, None) if not is_comment(row))
        below = list(islice(rows, _ROWS_SAMPLED)) or [lines[place][1]]
        for layout in _readings(number, line, below):
            names, row = list(map(canonical, layout.headings)), layout.first_row
            # pandas' heading 0 is told from a number by the row names below it.
            has_placeholders = _is_numbered(names) and not is_comment(line)
            if has_placeholders and (names[1] != "0" or _is_row_name("".join(row[:1]))):
                return layout
            if layout.is_header_short and line.startswith('"'):  # surely R's, whatever it names
                return layout
            wanted = reading.wanted(names)
            if wanted == ["upper"] and layout.delimiter == SPACES and "upper " in line.lower():
                wanted = wanted if "bound" in line.lower() else []  # "Upper Austria" is a title
            if not wanted or (fallback and any(map(is_numeral, names))):  # a row labelled "b"
                continue
            numeric = [n for n in wanted if n in ("w", "b", "p", "q", "y")] or ["upper"]
            fits = len(row) == len(names) if layout.delimiter == SPACES else len(row) <= len(names)
            if fits and all(k < len(row) and is_numeral(row[k]) for k in map(names.index, numeric)):
                _require_no_title(name, line, layout)
                return layout
            is_prose = layout.delimiter == SPACES and len(names) > len(row) + 1
            if not is_prose and not is_comment(line):
                fallback = layout
    return fallback


def _is_row_name(cell: str) -> bool:
    return cell == "0" or not is_numeral(cell)


def _readings(number: int, line: str, below: Sequence[str]) -> Iterator[Layout]:
    """The ways to read `line` as the header of the lines `below`."""
    commented = is_comment(line) and line.lstrip()[1:2] not in DELIMITERS[:-1]
    header = line.lstrip(" #%") if commented else line
    for delimiter in (*DELIMITERS, ONE_COLUMN):
        cells = cells_of(
            headings.as_single_words(header) if delimiter == SPACES else header, delimiter
        )
        if delimiter == SPACES and cells[0].endswith(":"):  # a remark, such as "# name: b"
            return
        if len(cells) == 1 and delimiter != ONE_COLUMN:
            continue
        for used in DELIMITERS if delimiter == ONE_COLUMN else (delimiter,):
            if not commented and has_row_names(header, cells, below, used):
                yield Layout(used, number, ["", *cells], trimmed(cells_of(below[0], used)), True)
        # numpy.savetxt leaves the header as it was typed, whatever the delimiter.
        for used in (delimiter, *DELIMITERS) if commented else (delimiter,):
            yield Layout(used, number, cells, trimmed(cells_of(below[0], used)))
        if headings.problem_names(list(map(canonical, cells))):
            return


def _require_no_title(name: str, line: str, layout: Layout) -> None:
    """Above two columns of numbers, "Plan B" may be a header, or a title for w and b."""
    others = set(map(canonical, layout.headings)) - {"w", "lower", *headings.ROW_NAMES}
    is_two_words = len(layout.headings) == 2 and " ".join(layout.headings) in line
    is_known = len(others) < 2 or others == {"p", "q"}
    if is_two_words and not is_known and all(map(is_numeral, layout.first_row)):
        raise InputError(
            f"{name}, row {layout.skipped} is {quoted(line.strip())}, which may be a title or a "
            "header: write 'w b', or 'id b' for unit weights"
        )
