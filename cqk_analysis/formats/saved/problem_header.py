"""What a saved problem holds beside its vectors: c or D, and which numbers are floats."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice

from cqk_analysis.errors import InputError
from cqk_analysis.formats.columns import as_decimal
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.saved.versions import PROBLEM, require_readable, stamp, written
from cqk_analysis.problem import Problem

_FIRST_LINE = re.compile(r'"?# format=')
_FIELD = re.compile(r'(?<= )(\w+)=((?:[^\s,;"]|,(?=[0-9]))*)')  # c=1,5 must not pass for 1


def problem_fields(problem: Problem) -> dict[str, object]:
    """All of a saved problem but its vectors."""
    side = written(problem.right_side)
    return {**stamp(PROBLEM), "float64": _floats(problem), problem.given: side}


def first_line(problem: Problem) -> str:
    """`problem_fields` as a comment above a CSV header."""
    side = as_decimal(written(problem.right_side))
    fields = {**stamp(PROBLEM), "float64": "+".join(_floats(problem)), problem.given: side}
    return "# " + " ".join(f"{key}={value}" for key, value in fields.items() if value != "")


def comment_fields(text: Input, lines_above_data: int) -> dict[str, str]:
    """What `first_line` wrote, if it is there."""
    line = next(filter(_FIRST_LINE.match, islice(text.lines(), lines_above_data)), "")
    return dict(_FIELD.findall(line))


def _floats(problem: Problem) -> list[str]:
    floats = [name for name in ("w", "b") if getattr(problem, name).dtype.kind == "f"]
    return [*floats, problem.given] if isinstance(problem.right_side, float) else floats


@dataclass(frozen=True)
class Stamp:
    """Whether `save` wrote a file, and which of its numbers were floats."""

    is_ours: bool = False
    floats: frozenset[str] = frozenset()

    @classmethod
    def of_fields(cls, name: str, fields: Mapping[str, object]) -> "Stamp":
        """From the keys of a JSON object or an archive."""
        if is_ours := str(fields.get("format")).startswith("cqk-"):
            require_readable(name, fields, PROBLEM)
        listed = fields.get("float64", [])
        if not isinstance(listed, list):
            raise InputError(f"{name}: float64 must be a list of names")
        return cls(is_ours, frozenset(map(str, listed)))

    @classmethod
    def of_comment(cls, name: str, fields: Mapping[str, str]) -> "Stamp":
        """From `comment_fields`."""
        return cls.of_fields(name, {**fields, "float64": fields.get("float64", "").split("+")})

    def exactly(self, asked: bool | None) -> bool | None:
        """A saved problem comes back as it was, however long, unless floats are asked for."""
        return True if asked is None and self.is_ours else asked
