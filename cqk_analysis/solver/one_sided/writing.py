"""The pass that turns a threshold into a solution."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.shared.intrinsics import finish_streaming, stream_line


@kernel(borrows=True)
def write_capped(b: Vector, tau: float, out: Vector, start: int, stop: int) -> None:
    """out = min(b, tau)."""
    for i in range(np.uint64(start), np.uint64(stop)):
        out[i] = b[i] if b[i] < tau else tau


@kernel()
def stream_capped(b: Vector, tau: float, out: Vector, start: int, stop: int) -> None:
    """`write_capped` for an `out` too large to stay in the cache: a third less memory traffic."""
    first = min(start + (-int(np.int64(out.ctypes.data)) // 8 - start) % 8, stop)
    last, lines = stop - (stop - first) % 64, np.empty(64)
    write_capped(b, tau, out, start, first)
    for i in range(first, last, 64):
        for k in range(64):
            value = b[np.uint64(i + k)]
            lines[k] = value if value < tau else tau
        for k in range(0, 64, 8):
            stream_line(out, i + k, lines, k)
    finish_streaming()
    write_capped(b, tau, out, last, stop)


@kernel(borrows=True)
def write_surplus(
    w: Vector | None,
    b: Vector,
    pivot: float,
    drop: float,
    absolute: bool,
    out: Vector,
    start: int,
    stop: int,
) -> None:
    """out = w * max(b - tau, 0) for tau = pivot - drop, which is never formed, so never rounded."""
    for i in range(np.uint64(start), np.uint64(stop)):
        surplus = ((abs(b[i]) if absolute else b[i]) - pivot) + drop
        signed = math.copysign(surplus, b[i]) if absolute else surplus
        out[i] = (1.0 if w is None else w[i]) * signed if surplus > 0 else 0.0
