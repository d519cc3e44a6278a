"""What a data file holds, and the problem that it poses."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from cqk_analysis.conversions import from_sensor
from cqk_analysis.core.rationals import Number, as_typed, to_float
from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError
from cqk_analysis.problem import Problem


@dataclass(frozen=True)
class Reading:
    """How to read a file: the arguments of `load`, and whether its labels are wanted."""

    c: Any = None
    D: Any = None
    exact: bool | None = None
    encoding: str | None = None
    decimal: str | None = None
    labels: bool = False

    def __post_init__(self) -> None:
        if self.c is not None and self.D is not None:
            raise InputError("give exactly one of c and D: both were given")
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark must be '.' or ',', not {self.decimal!r}")

    @property
    def right_side(self) -> dict[str, Any]:
        """c or D by name, or nothing."""
        return {name: value for name, value in (("c", self.c), ("D", self.D)) if value is not None}


@dataclass(frozen=True)
class Labels:
    """The names of the elements. `guessed` says that their code page had to be guessed."""

    heading: str
    texts: list[str]
    guessed: bool = False


@dataclass(frozen=True)
class Dataset:
    """Columns w and b, b alone, or p and q. `rounded` says that text became float64."""

    name: str
    columns: dict[str, Vector]
    right_side: dict[str, Number] = field(default_factory=dict)
    labels: Labels | None = None
    rounded: bool = False

    def __post_init__(self) -> None:
        if self.is_sensor and self.right_side:
            raise InputError(f"{self.name} is a sensor problem, which takes neither c nor D")

    @classmethod
    def of(cls, name: str, problem: Problem) -> "Dataset":
        """The data of `problem`."""
        return cls(name, {"w": problem.w, "b": problem.b}, {problem.given: problem.right_side})

    @property
    def is_sensor(self) -> bool:
        """Whether the columns are the costs p and q of a sensor problem."""
        return "p" in self.columns

    @property
    def weights(self) -> Vector:
        """w, which is all ones where the file has b alone."""
        b = self.columns["b"]
        return self.columns["w"] if "w" in self.columns else np.ones(len(b), b.dtype)

    def labelled(self, labels: Labels) -> "Dataset":
        """The same data with a name for each element."""
        found, n = len(labels.texts), len(next(iter(self.columns.values())))
        if found != n:
            raise InputError(
                f"{self.name}: {labels.heading} has {found:,} entries for {n:,} elements"
            )
        return replace(self, labels=labels)

    def problem(self) -> Problem:
        """The problem (P) that the data poses."""
        if not self.is_sensor and not self.right_side:
            raise InputError(
                f"{self.name} holds neither c nor D: give one with --c or --D (c= or D= in Python)"
            )
        try:
            if self.is_sensor:
                return from_sensor(self.columns["p"], self.columns["q"])
            return Problem(self.weights, self.columns["b"], **self.right_side)
        except InputError as error:
            raise InputError(f"{self.name}: {error}") from None

    def rounding_hides_D(self) -> bool:
        """Whether c is so near sum(w*b) that rounding the text may have changed the sign of D."""
        if not self.rounded or "c" not in self.right_side:
            return False
        with np.errstate(all="ignore"):
            terms = self.weights * self.columns["b"]
            distance = abs(terms.sum() - to_float(as_typed(self.right_side["c"], "c")))
            return bool(distance <= 2.0**-44 * np.abs(terms, out=terms).sum())
