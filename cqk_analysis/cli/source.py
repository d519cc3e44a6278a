"""Turning a SOURCE argument into a problem or a saved run."""

import os
import re
import sys
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

import cqk_analysis as cqk
from cqk_analysis.cli.output import note
from cqk_analysis.errors import InputError

if TYPE_CHECKING:
    from cqk_analysis import Trace
    from cqk_analysis.formats.dataset import Dataset, Reading
    from cqk_analysis.formats.inputs import Input


def read_content(source: str, reading: "Reading") -> "Dataset | Trace":
    """The data of standard input, a file or a family. Any notes on it are printed."""
    from cqk_analysis.formats.dataset import Dataset
    from cqk_analysis.formats.inputs import Input
    from cqk_analysis.formats.loading import read

    if _is_family(source):
        dataset = Dataset.of(source, cqk.instances.from_spec(source))
        return replace(dataset, right_side=reading.right_side or dataset.right_side)
    if source != "-":
        content = read(_file(source), reading)
    elif sys.stdin is None:
        raise InputError("standard input is closed")
    else:
        content = read(Input.from_stream(sys.stdin.buffer, "standard input"), reading)
    for text in content.notes if isinstance(content, Dataset) else ():
        note(text)
    return content


def exactness(*arithmetics: str) -> bool | None:
    """Text is read exactly, however long, unless all that will use it is floats."""
    return None if all(name.startswith("float") for name in arithmetics) else True


def source_name(source: str) -> str:
    """A title for `source`, which leaves out the folders of a file: a page gets passed around."""
    if source == "-":
        return "standard input"
    return source if _is_family(source) else Path(source).name


def _file(source: str) -> "Input":
    """A name that is no file may be a misspelt family."""
    from difflib import get_close_matches

    from cqk_analysis.formats.inputs import Input

    try:
        return Input.from_path(source)
    except InputError as error:
        is_word = isinstance(error.__cause__, FileNotFoundError) and re.fullmatch(r"[\w-]+", source)
        if is_word and (near := get_close_matches(source, cqk.instances.FAMILIES, 1, 0.7)):
            sizes = ",".join(map(str, cqk.instances.FAMILIES[near[0]].shape(12)))
            hint = f"did you mean {near[0]}, as in {near[0]}:{sizes}?"
            raise InputError(f"{error} ({hint})") from None
        raise


def _is_family(source: str) -> bool:
    is_spec = re.match(r"[\w-]{2,}:", source) or source in cqk.instances.FAMILIES
    # os.path, because Path.is_file raises on a name that is too long.
    return bool(is_spec) and not os.path.isfile(source)  # noqa: PTH113
