"""The log that a kernel writes its additions, resets and removals into."""

from typing import Any, NamedTuple

from cqk_analysis.core.rationals import Number
from cqk_analysis.runtime.compiling import kernel

# What happened, and in which step of the listing.
ADDED, RESET, RECALLED, REMOVED = range(4)


class Recorder(NamedTuple):
    """One column for each field of an event, and the number of rows in use in `length[0]`.

    Plain arrays or lists, so that compiled code that fills them can be cached on disk.
    """

    length: Any
    action: Any
    element: Any
    pass_number: Any
    size: Any
    tau: Any


@kernel(inline=True)
def record(
    recorder: Recorder | None, action: int, element: int, pass_number: int, size: int, tau: Number
) -> None:
    """Log one event. Without a recorder, this compiles to nothing."""
    if recorder is not None:
        row = recorder.length[0]
        recorder.action[row] = action
        recorder.element[row] = element
        recorder.pass_number[row] = pass_number
        recorder.size[row] = size
        recorder.tau[row] = tau
        recorder.length[0] = row + 1
