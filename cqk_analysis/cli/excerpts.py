"""Printing a table that may have millions of rows."""

from collections.abc import Callable, Sequence

from cqk_analysis.cli.output import print_table

_ROWS_AT_EACH_END = 20


def print_ends(
    header: Sequence[str],
    row: Callable[[int], Sequence[object]],
    places: range,
    align: str,
    in_full: bool,
) -> None:
    """Print `row` of the first and last `places`, or of them all, and then a blank line."""
    hidden = 0 if in_full else len(places) - 2 * _ROWS_AT_EACH_END
    if hidden > 1:
        head, tail = places[:_ROWS_AT_EACH_END], places[-_ROWS_AT_EACH_END:]
        print_table(header, [*map(row, head), ("...",) * len(header), *map(row, tail)], align)
        print(f"({hidden:,} rows left out: --all prints them)")
    else:
        print_table(header, map(row, places), align)
    print()
