"""Printing: tables for people, JSON for programs, progress on standard error."""

import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

from cqk_analysis.cli.interrupts import raise_if_pressed
from cqk_analysis.runtime.parallel import Progress

_SECONDS_BETWEEN_LOG_LINES = 5


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], align: str) -> None:
    """Print columns that are never cut or wrapped. `align` has a "<" or ">" for each."""
    lines = [list(header), *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        cells = zip(line, align, widths, strict=True)
        print("  ".join(f"{cell:{side}{width}}" for cell, side, width in cells).rstrip())


def note(message: str) -> None:
    """Tell the user something on standard error, in one line."""
    print("cqk: note:", *message.splitlines(), file=sys.stderr, flush=True)


def print_json(document: object) -> None:
    """Print strict JSON."""
    print(json.dumps(document, allow_nan=False))


@contextmanager
def progress(description: str) -> Iterator[Progress]:
    """A live bar on a terminal; elsewhere a line every few seconds."""
    if not sys.stderr.isatty():
        last = time.monotonic()

        def log(done: int, total: int) -> None:
            nonlocal last
            raise_if_pressed()
            if time.monotonic() - last >= _SECONDS_BETWEEN_LOG_LINES:
                last = time.monotonic()
                print(f"{description}: {done:,} of {total:,}", file=sys.stderr, flush=True)

        yield log
        return

    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(description, total=None)

        def draw(done: int, total: int) -> None:
            raise_if_pressed()
            bar.update(task, completed=done, total=total)

        yield draw
