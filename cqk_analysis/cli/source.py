"""Turning a SOURCE argument into a problem or a saved run."""

from typing import TYPE_CHECKING

import cqk_analysis as cqk

if TYPE_CHECKING:
    from cqk_analysis import Problem, Trace


def read_source(
    source: str, c: str | None = None, D: str | None = None, arithmetic: str = "exact"
) -> "Problem | Trace":
    """What `source` names, read for use in `arithmetic`."""
    return cqk.instances.from_spec(source)
