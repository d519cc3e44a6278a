"""Printing vectors side by side, with the labels of their elements."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

from cqk_analysis.cli.excerpts import print_ends

if TYPE_CHECKING:
    from cqk_analysis.core.vectors import Vector
    from cqk_analysis.formats.dataset import Labels

_LONGEST_LABEL = 60


def print_entries(columns: Mapping[str, "Vector"], labels: "Labels | None", in_full: bool) -> None:
    """A row for each element, or for those at either end of a long table."""
    from cqk_analysis.core.rationals import to_float

    def row(index: int) -> list[object]:
        label = [_shortened(labels.texts[index])] if labels else []
        return [index, *label, *(f"{to_float(v[index]):.12g}" for v in columns.values())]

    named = [_shortened(labels.heading)] if labels else []
    header = ["index", *named, *columns]
    align = (">" + "<" * len(named)).ljust(len(header), ">")
    print_ends(header, row, range(len(next(iter(columns.values())))), align, in_full)


def _shortened(label: str) -> str:
    text = " ".join(label[:_LONGEST_LABEL].split())
    return text + ("..." if len(label) > _LONGEST_LABEL else "")
