"""DTA and NDTA run many times in one compiled loop, for problems that take less than a call."""

from collections.abc import Callable
from functools import partial
from typing import Any

from numba.extending import intrinsic

from cqk_analysis.algorithms.dta import scan as dta_scan
from cqk_analysis.algorithms.interface import Data
from cqk_analysis.algorithms.ndta import scan as ndta_scan
from cqk_analysis.algorithms.removal import remove
from cqk_analysis.compiling import compiled, kernel
from cqk_analysis.rationals import Number


@intrinsic  # type: ignore[untyped-decorator]
def _borrowed(typing_context: Any, array: Any) -> Any:
    """An argument without its reference count, whose upkeep costs several times a short run."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(array)(context, builder, arguments[0])
        view.meminfo = view.meminfo.type(None)
        return view._getvalue()

    return array(array), generate


@kernel()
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
    w, b, J, S = _borrowed(w), _borrowed(b), _borrowed(J), _borrowed(S)
    sizes, taus = _borrowed(sizes), _borrowed(taus)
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
