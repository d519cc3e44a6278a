"""A sweep and its fits as JSON."""

from cqk_analysis.formats.saved.versions import SWEEP, stamp
from cqk_analysis.tracing import Polynomial, PowerLaw, Series, Sweep


def sweep_document(result: Sweep, count: str, complete: bool = True) -> dict[str, object]:
    """The rows of `result`, and the growth of `count` along each series, as JSON values."""
    return {
        **stamp(SWEEP),
        "complete": complete,
        "rows": result.rows,
        "count": count,
        "growth": list(map(_series, result.growth(count))),
    }


def _series(series: Series) -> dict[str, object]:
    return {
        "family": series.family,
        "algorithm": series.algorithm,
        "arithmetic": series.arithmetic,
        "broken": series.broken,
        "law": series.law and law_document(series.law),
    }


def law_document(law: Polynomial | PowerLaw) -> dict[str, object]:
    shared = {"formula": str(law), "exponent": law.exponent, "fitted": law.fitted}
    if isinstance(law, PowerLaw):
        return {"kind": "power", **shared, "intercept": law.intercept, "interval": law.interval}
    coefficients = list(map(str, law.coefficients))
    return {
        "kind": "polynomial",
        **shared,
        "coefficients": coefficients,
        "confirmed": law.confirmed,
    }
