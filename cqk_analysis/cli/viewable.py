"""Refusing a run that is too long for the viewer, as early as that can be known."""

from contextlib import suppress
from typing import TYPE_CHECKING

from cqk_analysis.errors import InputError
from cqk_analysis.runtime.parallel import Progress

if TYPE_CHECKING:
    from cqk_analysis import Problem
    from cqk_analysis.algorithms import Algorithm


def require_viewable(
    problem: "Problem", algorithm: "Algorithm", arithmetic: str, source: str | None
) -> None:
    """Refuse before the run. If `source` is a family's spec, its closed form may tell the cost."""
    from cqk_analysis.instances import FAMILIES
    from cqk_analysis.plot.viewer.content import require_room

    name, _, arguments = (source or "").partition(":")
    family, examined = FAMILIES.get(name), 0
    if family and family.counts and "," not in arguments and arithmetic in ("exact", "mp"):
        with suppress(InputError):  # none is known for this algorithm
            examined = family.counts(problem.n, algorithm.spec).examined if algorithm.listing else 0
    require_room(problem.n, algorithm.title, examined)


def stopping_at_limit(report: Progress, problem: "Problem", algorithm: "Algorithm") -> Progress:
    """`report`, which also ends the run as soon as it has passed the limit."""
    from cqk_analysis.plot.viewer.content import require_room

    def watch(visits: int, total: int) -> None:
        require_room(problem.n, algorithm.title, visits - problem.n)
        report(visits, total)

    # Raised inside a user's function, the refusal would pass for its breakdown.
    return watch if algorithm.listing else report
