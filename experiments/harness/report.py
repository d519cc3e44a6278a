"""What an experiment draws from, and where its tables and figures go."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cqk_analysis as cqk
from cqk_analysis.formats import format_table, write_table
from cqk_analysis.runtime.atomic import write_text
from experiments.harness.results import Row


@dataclass(frozen=True)
class Report:
    """The saved rows of the experiment `name` and of those it needs, and the output `folder`."""

    name: str
    folder: Path
    measured: Mapping[str, list[Row]]

    @property
    def rows(self) -> list[Row]:
        """This experiment's rows, in the order of its plan."""
        return self.rows_of(self.name)

    def rows_of(self, name: str) -> list[Row]:
        """The rows of an experiment named in `NEEDS`."""
        return self.measured[name]

    def table(self, rows: Sequence[Row], caption: str, name: str | None = None) -> None:
        """Write NAME.csv, and NAME.md with its caption. NAME defaults to the experiment's."""

        stem = name or self.name
        write_table(rows, self.folder / f"{stem}.csv")
        write_text(self.folder / f"{stem}.md", f"{caption}\n\n{format_table(rows, 'markdown')}")

    def figure(self, drawing: Any, name: str | None = None) -> None:
        """Write the Axes or Figure `drawing` as NAME.png, and close it."""
        cqk.plot.save(drawing, self.folder / f"{name or self.name}.png", dpi=130, close=True)
