"""The result of `audit` as JSON."""

from cqk_analysis.adversary.auditing import AuditCheck, AuditReport, Witness
from cqk_analysis.adversary.auditing.calling import Floats
from cqk_analysis.formats.saved.versions import AUDIT, stamp
from cqk_analysis.notation import lossless


def audit_document(report: AuditReport) -> dict[str, object]:
    """The report as JSON values. NaN and the infinities are text."""
    return {
        **stamp(AUDIT),
        "function": report.name,
        "kind": report.kind,
        "called_as": str(report.convention),
        "tolerance": report.tolerance,
        "suggested_tolerance": report.suggested_tolerance,
        "ok": report.ok,
        "checks": list(map(_check, report)),
    }


def _check(check: AuditCheck) -> dict[str, object]:
    return {
        "name": check.name,
        "status": check.status,
        "scope": check.scope,
        "witness": _witness(check.witness) if check.witness else None,
        "limit": check.limit,
        "n": check.n,
        "paths": check.paths,
        "costs": [{"n": n, "comparisons": cost} for n, cost in check.costs.items()],
        "law": str(check.law) if check.law else None,
        "instance": _vector(check.instance),
        "slowdown": check.slowdown,
    }


def _witness(witness: Witness) -> dict[str, object]:
    return {
        "y": _vector(witness.y),
        "dtype": witness.y.dtype.name,
        "radius": witness.radius,
        "expected": _vector(witness.expected),
        "got": _vector(witness.got),
        "failure": witness.failure or None,
        "seed": witness.seed,
    }


def _vector(values: Floats | None) -> list[float | str] | None:
    return None if values is None else [lossless(float(value)) for value in values]
