"""NDTA, the dynamic-threshold algorithm with no reset: Algorithm 2 of Liu, Xie and Yang.

Every element above the threshold joins the active set S. It is correct (Theorem 6), and quadratic
on instances where DTA is linear (Corollary 1).
"""

from functools import partial
from typing import Any

from cqk_analysis.algorithms.interface import Data, Options, Outcome
from cqk_analysis.algorithms.recorder import ADDED, Recorder, record
from cqk_analysis.algorithms.removal import Scanned, first_threshold, overflowed, scan_then_remove
from cqk_analysis.core.rationals import Number
from cqk_analysis.runtime.compiling import kernel


@kernel(inline=True, borrows=True)
def scan(w: Any, b: Any, D: Number, S: Any, recorder: Recorder | None) -> Scanned:
    """Steps 1 and 2."""
    S[0], size, W, tau = 0, 1, w[0], first_threshold(w, b, D)
    for i in range(1, len(b)):
        if overflowed(tau, W):
            break
        if b[i] > tau:
            S[size], size, W = i, size + 1, W + w[i]
            tau += w[i] * (b[i] - tau) / W
            record(recorder, ADDED, i, 0, size, tau)
    return tau, W, size, size - 1, 0


def run(data: Data, options: Options) -> Outcome:
    """Run NDTA literally."""
    return scan_then_remove(data, options, partial(data.ready(scan), data.w, data.b, data.D))
