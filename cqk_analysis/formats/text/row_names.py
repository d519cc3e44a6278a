"""R's `write.table` begins each row with a name, and leaves that column out of the header."""

from collections.abc import Sequence

from cqk_analysis.formats.headings import VECTORS, are_placeholders, are_row_numbers, canonical
from cqk_analysis.formats.text.cells import cells_of
from cqk_analysis.formats.text.numerals import is_numeral


def has_row_names(header: str, headings: list[str], below: Sequence[str], delimiter: str) -> bool:
    """Whether the cell too many in each of the lines `below` is its name, and no stray number."""
    is_named = canonical(headings[0]) in VECTORS or are_placeholders(headings, True)
    is_quoted = header.startswith('"') and all(line.startswith('"') for line in below)
    # Under a title, every cell may be in quotes. R leaves them off its numbers.
    if not is_named and not (is_quoted and any(line.rstrip()[-1] != '"' for line in below)):
        return False
    rows = [cells_of(line, delimiter) for line in below]
    if any(len(row) != len(headings) + 1 for row in rows) or not any(row[-1] for row in rows):
        return False
    names = [row[0] for row in rows]
    if is_quoted or len(set(names)) < max(len(names), 2):
        return is_quoted
    are_words = all(any(map(str.isalnum, name)) and not is_numeral(name) for name in names)
    may_be_one_number = all(is_numeral(delimiter.join(row[-2:])) for row in rows)  # as 1,234 is
    return (are_words or are_row_numbers(names)) and not may_be_one_number
