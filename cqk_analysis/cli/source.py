"""Turning a SOURCE argument into a problem or a saved run."""

import os
import re
import sys
from dataclasses import replace
from typing import TYPE_CHECKING

import cqk_analysis as cqk
from cqk_analysis.errors import InputError

if TYPE_CHECKING:
    from cqk_analysis import Problem, Trace
    from cqk_analysis.formats.dataset import Dataset, Reading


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

    exact = None if arithmetic.startswith("float") else True
    content = read_content(source, Reading(c, D, exact, encoding, decimal))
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
    # os.path, because Path.is_file raises on a name that is too long.
    is_spec = re.match(r"\w{2,}:", source) or source in cqk.instances.FAMILIES
    if is_spec and not os.path.isfile(source):  # noqa: PTH113
        dataset = Dataset.of(source, cqk.instances.from_spec(source))
        return replace(dataset, right_side=reading.right_side or dataset.right_side)
    return read(Input.from_path(source), reading)
