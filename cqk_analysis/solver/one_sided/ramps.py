"""The equation as `bracketing` sees it, and its root."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cqk_analysis.core.vectors import Vector, read_only
from cqk_analysis.runtime.compiling import compiled
from cqk_analysis.solver.one_sided.quickselect import root_of, select
from cqk_analysis.solver.one_sided.sampled_bracket import bracket_around, draw, share_of
from cqk_analysis.solver.one_sided.shortcut import settle_at_first_try
from cqk_analysis.solver.one_sided.sweeping import UNBOUNDED, Probe, State, absorb, probed, sweep
from cqk_analysis.solver.shared.bracketing import Knowledge, shrink
from cqk_analysis.solver.shared.gathering import first_room
from cqk_analysis.solver.shared.numerics import ACCURACY, SMALLEST_NORMAL, relative, total_of
from cqk_analysis.solver.shared.roots import Root
from cqk_analysis.solver.shared.sampling import affordable, sample_size
from cqk_analysis.solver.shared.threads import PIECE, over_pieces

_FEW = 12_000  # for which selection alone is quicker than sampling from Python first
_CACHED = 80_000  # for which the calls from Python would cost more than the passes
_UNREAD = np.empty(1)


class Ramps(NamedTuple):
    """The open terms, and the sums of those already settled.

    Weights of None are all ones. With `absolute`, b stands for |b|.
    """

    w: Vector | None
    b: Vector
    given_c: bool
    target: float
    absolute: bool = False
    state: State = UNBOUNDED

    @property
    def size(self) -> int:
        """The number of open terms."""
        return len(self.b)

    @property
    def bracket(self) -> tuple[float, float]:
        """Where the root lies."""
        return self.state.lo, self.state.hi

    def probe(self, t: float) -> Probe:
        """The equation at t."""
        w, b, given_c, target, absolute, state = self
        hi = math.nextafter(t, math.inf) if given_c else t
        sums, _ = compiled(sweep)(w, b, 0, len(b), t, hi, given_c, absolute, _UNREAD, _UNREAD)
        return probed(state, sums, given_c, target)

    def excess(self, t: float) -> float:
        """Positive below the root, negative above it."""
        return self.probe(t).excess

    def predict(self, knowledge: Knowledge) -> tuple[float, float]:
        """A likely bracket."""
        (w, b, given_c, target, absolute, state), (known, anchor, excess, deviations) = (
            self,
            knowledge,
        )
        weights, values = np.empty((2, sample_size(len(b))))
        compiled(draw)(w, b, absolute, weights, values)
        share = len(values) / len(b)
        state, target = share_of(state, share), target * share
        if math.isnan(anchor):
            anchor = -math.inf if given_c else math.inf
        else:
            own = None if w is None else read_only(weights)
            sample = Ramps(own, read_only(values), given_c, target, False, state)
            error = excess * share - sample.excess(anchor)
            target += error if given_c else -error
        settled = compiled(select)(weights.copy(), values.copy(), state, given_c, target)
        pivot, drop = root_of(settled, given_c, target)
        around = compiled(bracket_around)
        likely = around(weights, values, pivot - drop, settled.weight, anchor, deviations)
        return compiled(affordable)(values, known, likely)

    def narrowed(self, lo: float, hi: float, threads: int) -> "Ramps":
        """The same equation on [lo, hi]."""
        (w, b, given_c, target, absolute, state), over = self, compiled(sweep)
        # One allocation, which NumPy backs with huge pages: faults would cost a tenth of the solve.
        length = len(b) if len(b) <= _CACHED else first_room(min(len(b), PIECE))
        home = np.empty((2, (1 + (len(b) - 1) // PIECE) * length))

        def sweep_piece(start: int, stop: int) -> tuple[State, Vector]:
            room = home[:, start // PIECE * length :][:, :length]
            while True:
                sums, count = over(w, b, start, stop, lo, hi, given_c, absolute, room[0], room[1])
                if count <= room.shape[1]:
                    return sums, room[:, :count]
                room = np.empty((2, count))

        pieces = over_pieces(sweep_piece, len(b), threads)
        sums, terms = pieces[0]
        if len(pieces) > 1:
            sums = State(lo, hi, *total_of([own[2:] for own, _ in pieces]))
            terms = _joined([own for _, own in pieces], home)
        open_w, open_b = None if w is None else read_only(terms[0]), read_only(terms[1])
        return Ramps(open_w, open_b, given_c, target, False, absorb(state, sums, given_c))

    def root(self, threads: int = 1, warm_start: float | None = None) -> Root:
        """Solve, with O(n) work on any input."""
        (state, passes), given_c, target = (
            self._settled(threads, warm_start),
            self.given_c,
            self.target,
        )
        pivot, drop = root_of(state, given_c, target)
        lo, hi, weight, mass, magnitude = state
        tau = pivot - drop
        if given_c:
            error, scale = (target - mass) - tau * weight, magnitude + abs(tau) * weight
        else:
            error = (mass - target) + (weight * (hi - tau) if weight else 0.0)
            scale = target + abs(tau) * weight
        clearance = weight * min((pivot - lo) - drop, (hi - pivot) + drop)
        is_clear = clearance > ACCURACY * (scale if given_c else target) + SMALLEST_NORMAL
        return Root(pivot, drop, weight, relative(error, scale), scale, passes, is_clear)

    def _settled(self, threads: int, warm_start: float | None) -> tuple[State, int]:
        """The state with every term settled, and the passes over all of them that this took."""
        (w, b, given_c, target, absolute, _), spent = self, 0
        if len(b) <= _CACHED and not absolute:
            shortcut, room = compiled(settle_at_first_try), np.empty((2, len(b)))
            held, state, steps = shortcut(w, b, given_c, target, room[0], room[1])
            if held:
                return state, steps + 1
            spent, warm_start = steps + 1, None
        (w, b, _, _, absolute, state), passes = shrink(self, _FEW, threads, warm_start)
        weights = np.ones(len(b)) if w is None else w.copy()
        values = (np.abs(b) if absolute else b).astype(np.float64)
        return compiled(select)(weights, values, state, given_c, target), spent + passes


def _joined(parts: Sequence[Vector], home: Vector) -> Vector:
    """`parts` side by side: moved up within `home`, unless one has outgrown its share of that."""
    if max(part.shape[1] for part in parts) > home.shape[1] // len(parts):
        return np.concatenate(parts, axis=1)
    end = 0
    for w, b in parts:
        home[0, end : end + len(b)], home[1, end : end + len(b)] = w, b
        end += len(b)
    return home[:, :end]
