"""DTA and NDTA run many times in one compiled loop, for problems that take less than a call."""

from collections.abc import Callable
from functools import partial
from typing import Any

from cqk_analysis.algorithms.dta import scan as dta_scan
from cqk_analysis.algorithms.interface import Data
from cqk_analysis.algorithms.ndta import scan as ndta_scan
from cqk_analysis.algorithms.removal import remove
from cqk_analysis.core.rationals import Number
from cqk_analysis.runtime.compiling import compiled, kernel


@kernel(borrows=True)  # counting references would cost several times a short run
def _repeat(
    w: Any,
    b: Any,
    D: Number,
    resets: bool,
    J: Any,
    S: Any,
    sizes: Any,
    taus: Any,
    x: Any,
    runs: int,
) -> None:
    for _run in range(runs):
        if resets:
            tau, W, size, _, _ = dta_scan(w, b, D, False, J, S, None)
        else:
            tau, W, size, _, _ = ndta_scan(w, b, D, S, None)
        tau = remove(w, b, tau, W, S, size, False, sizes, taus, None)[0]
        for i in range(len(b)):
            x[i] = min(b[i], tau)


def repeater(data: Data, algorithm: str, x: Any) -> Callable[[int], None]:
    """A function that runs "dta" or "ndta" on floats a given number of times, writing x."""
    n = len(data.b)
    room = data.indices(n), data.indices(n), data.indices(n), data.numbers(n)
    return partial(compiled(_repeat), data.w, data.b, data.D, algorithm == "dta", *room, x)
