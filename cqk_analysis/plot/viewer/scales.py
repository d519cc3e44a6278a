"""The vertical axis: values of any size as heights from 0 to 1."""

import math
from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from gmpy2 import mpq

from cqk_analysis.core.rationals import Number, Rational, exact, is_finite, log10, to_float
from cqk_analysis.plot.viewer.spelling import spell

_TICKS = 8
_LEVELS = 60  # about as many heights as the eye tells apart on the chart


class Scale(ABC):
    """A way to place values. Those that lie off the chart get a height below 0 or above 1."""

    def heights(self, values: Iterable[Number]) -> list[float | None]:
        """The height of each value, or None for a NaN."""
        unbounded = (self._height(exact(v)) if is_finite(v) else float(v) for v in values)
        return [None if math.isnan(h) else round(min(max(h, -1.0), 2.0), 6) for h in unbounded]

    def ticks(self) -> list[tuple[float | None, str]]:
        """Heights to mark on the axis, with their labels."""
        values = [value for value in self._landmarks() if 0 <= self._height(value) <= 1]
        labels = [spell(value, 4) for value in values]
        if len(set(labels)) < len(labels):
            labels = list(map(spell, values))
        return list(zip(self.heights(values), labels, strict=True))

    @abstractmethod
    def _height(self, value: Rational) -> float: ...

    @abstractmethod
    def _landmarks(self) -> Iterable[Rational]: ...


class _Linear(Scale):
    def __init__(self, framed: Sequence[Rational], thresholds: Sequence[Rational]) -> None:
        low, high = min(framed), max(framed)
        reach = low - (high - low) / 3
        low = min([low, *(tau for tau in thresholds if tau >= reach)])
        self._low, self._span = (low, high - low) if low < high else (low - 1, mpq(2))

    def _height(self, value: Rational) -> float:
        return to_float((value - self._low) / self._span)

    def _landmarks(self) -> Iterable[Rational]:
        step = _round_step(self._span)
        first = self._low // step
        return [(first + k) * step for k in range(_TICKS + 2)]


class _Logarithmic(Scale):
    """Orders of magnitude on each side of a narrow band around zero."""

    def __init__(self, framed: Sequence[Rational]) -> None:
        exponents = [log10(value) for value in framed if value] or [0.0]
        self._least, self._most = math.floor(min(exponents)), math.floor(max(exponents)) + 1
        self._band = (self._most - self._least) / 10
        self._bottom, top = self._level(min(framed)), self._level(max(framed))
        self._span = top - self._bottom or 1.0

    def _level(self, value: Rational) -> float:
        decades = log10(value) - self._least
        level = self._band + decades if decades >= 0 else self._band * 10**decades
        return -level if value < 0 else level

    def _height(self, value: Rational) -> float:
        return (self._level(value) - self._bottom) / self._span

    def _landmarks(self) -> Iterable[Rational]:
        step = math.ceil(_round_step(exact(self._span)))
        exponents = range(-(-self._least // step) * step, self._most + 1, step)
        return [mpq(0), *(sign * mpq(10) ** power for power in exponents for sign in (1, -1))]


class _ByRank(Scale):
    """The bounds evenly spaced, and the thresholds evenly spaced in the gaps between them."""

    def __init__(self, bounds: Sequence[Rational], thresholds: Sequence[Rational]) -> None:
        self._bounds = sorted(set(bounds))
        between = sorted(set(thresholds) - set(bounds))
        margin = max(1.0, len(self._bounds) / 16)  # for thresholds beyond every bound
        edges = [-margin, *range(len(self._bounds)), len(self._bounds) - 1 + margin]
        self._ranks: dict[Rational, float] = {b: k for k, b in enumerate(self._bounds)}
        for gap, group in groupby(between, lambda value: bisect_left(self._bounds, value)):
            values = list(group)
            spacing = (edges[gap + 1] - edges[gap]) / (len(values) + 1)
            self._ranks.update((v, edges[gap] + k * spacing) for k, v in enumerate(values, 1))
        self._bottom = min(self._ranks.values())
        self._span = max(self._ranks.values()) - self._bottom or 1.0

    def _height(self, value: Rational) -> float:
        return (self._ranks[value] - self._bottom) / self._span

    def _landmarks(self) -> Iterable[Rational]:
        last = len(self._bounds) - 1
        return [self._bounds[k] for k in {round(k * last / _TICKS) for k in range(_TICKS + 1)}]


def scales_for(
    bounds: Iterable[Number], thresholds: Iterable[Number], answers: Iterable[Number]
) -> dict[str, Scale]:
    """The three scales by name. Early thresholds can be far away, so only `answers` must fit."""
    b, taus, ends = (
        [exact(value) for value in values if is_finite(value)]
        for values in (bounds, thresholds, answers)
    )
    b = b or [mpq(0)]  # all of them may have overflowed
    framed = b + ends
    return {"linear": _Linear(framed, taus), "log": _Logarithmic(framed), "rank": _ByRank(b, taus)}


def clearest(heights: Mapping[str, Sequence[float | None]]) -> str:
    """The plainest scale on which the bounds do not pile up at a few heights."""
    distinct = dict(zip(heights["rank"], range(len(heights["rank"])), strict=True)).values()
    for name in ("linear", "log"):
        levels = [round((heights[name][index] or 0) * _LEVELS) for index in distinct]
        if max(map(levels.count, set(levels))) <= max(2, len(levels) / 5):
            return name
    return "rank"


def _round_step(span: Rational) -> Rational:
    """1, 2 or 5 times a power of ten, which cuts `span` into a few parts."""
    power = mpq(10) ** math.floor(log10(span / _TICKS))
    return next(k * power for k in (1, 2, 5, 10, 20) if k * power * _TICKS >= span)
