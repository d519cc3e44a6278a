"""Numbers with no header: what `numpy.savetxt`, MATLAB and the sensor generator write."""

import re
from array import array
from collections.abc import Iterable

from cqk_analysis.errors import InputError
from cqk_analysis.formats.columns import Column
from cqk_analysis.formats.text.rows import Row, trimmed

NAMES = {1: ("b",), 2: ("w", "b")}
"""What one or two unnamed vectors stand for."""

_COUNT = re.compile(r"([1-9][0-9]{0,11})(?:\.0*)?")


def headerless_columns(name: str, rows: Iterable[Row]) -> list[Column]:
    """b, or w and b, as columns; or as rows, if they are too long to be mistaken for records."""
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

    def column(key: str, part: slice) -> Column:
        def place(index: int) -> str:
            row, position = divmod(range(len(texts))[part][index], width)
            return f"{name}, row {numbers[row]}, column {position + 1}"

        return Column(key, texts[part], place)

    if width in NAMES:
        return [column(key, slice(k, None, width)) for k, key in enumerate(NAMES[width])]
    if len(numbers) in NAMES and width > len(numbers) + 1:
        keys = enumerate(NAMES[len(numbers)])
        return [column(key, slice(k * width, (k + 1) * width)) for k, key in keys]
    raise InputError(
        f"{name}, row {numbers[0]} has {width} columns and no header: add one that names w and b"
    )


def sensor_columns(name: str, rows: Iterable[Row]) -> list[Column] | None:
    """The generator's n, then n fixed costs q, then n quadratic costs p; None if no n leads."""
    numbers, positions = array("q"), array("q")
    texts: list[str] = []
    widths = set()
    for number, cells in rows:
        if not texts and not _COUNT.fullmatch(cells[0]):
            return None
        cells = trimmed(cells)
        if texts:
            widths.add(len(cells))
        numbers.extend([number] * len(cells))
        positions.extend(range(1, len(cells) + 1))
        texts += cells
    n, is_alone = int(texts[0].partition(".")[0]), positions.count(1) > 1 and positions[1] == 1
    if not is_alone and widths:  # the first row of a table
        return None
    if len(texts) != 2 * n + 1:
        if widths <= {1}:
            return None
        raise InputError(
            f"{name}, row {numbers[0]} announces {n:,} sensors, which need {2 * n:,} costs, "
            f"but {len(texts) - 1:,} follow"
        )
    if widths == {2} and n > 2:
        raise InputError(
            f"{name}, row {numbers[0]} is a count above pairs, which are not in the sensor "
            "generator's order: replace it by a header, such as 'p q' or 'w b'"
        )

    def column(key: str, start: int) -> Column:
        def place(index: int) -> str:
            at = start + index
            return f"{name}, row {numbers[at]}, column {positions[at]} ({key}[{index}])"

        return Column(key, texts[start : start + n], place)

    return [column("q", 1), column("p", 1 + n)]
