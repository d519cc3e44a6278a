"""One round of bracketing and the selection in a single call, for terms that fit in the cache."""

import math

import numpy as np

from cqk_analysis.compiling import kernel
from cqk_analysis.solver.gathering import first_room
from cqk_analysis.solver.ramps.passes import State, absorb, probe, sweep
from cqk_analysis.solver.ramps.prediction import predict
from cqk_analysis.solver.ramps.selection import select
from cqk_analysis.solver.ramps.terms import or_unit, room_like
from cqk_analysis.vectors import Vector

_DEVIATIONS = 3.0  # a miss costs little at this size


@kernel()
def settle_at_first_try(
    w: Vector | None, b: Vector, state: State, given_c: bool, target: float, absolute: bool
) -> tuple[bool, State]:
    """Whether the first bracket held, and if so the state with every term settled."""
    known = state[0], state[1]
    lo, hi = predict(w, b, state, given_c, target, absolute, known, math.nan, math.nan, _DEVIATIONS)
    room, open_b = room_like(w, first_room(len(b))), np.empty(first_room(len(b)))
    sums, room, open_b = sweep(w, b, 0, len(b), lo, hi, given_c, absolute, None, room, open_b)
    open_w, state = or_unit(w, room), absorb(state, lo, hi, sums, given_c)
    if lo > known[0] and probe(open_w, open_b, len(open_b), state, given_c, target, lo)[0] < 0:
        return False, state
    if hi < known[1] and probe(open_w, open_b, len(open_b), state, given_c, target, hi)[0] > 0:
        return False, state
    return True, select(open_w, open_b, state, given_c, target)
