"""DTA and NDTA run many times in one compiled loop, for problems that take less than a call."""

from collections.abc import Callable
from functools import partial

from cqk_analysis.algorithms.data import Data
from cqk_analysis.algorithms.dta import dta
from cqk_analysis.algorithms.listings import Listing, Workspace
from cqk_analysis.algorithms.ndta import ndta
from cqk_analysis.algorithms.options import Options
from cqk_analysis.algorithms.recorder import PASSES
from cqk_analysis.core.rationals import Number
from cqk_analysis.core.slots import Numbers
from cqk_analysis.runtime.compiling import compiled, kernel


@kernel(borrows=True)  # counting references would cost several times a short run
def _repeat(
    w: Numbers, b: Numbers, D: Number, resets: bool, workspace: Workspace, x: Numbers, runs: int
) -> None:
    for _run in range(runs):
        workspace.log.tally[PASSES] = 0
        tau = (dta(w, b, D, workspace) if resets else ndta(w, b, D, workspace)).tau
        for i in range(len(b)):
            x[i] = min(b[i], tau)


def repeater(data: Data, listing: Listing, options: Options, x: Numbers) -> Callable[[int], None]:
    """A function that runs a listing on floats a given number of times, writing x."""
    workspace = listing.workspace(data, options)
    return partial(compiled(_repeat), data.w, data.b, data.D, listing.resets, workspace, x)
