"""Turning a SOURCE argument into a problem or a saved run."""

import os
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import cqk_analysis as cqk
from cqk_analysis.errors import InputError

if TYPE_CHECKING:
    from cqk_analysis import Problem, Trace
    from cqk_analysis.formats.dataset import Dataset, Labels, Reading


def read_source(
    source: str,
    c: str | None = None,
    D: str | None = None,
    arithmetic: str = "exact",
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> "Problem | Trace":
    """What `source` names, read for use in `arithmetic`."""
    from cqk_analysis.formats.dataset import Reading

    content = read_content(source, Reading(c, D, exactness(arithmetic), encoding, decimal))
    return content if isinstance(content, cqk.Trace) else content.problem()


def read_content(source: str, reading: "Reading") -> "Dataset | Trace":
    """The data of standard input, a file or a family, with whatever labels it has."""
    from cqk_analysis.formats.dataset import Dataset
    from cqk_analysis.formats.inputs import Input
    from cqk_analysis.formats.loading import read

    if source == "-":
        if sys.stdin is None:
            raise InputError("standard input is closed")
        return read(Input.from_stream(sys.stdin.buffer, "standard input"), reading)
    if _is_family(source):
        dataset = Dataset.of(source, cqk.instances.from_spec(source))
        return replace(dataset, right_side=reading.right_side or dataset.right_side)
    return read(Input.from_path(source), reading)


def exactness(*arithmetics: str) -> bool | None:
    """Text is read exactly, however long, unless all that will use it is floats."""
    return None if all(name.startswith("float") for name in arithmetics) else True


def source_name(source: str) -> str:
    """A title for `source`, which leaves out the folders of a file: a page gets passed around."""
    if source == "-":
        return "standard input"
    return source if _is_family(source) else Path(source).name


def note_guessed_labels(labels: "Labels | None") -> None:
    """Say so if the labels' letters may be wrong."""
    if labels and labels.guessed:
        print(
            "cqk: note: the file is not UTF-8, so its labels were read as Windows-1252: "
            "name any other code page with --encoding",
            file=sys.stderr,
        )


def _is_family(source: str) -> bool:
    is_spec = re.match(r"[\w-]{2,}:", source) or source in cqk.instances.FAMILIES
    # os.path, because Path.is_file raises on a name that is too long.
    return bool(is_spec) and not os.path.isfile(source)  # noqa: PTH113
