"""The pass that turns a threshold into a solution."""

import math

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.runtime.compiling import kernel
from cqk_analysis.solver.one_sided.terms import value_at, weight_at
from cqk_analysis.solver.shared.intrinsics import finish_streaming, stream_line
from cqk_analysis.solver.shared.numerics import BLOCK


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
        surplus = (value_at(b, i, absolute) - pivot) + drop
        signed = math.copysign(surplus, b[i]) if absolute else surplus
        out[i] = weight_at(w, i) * signed if surplus > 0 else 0.0


@kernel(borrows=True)
def write_sparse_surplus(
    b: Vector,
    ceilings: Vector,
    pivot: float,
    drop: float,
    absolute: bool,
    out: Vector,
    first: int,
    last: int,
) -> None:
    """`write_surplus` with unit weights, which reads no block that is known to give zeros."""
    for start in range(first, last, BLOCK):
        stop = min(start + BLOCK, last)
        if (ceilings[start // BLOCK] - pivot) + drop > 0:
            write_surplus(None, b, pivot, drop, absolute, out, start, stop)
        else:
            for i in range(np.uint64(start), np.uint64(stop)):
                out[i] = 0.0
