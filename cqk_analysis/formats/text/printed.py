"""Tables as pandas and R print them: row names on the left, and columns aligned on the right."""

import re
from itertools import islice, pairwise

from cqk_analysis.errors import InputError
from cqk_analysis.formats.columns import Column
from cqk_analysis.formats.contents import Contents, Variable
from cqk_analysis.formats.headings import (
    UNNAMED,
    are_row_numbers,
    canonical,
    problem_names,
    series_heading,
)
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.text.cells import NumberedLine
from cqk_analysis.formats.text.numerals import is_numeral

_FOOTER = re.compile(
    r"\[[0-9]+ rows x [0-9]+ columns\]"
    r"|(?:Freq: \S+, )?(?:Name: (?P<name>.*?), )?(?:Length: [0-9]+, )?(?P<series>dtype: \w+)"
)
_LEFT_OUT = re.compile(r"(?<!\S)\.\.\.?(?!\S)|reached .*max\.print")
_SNIFFED, _TAIL = 100, 400


def read_printed(text: Input) -> Contents | None:
    """The columns, or None if the text is not such a print."""
    ending = text.data[-_TAIL:].decode(errors="replace").strip().splitlines()[-1:]
    footer = _FOOTER.fullmatch("".join(ending).strip())
    if not footer and not _column_ends(_lines(text, _SNIFFED)):
        return None
    lines = _lines(text, None)[: -1 if footer else None]
    for number, line in lines:
        if _LEFT_OUT.search(line) or (line.endswith("  \\") and number == lines[0][0]):
            raise InputError(
                f"{text.name}, row {number} shows that the table was cut or folded to fit a "
                "screen: save all of it, as to_csv does"
            )
    if footer and footer["series"]:
        return _series(text.name, lines, series_heading(footer["name"] or UNNAMED))
    if not (ends := _column_ends(lines)):
        return None
    header, rows = lines[0][1], _rows(lines)
    variables = [
        _variable(text.name, header[start:end].strip(), rows, slice(start, end))
        for start, end in pairwise([0, *ends])
    ]
    return Contents(f"{text.name}, row {lines[0][0]}", "column", variables)


def _lines(text: Input, most: int | None) -> list[NumberedLine]:
    numbered = enumerate(map(str.rstrip, islice(text.lines(), most)), 1)
    return [(number, line) for number, line in numbered if line]


def _rows(lines: list[NumberedLine]) -> list[NumberedLine]:
    """Without the header, and the short line under it that names the index."""
    header, *rows = lines
    is_named = len(rows) > 1 and len(rows[0][1]) < len(header[1]) - len(header[1].lstrip())
    return rows[is_named:]


def _column_ends(lines: list[NumberedLine]) -> list[int]:
    """Where the row names and each column end; nothing if the lines are not aligned so."""
    if len(lines) < 2 or not lines[0][1].startswith(" ") or re.search(r"[\t,;|]", lines[0][1]):
        return []
    header = lines[0][1].removesuffix("\\").rstrip()
    rows = [line for _, line in _rows(lines) if "max.print" not in line]
    if header != lines[0][1]:  # a folded table starts again below
        rows = rows[:1]
    if not rows or any(len(row) != len(header) or row[0] == " " for row in rows):
        return []
    # A column ends where every line ends a word, and the row names where all of them have a gap.
    word_ends = (match.end() for match in re.finditer(r"\S+", header))
    ends = [k for k in word_ends if not any(row[k : k + 1].strip() for row in rows)]
    ends = [k for k in ends if any(row[k - 1] != " " for row in rows)]
    indent = len(header) - len(header.lstrip())
    gaps = [k for k in range(indent) if all(row[k] == " " for row in rows)]
    wide = [k for k in gaps if k + 1 in gaps]
    if not gaps or ends[-1:] != [len(header)]:
        return []
    ends.insert(0, (wide or gaps)[0])
    names = [canonical(header[start:end]) for start, end in pairwise(ends)]
    index = [row[: ends[0]].strip() for row in rows]
    is_index = not is_numeral(index[0]) or (are_row_numbers(index) and index != ["1"])
    is_table = is_index or problem_names(names) or "y" in names
    return ends if is_table and (names[0] == UNNAMED or not any(map(is_numeral, names))) else []


def _series(name: str, lines: list[NumberedLine], heading: str) -> Contents:
    """Each line is a row name and a value, below the name of the index if that has one."""
    widths = {len(line) for _, line in lines[:2]}
    rows = lines[1:] if len(widths) > 1 and not is_numeral(lines[0][1].split()[-1]) else lines
    parts = [(number, ["", *line.rsplit(maxsplit=1)][-2:]) for number, line in rows]
    variables = [
        _variable(name, each, [(number, cells[k]) for number, cells in parts], slice(None))
        for k, each in enumerate(("", heading))
    ]
    return Contents(name, "column", variables)


def _variable(name: str, heading: str, rows: list[NumberedLine], part: slice) -> Variable:
    def place(index: int) -> str:
        return f"{name}, row {rows[index][0]}, column {canonical(heading)}"

    return Variable.of_cells(
        heading, Column(heading, [row[part].strip() for _, row in rows], place)
    )
