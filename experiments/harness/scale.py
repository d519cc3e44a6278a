"""How large a run is."""

from dataclasses import dataclass
from typing import Literal, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Scale:
    """A quick run, the one whose results are committed, or the paper's own."""

    name: Literal["reduced", "committed", "full"]

    def pick(self, *, reduced: T, full: T, committed: T | None = None) -> T:
        """The value for this scale. Unless it is given, `committed` is `reduced`."""
        if self.name == "committed" and committed is not None:
            return committed
        return full if self.name == "full" else reduced
