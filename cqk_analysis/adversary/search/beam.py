"""The search for sizes past proof: grow the costliest instances, one element at a time.

An instance is kept as its offsets from the solution tau. Those at or below zero can be changed at
will, and those above it can be scaled to fit any weights, without moving tau. So a new element
disturbs little of what made its parent costly. A move that keeps paying is simply repeated.
"""

import random
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from gmpy2 import mpq

from cqk_analysis.adversary.search.objective import Find, Objective, better
from cqk_analysis.adversary.symbolic.forms import Point
from cqk_analysis.core.rationals import Rational
from cqk_analysis.runtime.watchdog import Watchdog

_RESCALINGS = ("none", "shrink", "sink", "spread")
_WIDEST_BEAM = 16
_FIRST_HABIT = 5  # the size from which on a move that paid is trusted to pay again


class Move(NamedTuple):
    """Where a new element goes, and how room is made. Negative places count from the far end.

    `rung` places its value among those above tau if `above`, or else among those below. Rungs
    lead away from tau: even ones lie between two values, and odd ones tie with one.
    """

    position: int
    above: bool
    rung: int
    rescaling: str


class _Member(NamedTuple):
    offsets: tuple[Rational, ...]
    move: Move | None = None
    score: float = 0
    gain: float = 0


@dataclass(eq=False)
class Growth:
    """A beam search from size 1 to size n. Each round starts afresh, with more breadth."""

    objective: Objective
    seed: int = 0
    best: Find | None = None
    runs: int = 0
    rounds: int = 0
    is_finished = False
    _tau: int = 0
    _beam: list[_Member] = field(default_factory=list)
    _children: dict[tuple[Rational, ...], _Member] = field(default_factory=dict)
    _trials: list[tuple[_Member, Move]] = field(default_factory=list)
    _by_habit: bool = False

    def __post_init__(self) -> None:
        w = self.objective.w
        self._random = random.Random(self.seed)
        # A ratio between two offsets that no weighted mean of n of them can make up for.
        self._ratio = mpq(4 << int(len(w) * max(w) / min(w)).bit_length())

    def step(self, watchdog: Watchdog, pause: float) -> None:
        """Try one move, or go on to the next size."""
        if self._trials:
            parent, move = self._trials[-1]
            offsets = self._moved(parent.offsets, move)
            if offsets not in self._children:
                score = self._score(offsets, watchdog)
                self._children[offsets] = _Member(offsets, move, score, score - parent.score)
            self._trials.pop()
        elif self._by_habit and not self._habit_pays():
            self._plan(by_habit=False)
        else:
            self._next_size(watchdog)

    def _next_size(self, watchdog: Watchdog) -> None:
        children, n = list(self._children.values()), len(self.objective.w)
        self._random.shuffle(children)
        children.sort(key=lambda child: -child.score)
        size = len(children[0].offsets) if children else n
        if size == n:
            self.rounds += bool(children)
            # An algorithm that compares b with constants runs otherwise when tau lies elsewhere.
            self._tau = self._random.choice((0, 0, -n, n)) if self._breadth else 0
            children, size = [_Member((mpq(1),))], 1
        elif size.bit_count() == 1 and (move := children[0].move):
            offsets = children[0].offsets  # leap to size n, to have a result should time run out
            while len(offsets) < n:
                offsets = self._moved(offsets, move)
            self._score(offsets, watchdog)
        self._beam, self._children = children[: min(2 + self._breadth, _WIDEST_BEAM)], {}
        self._plan(by_habit=size >= _FIRST_HABIT + 2 * self._breadth)

    @property
    def _breadth(self) -> int:
        return self.rounds + (self.seed > 0)

    def _habit_pays(self) -> bool:
        """Whether some move gained more than it did at the last size, as on a quadratic course."""
        leader, children = self._beam[0], self._children.values()
        return any(child.score - leader.score > leader.gain for child in children)

    def _plan(self, by_habit: bool) -> None:
        self._by_habit = by_habit
        for member in self._beam:
            moves = [member.move] if by_habit and member.move else self._moves(len(member.offsets))
            self._trials += [(member, move) for move in moves]

    def _moves(self, size: int) -> list[Move]:
        """Those at the ends, which can be repeated at any size, and some at random."""
        positions = (0, -1, -2, -3, 1)
        moves = [Move(at, False, -1, how) for at, how in product(positions, _RESCALINGS[:2])]
        moves += [Move(at, True, rung, "none") for at, rung in product((0, -1), (1, -1))]
        if self._breadth:
            places = ((False, 0), (False, 1), (False, -1), (False, -3), (True, 0))
            ends = product(positions, places, _RESCALINGS)
            moves += [Move(at, *place, how) for at, place, how in ends]
        draw, choose = self._random.randrange, self._random.choice
        return moves + [
            Move(draw(size + 1), choose((False, True)), draw(2 * size + 3), choose(_RESCALINGS))
            for _ in range(4 + 16 * self._breadth)
        ]

    def _moved(self, offsets: Sequence[Rational], move: Move) -> tuple[Rational, ...]:
        sign, ratio = 1 if move.above else -1, self._ratio
        distances = sorted({sign * offset for offset in offsets if sign * offset >= 0} - {0})
        grown = list(offsets)
        grown.insert(move.position % (len(grown) + 1), sign * _at(distances, move, ratio))
        lowest = min(grown)
        if lowest >= 0 or move.rescaling == "none":
            return tuple(grown)
        if move.rescaling == "sink":
            return tuple(offset * ratio**2 if offset == lowest else offset for offset in grown)
        factor = ratio if move.rescaling == "spread" else 1 / (ratio * -lowest)
        return tuple(offset * factor if offset < 0 else offset for offset in grown)

    def _score(self, offsets: Sequence[Rational], watchdog: Watchdog) -> float:
        pairs = zip(self.objective.w, offsets, strict=False)
        cut = sum(weight * x for weight, x in pairs if x > 0) / self.objective.D
        point: Point = tuple(self._tau + (x / cut if x > 0 else x) for x in offsets)
        score = self.objective.score(point, watchdog)
        self.runs += 1
        if len(point) == len(self.objective.w):
            self.best = better(self.best, Find(score, point))
        return score


def _at(distances: list[Rational], move: Move, ratio: Rational) -> Rational:
    """The distance from tau on the rung of `move`. Below tau, the first tie is with tau itself."""
    ladder = [] if move.above else [(distances[0] if distances else 1) / ratio, mpq(0)]
    for k, distance in enumerate(distances):
        if k or move.above:
            ladder.append(_between(distances[k - 1], distance) if k else distance / ratio)
        ladder.append(distance)
    ladder.append(distances[-1] * ratio if distances else mpq(1))
    return ladder[move.rung % len(ladder)]


def _between(near: Rational, far: Rational) -> Rational:
    """About the geometric mean, which leaves room at every scale on both sides."""
    doublings = (int(far / near).bit_length() - 1) // 2
    return near * 2**doublings if doublings else (near + far) / 2
