"""The columns under a header."""

from array import array
from collections.abc import Sequence
from functools import partial
from itertools import islice

from cqk_analysis.errors import InputError
from cqk_analysis.formats.columns import Column, quoted
from cqk_analysis.formats.dataset import Reading
from cqk_analysis.formats.headings import canonical
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.text.cells import SPACES, marks_a_total, read_rows
from cqk_analysis.formats.text.layout import Layout
from cqk_analysis.formats.text.numerals import is_numeral


def read_columns(
    text: Input, layout: Layout, reading: Reading, most_rows: int | None = None
) -> list[Column]:
    """A column for each heading. A row may end early, after the last that is wanted."""
    name, names, width = text.name, list(map(canonical, layout.headings)), len(layout.headings)
    wanted = reading.wanted(names)
    positions = [k for k in range(width) if names[k] in wanted] or [width - 1]
    beyond = max(positions) + 1
    rows = read_rows(text, layout.delimiter, layout.skipped, None if 0 in positions else beyond)
    texts: list[str] = []
    numbers, usual, uneven = array("q"), 0, None
    for number, cells in islice(rows, most_rows):
        usual = usual or len(cells)
        if len(cells) != width or usual != width:
            if any(cells[width:]) or layout.delimiter == SPACES:
                fault = "is missing" if len(cells) < width else "has no heading"
                raise InputError(
                    f"{name}, row {number}, column {min(len(cells), width) + 1} {fault}: "
                    f"the header has {width} columns, and this row {len(cells)}"
                )
            if len(cells) != usual and not uneven:
                uneven = f"row {number} has {len(cells)} cells, but row {numbers[0]} has {usual}"
            cells = (cells + [""] * width)[:width]
        numbers.append(number)
        texts += cells
    if not numbers:
        raise InputError(f"{name} has no rows of numbers under its header")
    # A missing or added cell goes unnoticed only if it shifts one number into another's place.
    if uneven and beyond < width and any(map(is_numeral, texts[beyond::width])):
        raise InputError(f"{name}, {uneven}")
    return [
        Column(heading, texts[k::width], partial(_place, name, numbers, heading))
        for k, heading in enumerate(layout.headings)
    ]


def require_no_total(columns: Sequence[Column]) -> None:
    """Refuse a last row that sums up the others."""
    for column in columns:
        if marks_a_total(total := column.texts[-1]):
            row = column.place(len(column.texts) - 1).rpartition(", column ")[0]
            raise InputError(
                f"{row} is marked {quoted(total)}: delete a row of totals, "
                "or rename it if it is data"
            )


def _place(name: str, numbers: Sequence[int], heading: str, index: int) -> str:
    return f"{name}, row {numbers[index]}, column {canonical(heading)}"
