"""The threshold in rational arithmetic: slow, and right on anything."""

from cqk_analysis.problem import ExactData
from cqk_analysis.rationals import Rational


def exact_threshold(data: ExactData) -> Rational:
    """Take the bounds in descending order until the next one lies at or below the threshold."""
    W, excess = 0, -data.D
    for i in sorted(range(len(data.b)), key=data.b.__getitem__, reverse=True):
        if W and data.b[i] * W <= excess:
            break
        W += data.w[i]
        excess += data.w[i] * data.b[i]
    return excess / W
