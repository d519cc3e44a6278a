"""`load`: tell a file's format by its content, and read it."""

import warnings
from dataclasses import replace
from typing import Any

from cqk_analysis.core.rationals import as_typed
from cqk_analysis.errors import InputError
from cqk_analysis.formats import documents, limits
from cqk_analysis.formats.archives import is_numpy, read_numpy
from cqk_analysis.formats.dataset import Dataset, Reading
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.saved.traces import read_trace
from cqk_analysis.formats.saved.versions import TRACE
from cqk_analysis.formats.text.delimited import read_delimited
from cqk_analysis.problem import Problem
from cqk_analysis.runtime.atomic import PathLike
from cqk_analysis.tracing import Trace


class RoundingWarning(UserWarning):
    """A long text file was read as float64, and nothing said whether it should be."""


def load(
    path: PathLike,
    c: Any = None,
    D: Any = None,
    *,
    exact: bool | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Problem | Trace:
    """Read a problem from CSV, TSV, JSON, .npz, .npy or a sensor file; or a saved trace.

    The file has w and b, b alone (unit weights), or the costs p and q of a sensor problem. `c` or
    `D` completes it, or replaces the one that it holds.

    Text is read exactly, so 0.1 is 1/10, up to 100,000 rows. Longer tables of decimals are read as
    float64, with a `RoundingWarning`; `exact` chooses either way at any length. What `save` wrote
    comes back as it was. `encoding` names a code page, and `decimal` the mark, "." or ",".

    >>> from pathlib import Path
    >>> _ = Path("data.csv").write_text("w,b\\n1,0.1\\n2,7/2\\n")
    >>> load("data.csv", c=5).D
    mpq(21,10)
    """
    content = read(Input.from_path(path), Reading(c, D, exact, encoding, decimal))
    if isinstance(content, Trace):
        return content
    problem = content.problem()
    if content.rounded and exact is None:
        warnings.warn(
            f"{content.name} has more than {limits.EXACT_ROWS:,} rows, so it was read as float64: "
            "pass exact=False to accept that, or exact=True for rationals",
            RoundingWarning,
            stacklevel=2,
        )
    return problem


def read(source: Input, reading: Reading) -> Dataset | Trace:
    """What `source` holds, with the c or D of `reading` in place of its own."""
    content = _read_content(source, reading)
    if isinstance(content, Trace):
        if reading.right_side:
            raise InputError(f"{source.name} is a saved trace, which takes neither c nor D")
        return content
    if reading.right_side:
        # Beside decimal text, c=0.3 is a decimal too.
        is_text = content.rounded or all(v.dtype == object for v in content.columns.values())
        sides = reading.right_side
        typed = {key: as_typed(value, key) for key, value in sides.items()}
        content = replace(content, right_side=typed if is_text else sides)
    if content.rounding_hides_D():
        unrounded = read(source, replace(reading, exact=True, labels=False))
        assert isinstance(unrounded, Dataset)
        return replace(content, right_side={"D": unrounded.problem().exact.D})
    return content


def _read_content(source: Input, reading: Reading) -> Dataset | Trace:
    if is_numpy(source):
        return read_numpy(source, reading)
    text = source.as_utf8(reading.encoding)
    if not documents.is_json(text):
        return read_delimited(text, reading)
    document = documents.parse(text)
    if isinstance(document, dict) and document.get("format") == TRACE:
        return read_trace(text.name, document)
    dataset = documents.read_document(text.name, document, reading)
    if dataset.labels and text.guessed:
        return replace(dataset, labels=replace(dataset.labels, guessed=True))
    return dataset
