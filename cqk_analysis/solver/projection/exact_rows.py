"""A row that floats cannot be trusted with, projected in rational arithmetic."""

import math

from cqk_analysis.core.rationals import exact, to_float
from cqk_analysis.core.threshold import threshold_by_sorting
from cqk_analysis.core.vectors import Vector, object_vector
from cqk_analysis.notation import abbreviate
from cqk_analysis.solver.shared.rounding import out_of_range

_ACCURACY = exact(1e-14)


def exact_projection(y: Vector, w: Vector | None, radius: float, absolute: bool) -> list[float]:
    """The projection of a valid row, each entry rounded once."""
    entries = y.tolist()
    present = [i for i, entry in enumerate(entries) if entry != -math.inf]
    weights = [exact(1 if w is None else w[i]) for i in present]
    values = [abs(exact(entries[i])) if absolute else exact(entries[i]) for i in present]
    ratios = [value / weight for value, weight in zip(values, weights, strict=True)]
    squares, allowed = object_vector(weights) ** 2, _ACCURACY * exact(radius)
    tau = threshold_by_sorting(squares, object_vector(ratios), exact(radius))
    tau = max(tau, 0) if absolute else tau
    x = [0.0] * len(entries)
    for i, value, weight in zip(present, values, weights, strict=True):
        if (share := value - tau * weight) > 0:
            x[i] = to_float(-share if absolute and entries[i] < 0 else share)
            if math.isfinite(x[i]) and weight * abs(exact(abs(x[i])) - share) > allowed:
                raise out_of_range(f"an entry of size {abbreviate(share)}")
    return x
