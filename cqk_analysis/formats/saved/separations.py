"""The adversary's instances, and a separation with its fits, as JSON."""

from typing import TYPE_CHECKING

from cqk_analysis.formats.saved.sweeps import law_document
from cqk_analysis.formats.saved.versions import SEPARATION, stamp
from cqk_analysis.notation import lossless
from cqk_analysis.problem import Problem

if TYPE_CHECKING:
    from cqk_analysis.adversary import Separation, Separations


def separation_document(result: "Separations") -> dict[str, object]:
    """Each size under "sizes", and the largest again at the top level."""
    last, sizes = result[-1], list(map(_size, result))
    return {
        **stamp(SEPARATION),
        "slow": last.slow.spec,
        "fast": last.fast.spec,
        "count": last.count,
        "complete": not result.interrupted,
        **sizes[-1],
        "summary": result.summary,
        "separated": result.is_separated,
        "growth": [law and law_document(law) for law in result.laws],
        "sizes": sizes,
    }


def instance_fields(problem: Problem) -> dict[str, object]:
    """n, and w, b and D as exact text."""
    w, b = (list(map(lossless, vector)) for vector in (problem.w, problem.b))
    return {"n": problem.n, "w": w, "b": b, "D": lossless(problem.D)}


def _size(found: "Separation") -> dict[str, object]:
    return {
        "costs": found.costs,
        "difference": found.difference,
        "exhaustive": found.exhaustive,
        "scope": found.scope,
        "caveat": found.caveat,
        "wrong": [answer.reason for answer in found.answers],
        **instance_fields(found.problem),
    }
