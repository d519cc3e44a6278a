"""Checking the files that a command will write, before work that may be long."""

import os
from contextlib import suppress
from pathlib import Path

from cqk_analysis.errors import InputError
from cqk_analysis.runtime.atomic import require_writable


def check_destinations(
    *others: Path | None,
    out: Path | None = None,
    holding: str = "problem",
    plot: Path | None = None,
    source: str | None = None,
) -> None:
    """Refuse a wrong suffix, an unwritable place, and overwriting the data or another result."""
    written: set[str] = set()
    for path in filter(None, (out, plot, *others)):
        with suppress(OSError):  # either may not exist
            if source and path.is_file() and path.samefile(source):
                raise InputError(f"cannot write {path}: it is the file being read")
        if (place := os.path.realpath(path)) in written:
            raise InputError(f"cannot write {path} twice: give each result a file of its own")
        written.add(place)
        require_writable(path)
    if out:
        from cqk_analysis.formats.saving import suffix_of

        suffix_of(out, holding)
    if plot:
        from cqk_analysis.plot.saving import image_format

        image_format(plot)
