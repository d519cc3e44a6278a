"""Refusing a layout that was found, but that the file does not settle."""

import re
from itertools import islice

from cqk_analysis.errors import InputError
from cqk_analysis.formats.columns import (
    LABEL_NAMES,
    canonical,
    quoted,
    require_data_names,
)
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.text.layout import Layout, Line
from cqk_analysis.formats.text.numerals import is_numeral
from cqk_analysis.formats.text.rows import ONE_COLUMN, SPACES, cells_of, is_comment, trimmed

_INDEX_NAMES = (*LABEL_NAMES, "i", "index")
_SPLIT_NUMBER = re.compile(r"[+-]?[0-9]++,([0-9]++)")
_OTHER_ORDER = re.compile(r"\b(?:b\W+(?:and )?w|p\W+(?:and )?q|q\W+(?:and )?p)\b", re.IGNORECASE)
_ROWS_SAMPLED = 1_000


def require_no_title(name: str, line: str, layout: Layout) -> None:
    """Above two columns of numbers, "Plan B" may be a header, or a title for w and b."""
    others = [heading for heading in map(canonical, layout.headings) if heading != "b"]
    is_two_words = len(layout.headings) == 2 and " ".join(layout.headings) in line
    is_known = len(others) != 1 or others[0] in ("w", *_INDEX_NAMES)
    if is_two_words and not is_known and all(map(is_numeral, layout.first_row)):
        raise InputError(
            f"{name}, row {layout.skipped} is {quoted(line.strip())}, which may be a title or a "
            "header: write 'w b', or 'id b' for unit weights"
        )


def require_no_other_order(name: str, above: list[Line], layout: Layout) -> None:
    """Two unnamed columns are w and b, unless a remark such as "# columns: b, w" denies it."""
    for number, line in above if len(layout.first_row) == 2 else ():
        if match := _OTHER_ORDER.search(line):
            raise InputError(
                f"{name}, row {number} mentions {quoted(match[0])}, but columns with no header "
                "are w and b: put their names alone on the line above the numbers"
            )


def require_separating_commas(text: Input, layout: Layout) -> None:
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


def require_title_above(name: str, above: list[Line], layout: Layout) -> None:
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
