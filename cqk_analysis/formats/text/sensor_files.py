"""The sensor generator's files: n, then n fixed costs q, then n quadratic costs p."""

import re
from array import array
from collections.abc import Iterable

from cqk_analysis.errors import InputError
from cqk_analysis.formats.columns import Column
from cqk_analysis.formats.contents import Variable
from cqk_analysis.formats.text.cells import NumberedCells, trimmed

_COUNT = re.compile(r"([1-9][0-9]{0,11})(?:\.0*)?")


def read_sensor_file(name: str, rows: Iterable[NumberedCells]) -> list[Variable] | None:
    """The costs q and p, or None if no n leads."""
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

    def column(key: str, start: int) -> Variable:
        def place(index: int) -> str:
            at = start + index
            return f"{name}, row {numbers[at]}, column {positions[at]} ({key}[{index}])"

        return Variable.of_cells(key, Column(key, texts[start : start + n], place))

    return [column("q", 1), column("p", 1 + n)]
