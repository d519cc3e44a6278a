"""Numbers with no header, as `numpy.savetxt` and MATLAB write them, and doubts about them."""

import re
from array import array
from collections.abc import Iterable

from cqk_analysis.errors import InputError
from cqk_analysis.formats.columns import Column, quoted
from cqk_analysis.formats.contents import Variable
from cqk_analysis.formats.headings import UNNAMED
from cqk_analysis.formats.text.cells import (
    ONE_COLUMN,
    SPACES,
    NumberedCells,
    NumberedLine,
    cells_of,
    is_comment,
    trimmed,
)
from cqk_analysis.formats.text.layout import Layout
from cqk_analysis.formats.text.numerals import is_numeral

_SPLIT_NUMBER = re.compile(r"[+-]?[0-9]++,([0-9]++)")
_CAPTION = re.compile(
    r'"?sep=\W*|[0-9]+(?:-element|\W[0-9]+) (?:Vector|Matrix)\{.*\}:'
)  # Excel, Julia
_OTHER_ORDER = re.compile(r"\b(?:b\W+(?:and )?w|p\W+(?:and )?q|q\W+(?:and )?p)\b", re.IGNORECASE)


def read_matrix(name: str, rows: Iterable[NumberedCells]) -> Variable:
    """Rows of one length."""
    numbers, width = array("q"), 0
    texts: list[str] = []
    for number, cells in rows:
        width = width or len(trimmed(cells))
        if len(cells) < width or any(cells[width:]):
            (short, shorter), (length, longer) = sorted(
                [(len(trimmed(cells)), number), (width, numbers[0])]
            )
            raise InputError(
                f"{name}, row {shorter}, column {short + 1} is empty, "
                f"but row {longer} has {length} cells"
            )
        numbers.append(number)
        texts += cells[:width]

    def place(index: int) -> str:
        return f"{name}, row {numbers[index // width]}, column {index % width + 1}"

    matrix = Column(UNNAMED, texts, place)
    return Variable(UNNAMED, "numbers", (len(numbers), width), lambda: matrix)


def header_above(name: str, lines: list[NumberedLine], bare: Layout) -> Layout | None:
    """The line above the numbers as a header, or None for a title. A broken row is refused."""
    above = [row for row in lines if row[0] <= bare.skipped and not is_comment(row[1])]
    above = [row for row in above if not _CAPTION.fullmatch(row[1].strip())]
    if not above:
        return None
    number, cells = above[-1][0], cells_of(above[-1][1], bare.delimiter)
    is_set_apart = bare.delimiter in (SPACES, ONE_COLUMN) and number < bare.skipped
    fits = len(bare.first_row) in (len(cells), len(trimmed(cells))) and not is_set_apart
    if (fits and any(map(is_numeral, cells))) or cells[0].lstrip("+-.")[:1].isdigit():
        column, cell = next((c for c in enumerate(cells, 1) if not is_numeral(c[1])), (2, ""))
        cause = f"{quoted(cell)}, which is not a number" if cell else "empty"
        raise InputError(f"{name}, row {number}, column {column} is {cause}")
    is_padded = len(cells) > 1 == len(trimmed(cells))  # as a spreadsheet saves a title
    is_title = is_padded and (number < bare.skipped or " " in cells[0])
    return Layout(bare.delimiter, number, cells, bare.first_row) if fits and not is_title else None


def require_no_other_order(name: str, lines: list[NumberedLine], bare: Layout) -> None:
    """Two unnamed columns are w and b, unless a remark such as "# columns: b, w" denies it."""
    for number, line in lines if len(bare.first_row) == 2 else ():
        if number <= bare.skipped and (match := _OTHER_ORDER.search(line)):
            raise InputError(
                f"{name}, row {number} mentions {quoted(match[0])}, but columns with no header "
                "are w and b: put their names alone on the line above the numbers"
            )


def require_separating_commas(name: str, lines: list[NumberedLine], bare: Layout) -> None:
    """Refuse pairs that look like single numbers: all like "1,234", or one "1,05"."""
    rows = (line.strip() for number, line in lines if number > bare.skipped)
    matches = list(map(_SPLIT_NUMBER.fullmatch, rows))
    ends = [match[1] for match in matches if match]
    has_leading_zero = any(len(end) > 1 and end.startswith("0") for end in ends)
    is_doubtful = has_leading_zero or set(map(len, ends)) == {3}
    if bare.delimiter == "," and len(ends) == len(matches) and is_doubtful:
        raise InputError(
            f"{name}, row {bare.skipped + 1}, column 1 is {quoted(','.join(bare.first_row))}, "
            "which may be one number or two: add the header 'b' or 'w,b'"
        )
