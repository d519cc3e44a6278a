"""Where a table lies in a text file, and what its columns are."""

from dataclasses import dataclass
from itertools import chain

from cqk_analysis.formats.columns import LABEL_NAMES, canonical, data_names, require_data_names
from cqk_analysis.formats.text.numerals import is_numeral

Line = tuple[int, str]
"""A line number, counted from 1, and the text of that line."""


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
        named = (names.index(name) for name in LABEL_NAMES if name in names)
        cells = enumerate(self.first_row[: len(names)])
        data = data_names(names)
        worded = (k for k, cell in cells if cell and not is_numeral(cell) and names[k] not in data)
        return next(chain(named, worded), None)
