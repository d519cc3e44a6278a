"""DTA, the dynamic-threshold algorithm: Algorithm 1 of Liu, Xie and Yang.

It keeps sum(w * (b - tau)) over an active set S equal to D while it reads the elements. When a new
element alone gives a threshold as good, it resets: S goes to a buffer J, which is read once more
at the end. Linear in practice, quadratic at worst (Theorems 4 and 7).
"""

from functools import partial
from typing import Any

from cqk_analysis.algorithms.interface import Data, Options, Outcome
from cqk_analysis.algorithms.recorder import ADDED, RECALLED, RESET, Recorder, record
from cqk_analysis.algorithms.removal import Scanned, first_threshold, overflowed, scan_then_remove
from cqk_analysis.core.rationals import Number
from cqk_analysis.runtime.compiling import kernel


@kernel(inline=True, borrows=True)
def scan(
    w: Any, b: Any, D: Number, prior: bool, J: Any, S: Any, recorder: Recorder | None
) -> Scanned:
    """Steps 1 to 3. The "prior" rule compares rho with tau before the addition, not after it."""
    S[0], size, W, tau = 0, 1, w[0], first_threshold(w, b, D)
    buffered = additions = resets = 0
    for i in range(1, len(b)):
        if overflowed(tau, W):
            break
        if b[i] > tau:
            W += w[i]
            updated = tau + w[i] * (b[i] - tau) / W
            rho = b[i] - D / w[i]
            if (tau if prior else updated) > rho:
                S[size], size, tau = i, size + 1, updated
                additions += 1
                record(recorder, ADDED, i, 0, size, tau)
            else:
                for slot in range(size):
                    J[buffered + slot] = S[slot]
                buffered += size
                S[0], size, W, tau = i, 1, w[i], rho
                resets += 1
                record(recorder, RESET, i, 0, size, tau)
    for slot in range(buffered):
        if overflowed(tau, W):
            break
        j = J[slot]
        if b[j] > tau:
            S[size], size, W = j, size + 1, W + w[j]
            tau += w[j] * (b[j] - tau) / W
            additions += 1
            record(recorder, RECALLED, j, 0, size, tau)
    return tau, W, size, additions, resets


def run(data: Data, options: Options) -> Outcome:
    """Run DTA literally."""
    prior, J = options.reset_rule == "prior", data.indices(len(data.b))
    scanning = partial(data.ready(scan), data.w, data.b, data.D, prior, J)
    return scan_then_remove(data, options, scanning)
