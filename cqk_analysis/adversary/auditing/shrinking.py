"""Making a witness short, and its numbers simple, while it goes on failing."""

from collections.abc import Iterator

import numpy as np

from cqk_analysis.adversary.auditing.calling import Floats
from cqk_analysis.adversary.auditing.findings import Witness
from cqk_analysis.adversary.auditing.ordinary_data import OrdinaryInput
from cqk_analysis.adversary.auditing.subject import CRASHES, HANGS, Subject

_MOST_TRIALS = 400
_COST_OF_A_RESTART = 60  # trials
_MOST_SIMPLIFIED = 12  # entries, one at a time
_SIMPLEST = (0, 1, -1, 2, -2, 0.5, 3)


def shrunk(subject: Subject, witness: Witness, least_error: float, most_ratio: float) -> Witness:
    """The simplest input found, in a bounded number of calls, that is wrong by as much."""
    tried, budget = set(), _MOST_TRIALS
    with subject.share(1):
        last = None
        while last is not witness:
            last = witness
            for y, radius in _simpler(witness.y, witness.radius):
                key = (y.tobytes(), radius)
                if key in tried or _size(y, radius) >= _size(witness.y, witness.radius):
                    continue
                if budget <= 0:
                    return witness
                tried.add(key)
                trial = subject.trial(y, radius, witness.seed or 0, is_ordinary=False)
                budget -= _COST_OF_A_RESTART if trial.failure.startswith((HANGS, CRASHES)) else 1
                if trial.error > least_error and trial.ratio <= most_ratio:
                    witness = trial
                    break
    return witness


def _simpler(y: Floats, radius: float) -> Iterator[OrdinaryInput]:
    n = len(y)
    length = n // 2
    while length and n // length <= 2 * _MOST_SIMPLIFIED:
        for start in range(0, n, length):
            yield OrdinaryInput(np.delete(y, slice(start, start + length)), radius)
        length //= 2
    yield OrdinaryInput(y, 1.0)
    yield OrdinaryInput((y / radius).astype(y.dtype), 1.0)
    yield OrdinaryInput(np.zeros_like(y), radius)
    for digits in (1, 2, 3):
        yield OrdinaryInput(np.array([_rounded(value, digits) for value in y], y.dtype), radius)
    for offset in (y.min(), np.round(y.min())):
        with np.errstate(over="ignore"):
            if np.isfinite(shifted := y - offset).all():
                yield OrdinaryInput(shifted, radius)
    for i in range(n if n <= _MOST_SIMPLIFIED else 0):
        roundings = (_rounded(y[i], digits) for digits in (1, 2, 3, 5, 8))
        for value in (*_SIMPLEST, abs(y[i]), *roundings):
            changed = y.copy()
            changed[i] = value
            yield OrdinaryInput(changed, radius)


def _rounded(value: float, digits: int) -> float:
    """To so many digits, unless it is so large that rounding up might overflow."""
    is_near_the_top = abs(float(value)) > 1e308 or 1e38 < abs(float(value)) < 1e39
    return value if is_near_the_top else float(f"{value:.{digits}g}")


def _size(y: Floats, radius: float) -> tuple[int, bool, int, float]:
    text = "".join(str(value).removesuffix(".0") for value in y[: 4 * _MOST_SIMPLIFIED])
    return len(y), radius != 1, len(text), sum(map(abs, y.tolist()))
