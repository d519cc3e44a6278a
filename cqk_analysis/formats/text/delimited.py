"""Reading CSV, TSV and plain columns of numbers."""

import re
from array import array

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError
from cqk_analysis.formats import limits
from cqk_analysis.formats.columns import Column, is_sound, quoted, to_vectors
from cqk_analysis.formats.dataset import Dataset, Labels, Reading
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.saved.problem_header import Stamp
from cqk_analysis.formats.text.detection import find_layout
from cqk_analysis.formats.text.headerless import NAMES, headerless_columns, sensor_columns
from cqk_analysis.formats.text.layout import Layout
from cqk_analysis.formats.text.numerals import in_plain_notation, is_numeral, readings
from cqk_analysis.formats.text.rows import ONE_COLUMN, PADDING, SPACES, cells_of, read_rows

_TOTAL = re.compile(r"(?:(?:grand |sub)?totals?|sum|summe|gesamt|mean|average) ?:?", re.IGNORECASE)
_PLAIN_SUFFIXES = ("", ".csv", ".tsv", ".txt", ".dat")  # NumPy would unpack some others
_TAIL = 4096


def read_delimited(text: Input, reading: Reading) -> Dataset:
    """Read a table: by NumPy if it is clean and floats will do, and otherwise cell by cell."""
    Stamp.of_comment(text, 1)  # a later version is refused, whatever it has made of the table
    layout = find_layout(text, reading.decimal)
    stamp = Stamp.of_comment(text, layout.skipped)
    exactly = stamp.exactly(reading.exact)
    label_position = layout.label_position() if reading.labels else None
    clean = None
    if not exactly or {"w", "b"} <= stamp.floats:
        least_rows = limits.EXACT_ROWS + 1 if exactly is None else 1
        clean = _read_clean(text, layout, reading, label_position, least_rows)
    if clean:
        vectors, names = clean
    else:
        if layout.headings:
            columns, names = _read_headed(text, layout, label_position)
        else:
            columns, names = _read_headerless(text, layout, reading), []
        columns = in_plain_notation(columns, reading.decimal, _point_is_usual(layout))
        vectors = to_vectors(columns, exactly, stamp.floats)
    dataset = stamp.dataset(text.name, vectors)
    if label_position is None:
        return dataset
    guessed = text.guessed and not all(map(str.isascii, names))
    labels = Labels(layout.headings[label_position] or "label", names, guessed)
    return dataset.labelled(labels)


def _point_is_usual(layout: Layout) -> bool:
    """Semicolons come from countries where 1.234 is over a thousand."""
    return layout.delimiter != ";"


def _read_headerless(text: Input, layout: Layout, reading: Reading) -> list[Column]:
    # A sensor file may look like one column b. It takes no c or D, which b alone cannot do without.
    may_be_sensor = layout.delimiter in (SPACES, "\t", ONE_COLUMN) and not reading.right_side
    may_be_sensor &= all(layout.first_row)  # read by blanks, an empty cell would vanish
    if may_be_sensor and (
        costs := sensor_columns(text.name, read_rows(text, SPACES, layout.skipped))
    ):
        return costs
    return headerless_columns(text.name, read_rows(text, layout.delimiter, layout.skipped))


def _read_headed(
    text: Input, layout: Layout, label_position: int | None
) -> tuple[list[Column], list[str]]:
    """The columns that pose the problem, and the labels."""
    positions, width = layout.positions(text.name), len(layout.headings)
    beyond = max(positions.values()) + 1
    kept: dict[int, list[str]] = {k: [] for k in positions.values()}
    for extra in (label_position, beyond):
        if extra is not None and extra < width:
            kept.setdefault(extra, [])
    labelled_width = None if 0 in positions.values() else beyond
    numbers, usual, uneven = array("q"), 0, None
    for number, cells in read_rows(text, layout.delimiter, layout.skipped, labelled_width):
        usual = usual or len(cells)
        if len(cells) != width or usual != width:
            if any(cells[width:]) or layout.delimiter == SPACES:
                fault = "is missing" if len(cells) < width else "has no heading"
                raise InputError(
                    f"{text.name}, row {number}, column {min(len(cells), width) + 1} {fault}: "
                    f"the header has {width} columns, and this row {len(cells)}"
                )
            if len(cells) != usual and not uneven:
                uneven = f"row {number} has {len(cells)} cells, but row {numbers[0]} has {usual}"
            cells += [""] * (width - len(cells))
        numbers.append(number)
        for position, texts in kept.items():
            texts.append(cells[position])
    if not numbers:
        raise InputError(f"{text.name} has no rows of numbers under its header")
    # A missing or added cell goes unnoticed only if it shifts one number into another's place.
    if uneven and any(map(is_numeral, kept.get(beyond, ()))):
        raise InputError(f"{text.name}, {uneven}")
    if total := next(filter(_TOTAL.fullmatch, cells), None):
        raise InputError(
            f"{text.name}, row {numbers[-1]} is marked {quoted(total)}: delete a row of totals, "
            "or rename it if it is data"
        )

    def column(name: str, position: int) -> Column:
        def place(index: int) -> str:
            return f"{text.name}, row {numbers[index]}, column {name}"

        return Column(name, kept[position], place)

    labels = [] if label_position is None else kept[label_position]
    return [column(*item) for item in positions.items()], labels


def _read_clean(
    text: Input, layout: Layout, reading: Reading, label_position: int | None, least_rows: int
) -> tuple[dict[str, Vector], list[str]] | None:
    """Floats and labels from `numpy.loadtxt`, or None if there is the least doubt about them."""
    width = len(layout.headings or layout.first_row)
    if layout.headings:
        positions = layout.positions(text.name)
    elif width in NAMES and reading.right_side:
        positions = {name: position for position, name in enumerate(NAMES[width])}
    else:
        return None
    if len(text.data) < 2 * least_rows or not _has_decimal_point(layout, reading, positions):
        return None
    # Naming every column makes NumPy refuse a row of another width.
    kinds = {label_position: "O"} | dict.fromkeys(positions.values(), "f8")
    fields = [(str(position), kinds.get(position, "U1")) for position in range(width)]
    by_name = text.path and text.path.suffix.lower() in _PLAIN_SUFFIXES  # read in blocks: quicker
    try:
        table = np.loadtxt(
            text.path if text.path and by_name else text.lines(),
            dtype=fields,
            comments=None,
            delimiter=None if layout.delimiter in (SPACES, ONE_COLUMN) else layout.delimiter,
            skiprows=layout.skipped,
            ndmin=1,
            encoding="utf-8-sig",
            quotechar='"',
        )
    except (ValueError, OSError):
        return None
    vectors = {name: np.ascontiguousarray(table[str(k)]) for name, k in positions.items()}
    if len(table) < least_rows or not all(map(is_sound, vectors, vectors.values())):
        return None
    if not _is_whole(text, layout, len(table)):
        return None
    labels = [] if label_position is None else table[str(label_position)].tolist()
    if any(label.startswith(' "') for label in labels):  # NumPy leaves such quotes on
        return None
    return vectors, [label.strip(PADDING) for label in labels]


def _has_decimal_point(layout: Layout, reading: Reading, positions: dict[str, int]) -> bool:
    if reading.decimal or _point_is_usual(layout):
        return reading.decimal != ","
    cells = (cell for k, cell in enumerate(layout.first_row) if k in positions.values())
    return any(list(readings(cell)) == ["."] for cell in cells)


def _is_whole(text: Input, layout: Layout, rows: int) -> bool:
    """Whether no quote is left open or has swallowed rows, and the last row is not a total."""
    tail = text.data[-_TAIL:]
    ending = tail.rstrip()
    last = ending.decode(errors="replace").replace("\r", "\n").rpartition("\n")[2]
    if any(map(_TOTAL.fullmatch, cells_of(last, layout.delimiter))):
        return False
    if b'"' not in text.data:
        return True
    lines = text.data.count(b"\n") - tail.count(b"\n", len(ending)) + 1
    return lines == layout.skipped + rows and text.data.count(b'"') % 2 == 0
