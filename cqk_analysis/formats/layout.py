"""Finding the table in a text file: its header, its delimiter and its first row of data."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice

from cqk_analysis.errors import InputError
from cqk_analysis.formats import limits
from cqk_analysis.formats.columns import canonical, data_names, quoted, require_data_names
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.numerals import is_numeral
from cqk_analysis.formats.rows import ONE_COLUMN, PADDING, SPACES, cells_of, is_comment, trimmed

_DELIMITERS = (",", ";", "\t", "|", SPACES)
_LABEL_NAMES = ("label", "name", "id")
_INDEX_NAMES = (*_LABEL_NAMES, "i", "index")
_SPLIT_NUMBER = re.compile(r"[+-]?[0-9]++,([0-9]++)")
_OTHER_ORDER = re.compile(r"\b(?:b\W+(?:and )?w|p\W+(?:and )?q|q\W+(?:and )?p)\b", re.IGNORECASE)
_NOTHING = PADDING + ",;"
_ROWS_SAMPLED = 1_000

_Line = tuple[int, str]


@dataclass(frozen=True)
class Layout:
    """Where the data lies: below `skipped` lines, the last of which has the `headings`, if any."""

    delimiter: str
    skipped: int
    headings: list[str]
    first_row: list[str]

    def positions(self, name: str) -> dict[str, int]:
        """The place in a row of each column that poses the problem."""
        wanted = require_data_names(f"{name}, row {self.skipped}", self.headings, "column")
        return {key: self.headings.index(heading) for key, heading in wanted.items()}

    def label_position(self) -> int | None:
        """The column called label, name or id, or else the first that holds text."""
        names = list(map(canonical, self.headings))
        named = (names.index(name) for name in _LABEL_NAMES if name in names)
        cells = enumerate(self.first_row[: len(names)])
        data = data_names(names)
        worded = (k for k, cell in cells if cell and not is_numeral(cell) and names[k] not in data)
        return next(chain(named, worded), None)


def find_layout(text: Input, decimal: str | None) -> Layout:
    """Look for a header that names the columns, or else for the first row of numbers."""
    # A comma comes after the others, because it may also be the decimal mark.
    delimiters = [*_DELIMITERS[1:], *([] if decimal == "," else [","]), ONE_COLUMN]
    above: list[_Line] = []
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
                _require_no_other_order(text.name, above, bare)
                _require_title_above(text.name, above, bare)
                _require_separating_commas(text, bare)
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


def _below(text: Input, number: int) -> list[_Line]:
    """The next two lines that hold anything."""
    lines = islice(enumerate(text.lines(), 1), number, limits.MAX_LINES_ABOVE_DATA + 1)
    return list(islice((row for row in lines if row[1].strip(_NOTHING)), 2))


def _widest(line: str) -> list[str]:
    cells = max((cells_of(line, delimiter) for delimiter in _DELIMITERS[:-1]), key=len)
    return cells if len(cells) > 1 else cells_of(line, SPACES)


def _headed(name: str, lines: list[_Line]) -> Layout | None:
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
                _require_no_title(name, line, layout)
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


def _require_no_title(name: str, line: str, layout: Layout) -> None:
    """Above two columns of numbers, "Plan B" may be a header, or a title for w and b."""
    others = [heading for heading in map(canonical, layout.headings) if heading != "b"]
    is_two_words = len(layout.headings) == 2 and " ".join(layout.headings) in line
    is_known = len(others) != 1 or others[0] in ("w", *_INDEX_NAMES)
    if is_two_words and not is_known and all(map(is_numeral, layout.first_row)):
        raise InputError(
            f"{name}, row {layout.skipped} is {quoted(line.strip())}, which may be a title or a "
            "header: write 'w b', or 'id b' for unit weights"
        )


def _require_no_other_order(name: str, above: list[_Line], layout: Layout) -> None:
    """Two unnamed columns are w and b, unless a remark such as "# columns: b, w" denies it."""
    for number, line in above if len(layout.first_row) == 2 else ():
        if match := _OTHER_ORDER.search(line):
            raise InputError(
                f"{name}, row {number} mentions {quoted(match[0])}, but columns with no header "
                "are w and b: put their names alone on the line above the numbers"
            )


def _require_separating_commas(text: Input, layout: Layout) -> None:
    """Refuse headerless pairs that look like single numbers: all like "1,234", or one "1,05"."""
    if layout.delimiter != ",":
        return
    lines = islice(text.lines(), layout.skipped, layout.skipped + _ROWS_SAMPLED)
    matches = [_SPLIT_NUMBER.fullmatch(line.strip()) for line in lines if line.strip()]
    ends = [match[1] for match in matches if match]
    has_leading_zero = any(len(end) > 1 and end.startswith("0") for end in ends)
    if len(ends) == len(matches) and (has_leading_zero or set(map(len, ends)) == {3}):
        shown = quoted(",".join(layout.first_row))
        raise InputError(
            f"{text.name}, row {layout.skipped + 1}, column 1 is {shown}, "
            "which may be one number or two: add the header 'b' or 'w,b'"
        )


def _require_title_above(name: str, above: list[_Line], layout: Layout) -> None:
    """Make sure that the line above the numbers is a title, and no broken row or strange header."""
    for number, line in [row for row in above if not is_comment(row[1])][-1:]:
        cells = cells_of(line, layout.delimiter)
        is_as_wide = len(layout.first_row) in (len(cells), len(trimmed(cells)))
        is_padded = len(cells) > 1 == len(trimmed(cells))  # as a spreadsheet saves a title
        is_set_apart = layout.delimiter in (SPACES, ONE_COLUMN) and number < layout.skipped
        looks_like_data = is_as_wide and not is_set_apart and any(map(is_numeral, cells))
        if looks_like_data or cells[0].lstrip("+-.")[:1].isdigit():
            column, cell = next(
                (item for item in enumerate(cells, 1) if not is_numeral(item[1])), (2, "")
            )
            cause = f"{quoted(cell)}, which is not a number" if cell else "empty"
            raise InputError(f"{name}, row {number}, column {column} is {cause}")
        is_title = is_padded and (number < layout.skipped or " " in cells[0] or cells[0] == "sep=")
        if is_as_wide and not is_set_apart and not is_title:
            try:
                require_data_names(f"{name}, row {number}", cells, "column")
            except InputError as error:
                raise InputError(f"{error} (if that is a title, begin it with #)") from None
