"""What a saved problem holds beside its vectors: c or D, and which numbers are floats."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any

from cqk_analysis.core.rationals import Number, exact, to_float
from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError
from cqk_analysis.formats.dataset import Dataset
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.saved.versions import PROBLEM, require_readable, stamp, written
from cqk_analysis.problem import Problem

_FIRST_LINE = re.compile(r'"?# format=')
_FIELD = re.compile(r'(?<= )(\w+)=((?:[^\s,;"]|,(?=[0-9]))*)')  # c=1,5 must not pass for 1


def problem_fields(problem: Problem) -> dict[str, Any]:
    """All of a saved problem but its vectors."""
    floats = [name for name in ("w", "b") if getattr(problem, name).dtype.kind == "f"]
    if isinstance(problem.right_side, float):
        floats.append(problem.given)
    return {**stamp(PROBLEM), "float64": floats, problem.given: written(problem.right_side)}


def first_line(problem: Problem) -> str:
    """`problem_fields` as a comment above a CSV header."""
    fields = problem_fields(problem)
    fields["float64"] = "+".join(fields["float64"])
    return "# " + " ".join(f"{key}={value}" for key, value in fields.items() if value != "")


@dataclass(frozen=True)
class Stamp:
    """`problem_fields` read back. A file from elsewhere has c or D at the most."""

    is_ours: bool = False
    floats: frozenset[str] = frozenset()
    right_side: dict[str, Number] = field(default_factory=dict)

    @classmethod
    def of_fields(cls, name: str, fields: Mapping[str, Any]) -> "Stamp":
        """From the keys of a JSON object or an archive."""
        if is_ours := str(fields.get("format")).startswith("cqk-"):
            require_readable(name, fields, PROBLEM)
        listed = fields.get("float64", [])
        if not isinstance(listed, list):
            raise InputError(f"{name}: float64 must be a list of names")
        floats, right_side = frozenset(map(str, listed)), {}
        for key, value in fields.items():
            if (side := {"c": "c", "d": "D"}.get(key.lower())) and value is not None:
                if side in right_side:
                    raise InputError(f"{name} has more than one {side}")
                if isinstance(value, bool):
                    raise InputError(f"{name}: {side} must be a number, not {value}")
                rational = exact(value, f"{name}: {side}")
                is_float = side in floats or isinstance(value, float)
                right_side[side] = to_float(rational) if is_float else rational
        return cls(is_ours, floats, right_side)

    @classmethod
    def of_comment(cls, text: Input, lines_above_data: int) -> "Stamp":
        """From the comment that `first_line` wrote, if it is there."""
        line = next(filter(_FIRST_LINE.match, islice(text.lines(), lines_above_data)), None)
        if line is None:
            return cls()
        fields: dict[str, Any] = dict(_FIELD.findall(line))
        return cls.of_fields(text.name, {**fields, "float64": fields.get("float64", "").split("+")})

    def exactly(self, asked: bool | None) -> bool | None:
        """A saved problem comes back as it was, however long, unless floats are asked for."""
        return True if asked is None and self.is_ours else asked

    def dataset(self, name: str, vectors: dict[str, Vector]) -> Dataset:
        """The data of a text file that bears this stamp."""
        rounded = any(v.dtype.kind == "f" and key not in self.floats for key, v in vectors.items())
        return Dataset(name, vectors, self.right_side, rounded=rounded)
