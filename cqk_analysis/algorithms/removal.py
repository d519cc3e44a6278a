"""The removal step, which is the same in DTA and NDTA, and the run around it."""

import math
from collections.abc import Callable
from typing import Any

from cqk_analysis.algorithms.interface import Counts, Data, Options, Outcome
from cqk_analysis.algorithms.recorder import REMOVED, Recorder, record
from cqk_analysis.core.rationals import Number, is_finite
from cqk_analysis.runtime.compiling import kernel

Scanned = tuple[Number, Number, int, int, int]
"""The state before the removal step: tau, W, |S|, and the additions and resets so far."""

_SOUND, _EMPTIED, _WEIGHTLESS, _OVERFLOW = range(4)
_BREAKDOWNS = {
    _SOUND: None,
    _EMPTIED: "S emptied: rounding let its last element be removed",
    _WEIGHTLESS: "division by zero: W cancelled to 0 while S was not empty",
    _OVERFLOW: "overflow: tau or W left the float range",
}


@kernel(native=lambda tau, W: not (math.isfinite(tau) and math.isfinite(W)), inline=True)
def overflowed(tau: Number, W: Number) -> bool:
    """Whether the state has left the range of its numbers, which only machine floats have."""
    return False


@kernel(inline=True, borrows=True)
def first_threshold(w: Any, b: Any, D: Number) -> Number:
    """Step 1: the threshold of S = {0}."""
    return (w[0] * b[0] - D) / w[0]


@kernel(inline=True, borrows=True)
def remove(
    w: Any,
    b: Any,
    tau: Number,
    W: Number,
    S: Any,
    size: int,
    swap: bool,
    sizes: Any,
    thresholds: Any,
    recorder: Recorder | None,
) -> tuple[Number, int, int, int, int]:
    """Pass over S until a pass removes nothing. Returns tau, |S|, passes, examined and a status."""
    passes = examined = 0
    status = _OVERFLOW if overflowed(tau, W) else _SOUND
    before = -1
    while size != before and status == _SOUND:
        before = sizes[passes] = size
        thresholds[passes] = tau
        passes += 1
        examined += before
        kept = 0
        for position in range(before):
            i = S[kept if swap else position]
            if b[i] <= tau:
                size -= 1
                W -= w[i]
                if size == 0 or W == 0:
                    status = _EMPTIED if size == 0 else _WEIGHTLESS
                else:
                    tau += w[i] * (tau - b[i]) / W
                    if overflowed(tau, W):
                        status = _OVERFLOW
                record(recorder, REMOVED, i, passes, size, tau)
                if swap:
                    S[kept] = S[size]
                if status != _SOUND:
                    examined -= size - kept
                    if not swap:  # close the gap, so that S is whole where the run stops
                        for slot in range(kept, size):
                            S[slot] = S[slot + before - size]
                    break
            else:
                S[kept] = i
                kept += 1
    return tau, size, passes, examined, status


def scan_then_remove(
    data: Data, options: Options, scan: Callable[[Any, Recorder | None], Scanned]
) -> Outcome:
    """Run `scan`, which fills the array S that it is given, and then the removal step."""
    w, b, D, n = data.w, data.b, data.D, len(data.b)
    initial_tau = data.scalar(data.ready(first_threshold)(w, b, D))
    recorder = _empty_recorder(data) if options.record else None
    if not (is_finite(D) and D > 0):
        cause = f"D rounds to {float(D):g}, and the algorithm needs D > 0"
        return Outcome(initial_tau, initial_tau, Counts(), [], [], [0], recorder, cause)

    S, sizes, thresholds = data.indices(n), data.indices(n), data.numbers(n)
    tau, W, scanned, additions, resets = scan(S, recorder)
    if options.removal_order == "reverse":
        S[:scanned] = S[:scanned][::-1]
    swap = options.removal_order == "swap"
    tau, size, passes, examined, status = data.ready(remove)(
        w, b, data.scalar(tau), data.scalar(W), S, scanned, swap, sizes, thresholds, recorder
    )
    counts = Counts(additions, resets, scanned - size, passes, examined)
    return Outcome(
        data.scalar(tau),
        initial_tau,
        counts,
        sizes[:passes],
        thresholds[:passes],
        S[:size],
        recorder,
        _BREAKDOWNS[status],
    )


def _empty_recorder(data: Data) -> Recorder:
    rows = 3 * len(data.b)  # an element enters at most twice and leaves at most once
    length = data.indices(1)
    length[0] = 0
    action, element, pass_number, size = (data.indices(rows) for _ in range(4))
    return Recorder(length, action, element, pass_number, size, data.numbers(rows))
