"""Tables that fit a terminal. Elsewhere a row is always one line, for the next program to read."""

import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from cqk_analysis.cli.streams import printable

_GAP = "  "
_NARROWEST_PROSE = 20


def terminal_width() -> int | None:
    """The columns of the terminal behind standard output, if there is one."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def wrapped(text: str, width: int, indent: str = "") -> list[str]:
    """The lines of `text`, broken only at spaces, so that no number or name is split."""
    lines = textwrap.wrap(
        text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )
    return lines or [""]


def table_lines(
    header: Sequence[str], rows: Iterable[Sequence[object]], align: str, keys: int
) -> Iterator[str]:
    """The table, with nothing cut. See `print_table`."""
    cells = ([_shown(cell) for cell in row] for row in (header, *rows))
    columns = list(zip(*cells, strict=True))
    widths = [max(map(_width, column)) for column in columns]
    parts = [list(range(len(columns)))]
    if (room := terminal_width()) and _total(widths) > room:
        least = [_least(*each) for each in zip(columns, align, widths, strict=True)]
        parts = _parts(least, room, keys)
    for part in parts:
        if part is not parts[0]:
            yield ""
        fitted = [widths[k] for k in part]
        while room and _total(fitted) > room:
            if not (slack := [at for at, k in enumerate(part) if fitted[at] > least[k]]):
                break
            fitted[max(slack, key=fitted.__getitem__)] -= 1
        sides = [align[k] for k in part]
        for number, row in enumerate(zip(*(columns[k] for k in part), strict=True)):
            yield from _row_lines(row, sides, fitted)
            if number == 0:
                yield _GAP.join("-" * width for width in fitted)


def _shown(cell: object) -> str:
    return printable(str(cell).replace("\t", " ").replace("\n", " "), sys.stdout)


def _width(text: str) -> int:
    """In a terminal's cells: two for a Chinese letter, and none for an accent."""
    if text.isascii():
        return len(text)
    spacing = (letter for letter in text if not unicodedata.combining(letter))
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in spacing)


def _total(widths: Sequence[int]) -> int:
    return sum(widths) + len(_GAP) * (len(widths) - 1)


def _least(column: Sequence[str], side: str, width: int) -> int:
    """How narrow a column can get: its heading wraps, and so does its text, but not its numbers."""
    heading, *cells = column
    pieces = [*heading.split(), *(cells if side == ">" else " ".join(cells).split())]
    prose = min(width, _NARROWEST_PROSE) if side == "<" else 1
    return max([prose, *map(_width, pieces)])


def _parts(widths: Sequence[int], room: int, keys: int) -> list[list[int]]:
    """The columns in groups that fit, each of which starts with the first `keys` columns."""
    parts = [list(range(keys))]
    for column in range(keys, len(widths)):
        if len(parts[-1]) > keys and _total([widths[k] for k in (*parts[-1], column)]) > room:
            parts.append(list(range(keys)))
        parts[-1].append(column)
    return parts


def _row_lines(row: Sequence[str], sides: Sequence[str], widths: Sequence[int]) -> Iterator[str]:
    stacks = (
        wrapped(cell, width) if _width(cell) > width else [cell]
        for cell, width in zip(row, widths, strict=True)
    )
    for line in zip_longest(*stacks, fillvalue=""):
        yield _GAP.join(
            f"{cell:{side}{max(1, width + len(cell) - _width(cell))}}"
            for cell, side, width in zip(line, sides, widths, strict=True)
        ).rstrip()
