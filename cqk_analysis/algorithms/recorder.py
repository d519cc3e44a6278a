"""What a kernel writes its additions, resets, removals and passes into.

All is held in plain arrays or lists, so that compiled code that fills them can be cached on disk.
"""

from typing import NamedTuple

from cqk_analysis.core.rationals import Number
from cqk_analysis.core.slots import Indices, Numbers
from cqk_analysis.runtime.compiling import kernel

# What can happen to S. An element is RECALLED when it is added again, from DTA's buffer.
ADDED, RESET, RECALLED, REMOVED = range(4)
ACTION_NAMES = ("add", "reset", "recall", "remove")
# The other places in a ledger's tally.
PASSES, LATEST_ELEMENT, TALLIES = range(4, 7)


class Recorder(NamedTuple):
    """One column for each field of an event, and the number of rows in use in `length[0]`."""

    length: Indices
    action: Indices
    element: Indices
    pass_number: Indices
    size: Indices
    tau: Numbers


class Ledger(NamedTuple):
    """A `tally` of the events, and |S| and tau at the start and then before each pass.

    The events themselves are kept only if there is a `recorder`.
    """

    tally: Indices
    sizes: Indices
    thresholds: Numbers
    recorder: Recorder | None


@kernel(inline=True, borrows=True)
def note_start(log: Ledger, tau: Number) -> None:
    """S is its first element alone."""
    log.sizes[0], log.thresholds[0] = 1, tau


@kernel(inline=True, borrows=True)
def note_pass(log: Ledger, size: int, tau: Number) -> None:
    """A removal pass begins."""
    number = log.tally[PASSES] + 1
    log.sizes[number], log.thresholds[number] = size, tau
    log.tally[PASSES] = number


@kernel(inline=True, borrows=True)
def note(log: Ledger, action: int, element: int, size: int, tau: Number) -> None:
    """An event, with |S| and tau as they are after it."""
    log.tally[action] += 1
    log.tally[LATEST_ELEMENT] = element
    _record(log.recorder, action, element, log.tally[PASSES], size, tau)


@kernel(inline=True, borrows=True)
def _record(
    recorder: Recorder | None, action: int, element: int, pass_number: int, size: int, tau: Number
) -> None:
    if recorder is not None:  # without one, this compiles to nothing
        row = recorder.length[0]
        recorder.action[row] = action
        recorder.element[row] = element
        recorder.pass_number[row] = pass_number
        recorder.size[row] = size
        recorder.tau[row] = tau
        recorder.length[0] = row + 1
