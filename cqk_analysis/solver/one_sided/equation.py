"""The equation as `bracketing` sees it, and its root."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cqk_analysis.core.vectors import Vector, read_only
from cqk_analysis.runtime.compiling import compiled
from cqk_analysis.solver.one_sided.passes import UNBOUNDED, State, Sums, absorb, probe, sweep
from cqk_analysis.solver.one_sided.prediction import predict
from cqk_analysis.solver.one_sided.selection import root_of, settle
from cqk_analysis.solver.one_sided.shortcut import settle_at_first_try
from cqk_analysis.solver.shared.bracketing import Knowledge, shrink
from cqk_analysis.solver.shared.gathering import first_room
from cqk_analysis.solver.shared.numerics import ACCURACY, SMALLEST_NORMAL, relative, total_of
from cqk_analysis.solver.shared.threads import PIECE, over_pieces

_FEW = 400  # for which selection alone is quicker than sampling first
_CACHED = 80_000  # for which the calls from Python would cost more than the passes


class Root(NamedTuple):
    """tau as pivot - drop, which keeps b - tau accurate however large b is.

    `weight` is that of the active terms. `residual` is the error of the rounded tau relative to
    `scale`, from the sums over the final partition; it is NaN if the input or a sum was not finite.
    The root `is_clear` if rounding cannot have put it on the wrong side of any b.
    """

    pivot: float
    drop: float
    weight: float
    residual: float
    scale: float
    passes: int
    is_clear: bool = True

    @property
    def tau(self) -> float:
        """The threshold, rounded."""
        return self.pivot - self.drop


class Ramps(NamedTuple):
    """The open terms, and the sums of those already settled. With `absolute`, b stands for |b|.

    A pass over all the terms leaves in `ceilings` a bound on each block of them.
    """

    w: Vector | None
    b: Vector
    given_c: bool
    target: float
    absolute: bool = False
    state: State = UNBOUNDED
    ceilings: Vector | None = None

    @property
    def size(self) -> int:
        """The number of open terms."""
        return len(self.b)

    @property
    def bracket(self) -> tuple[float, float]:
        """Where the root lies."""
        return self.state[:2]

    def probe(self, t: float) -> tuple[float, float, float]:
        """The excess at t, the weight above t, and the size against which to judge the excess."""
        w, b, given_c, target, _, state, _ = self
        return compiled(probe)(w, b, len(b), state, given_c, target, t)

    def excess(self, t: float) -> float:
        """Positive below the root, negative above it."""
        return self.probe(t)[0]

    def predict(self, knowledge: Knowledge) -> tuple[float, float]:
        """A likely bracket."""
        w, b, given_c, target, absolute, state, _ = self
        return compiled(predict)(w, b, state, given_c, target, absolute, *knowledge)

    def narrowed(self, lo: float, hi: float, threads: int) -> "Ramps":
        """The same equation on [lo, hi]."""
        w, b, given_c, target, absolute, state, ceilings = self
        # One allocation, which NumPy backs with huge pages: faults would cost a tenth of the solve.
        room, parts = first_room(min(len(b), PIECE)), 1 + (len(b) - 1) // PIECE
        all_w, all_b = np.empty((2, parts * room))

        def sweep_piece(start: int, stop: int) -> tuple[Sums, Vector, Vector]:
            own = slice(start // PIECE * room, (start // PIECE + 1) * room)
            own_w, own_b = all_w[own if w is not None else slice(0)], all_b[own]
            return compiled(sweep)(
                w, b, start, stop, lo, hi, given_c, absolute, ceilings, own_w, own_b
            )

        pieces = over_pieces(sweep_piece, len(b), threads)
        sums, open_w, open_b = pieces[0]
        if len(pieces) > 1:
            every_sums, every_w, every_b = zip(*pieces, strict=True)
            W, S, M = total_of(every_sums)
            sums, open_w, open_b = (W, S, M), _joined(every_w, all_w), _joined(every_b, all_b)
        state = absorb(state, lo, hi, sums, given_c)
        weights = None if w is None else read_only(open_w)
        return Ramps(weights, read_only(open_b), given_c, target, False, state)

    def root(self, threads: int = 1, warm_start: float | None = None) -> Root:
        """Solve, with O(n) work on any input."""
        inner, passes = shrink(self, _CACHED, threads, warm_start)
        (state, more), given_c, target = inner._settled(), self.given_c, self.target
        passes += more if inner is self else 0
        pivot, drop = root_of(state, given_c, target)
        lo, hi, W, S, M = state
        tau = pivot - drop
        if given_c:
            error, scale = (target - S) - tau * W, M + abs(tau) * W
        else:
            error, scale = (S - target) + (W * (hi - tau) if W else 0.0), target + abs(tau) * W
        clearance = W * min((pivot - lo) - drop, (hi - pivot) + drop)
        is_clear = clearance > ACCURACY * (scale if given_c else target) + SMALLEST_NORMAL
        return Root(pivot, drop, W, relative(error, scale), scale, passes, is_clear)

    def _settled(self) -> tuple[State, int]:
        """The state with every term settled, and the passes that this took beyond one."""
        (w, b, given_c, target, absolute, state, _), more = self, 0
        if _FEW < len(b) <= _CACHED:
            shortcut = compiled(settle_at_first_try)
            held, settled, more = shortcut(w, b, state, given_c, target, absolute)
            if held:
                return settled, more
            (w, b, _, _, absolute, state, _), tries = shrink(self, 4 * _FEW, 1)
            more += tries
        return compiled(settle)(w, b, state, given_c, target, absolute), more


def _joined(parts: Sequence[Vector], home: Vector) -> Vector:
    """`parts` end to end: moved up within `home`, unless one has outgrown its share of that."""
    if max(map(len, parts)) > len(home) // len(parts):
        return np.concatenate(parts)
    end = 0
    for part in parts:
        home[end : end + len(part)] = part
        end += len(part)
    return home[:end]
