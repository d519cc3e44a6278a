"""How rounding can stop a run. None of it happens in exact arithmetic."""

import math

from cqk_analysis.core.rationals import Number, is_finite
from cqk_analysis.runtime.compiling import kernel


@kernel(native=lambda tau, W: not (math.isfinite(tau) & math.isfinite(W)), inline=True)
def overflowed(tau: Number, W: Number) -> bool:
    """Whether the state has left the range of its numbers, which only machine floats have."""
    return False


@kernel(inline=True)
def broke_down(tau: Number, W: Number, size: int) -> bool:
    """Whether a removal has left a state from which the run cannot go on."""
    return size == 0 or W == 0 or overflowed(tau, W)


def cause_of_stop(tau: Number, W: Number, size: int) -> str | None:
    """Why a run that ended in this state has no answer, or None if it has one."""
    if size == 0:
        return "S emptied: rounding let its last element be removed"
    if W == 0:
        return "division by zero: W cancelled to 0 while S was not empty"
    return None if is_finite(tau) and is_finite(W) else "overflow: tau or W left the float range"


def cause_of_no_start(D: Number) -> str | None:
    """Why no run can begin from D as it was rounded, or None if one can."""
    if is_finite(D) and D > 0:
        return None
    return f"D rounds to {float(D):g}, and the algorithm needs D > 0"
