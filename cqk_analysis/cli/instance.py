"""The data that a command works on: a SOURCE, or an instance typed inline with --b and --w."""

import re
from typing import TYPE_CHECKING

from cqk_analysis.cli.source import read_content, source_name
from cqk_analysis.errors import InputError

if TYPE_CHECKING:
    from cqk_analysis import Trace
    from cqk_analysis.core.vectors import Vector
    from cqk_analysis.formats.dataset import Dataset, Reading

INLINE = "the typed instance"


def read_instance(
    source: str | None, b: str | None, w: str | None, reading: "Reading"
) -> "Dataset | Trace":
    """What `source` holds, or else the vectors typed after --b and --w, which are read exactly."""
    if source is not None:
        if b is not None or w is not None:
            raise InputError("give a SOURCE or an instance typed with --b and --w, not both")
        return read_content(source, reading)
    if b is None:
        raise InputError(
            "give a SOURCE, such as data.csv or corollary1:12, or type one: --b 1,4,5 --c 7"
        )
    from cqk_analysis.core.rationals import as_typed
    from cqk_analysis.core.vectors import require_one_length
    from cqk_analysis.formats.dataset import Dataset

    typed = {name: text for name, text in (("w", w), ("b", b)) if text is not None}
    columns = {name: typed_vector(text, name) for name, text in typed.items()}
    require_one_length(**columns)
    sides = {name: as_typed(value, name) for name, value in reading.right_side.items()}
    return Dataset(INLINE, columns, dict(sides))


def instance_name(source: str | None) -> str:
    """A title for what `read_instance` read."""
    return INLINE if source is None else source_name(source)


def typed_vector(text: str, name: str) -> "Vector":
    """The exact numbers of a list, which may have spaces and brackets as a program prints them.

    >>> typed_vector("[1, 0.5 7/2]", "b").tolist()
    [mpq(1,1), mpq(1,2), mpq(7,2)]
    """
    from cqk_analysis.core.vectors import as_vector

    bare = re.sub(r"\s*/\s*", "/", text.strip().strip("[](){}").strip())
    return as_vector(re.split(r"\s*,\s*|\s+", bare), name)
