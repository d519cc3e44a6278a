"""What a search maximises: the cost of a run, or infinity for a wrong one."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from cqk_analysis.adversary.search.ceilings import WITH_REMOVAL_PASSES, ceilings, most_examined
from cqk_analysis.adversary.search.objective import WRONG, Walk, shown
from cqk_analysis.adversary.subjects import BuiltIn, Subject
from cqk_analysis.adversary.symbolic.constants import read_constant
from cqk_analysis.adversary.symbolic.forms import Form, Point
from cqk_analysis.adversary.symbolic.numbers import Symbolic
from cqk_analysis.adversary.symbolic.paths import Path, judge_at
from cqk_analysis.core.rationals import Number, Rational, exact
from cqk_analysis.errors import InputError
from cqk_analysis.notation import abbreviate
from cqk_analysis.runtime.blame import described, located
from cqk_analysis.runtime.watchdog import Refusal, Watchdog


@dataclass(frozen=True)
class _Run(Walk):
    error: BaseException | None = None


@dataclass(frozen=True)
class Attack:
    """An algorithm with its weights. With `checks_tau`, a wrong tau or an error scores `WRONG`."""

    subject: Subject
    w: tuple[Rational, ...]
    checks_tau: bool = False
    D = mpq(1)

    @property
    def label(self) -> str:
        """The algorithm's."""
        return self.subject.label

    @property
    def ceiling(self) -> float:
        """A bound on every score."""
        return most_examined(len(self.w)) if self._is_bounded else math.inf

    @property
    def _is_bounded(self) -> bool:
        has_passes = isinstance(self.subject, BuiltIn) and self.subject.name in WITH_REMOVAL_PASSES
        return has_passes and not self.checks_tau

    def walk(self, point: Point, watchdog: Watchdog) -> Walk:
        """Run on linear forms, deciding as at `point`."""
        path = Path(len(point), judge_at(point))
        walk = self._run(point, Form.variables(len(point)), path, watchdog)
        if walk.error:
            self._confirm_error(point, walk, walk.error, watchdog)
        elif self.checks_tau and not walk.is_idealised:
            self._confirm_verdict(point, walk.score != WRONG, watchdog)
        if walk.error and not self.checks_tau:
            message = f"it raises {described(walk.error)}, on {shown(point)}"
            raise InputError(located(walk.error, message, self.subject.label)) from walk.error
        return walk

    def score(self, point: Point, watchdog: Watchdog) -> float:
        """Run on rationals. A shorter `point` takes the first weights, and is forgiven an error."""
        walk = self._run(point, point, Path(len(point)), watchdog)
        if walk.error is None:
            return walk.score
        return self.walk(point, watchdog).score if len(point) == len(self.w) else -1

    def outcome(self, point: Point) -> str:
        """What the algorithm returns on Fractions, or what it raises and where, in words."""
        with Watchdog(math.inf) as watchdog:
            tau, error = self._plain_run(point, Fraction, watchdog)
        if error:
            return located(error, f"it raises {described(error)}", self.subject.label)
        shown = abbreviate(tau, 24) if isinstance(tau, numbers.Real) else tau
        return f"{self.subject.label} returns {shown}"

    def _run(self, point: Point, b: Sequence[Number], path: Path, watchdog: Watchdog) -> _Run:
        w, label = self.w[: len(b)], self.subject.label
        try:
            try:
                answer = watchdog.call(path, lambda: self.subject.call(w, b, path))
            except (Exception, SystemExit) as error:
                if isinstance(error, InputError) and isinstance(self.subject, BuiltIn):
                    raise  # it declines symbolic numbers, and says why
                unbounded = [WRONG] * path.steps
                return _Run(WRONG, tuple(path.constraints), unbounded, path.is_idealised, error)
            score: float = answer.cost
            if self.checks_tau and not self._is_right(answer.tau, b, path):
                score = WRONG
        except Refusal as refusal:
            message = f"{refusal}, on {shown(point)}"
            raise InputError(located(refusal, message, label)) from None
        finally:
            path.is_over = True
        if self._is_bounded and path.judge:
            bounds: Sequence[float] = ceilings(len(b), path.decisions, answer.active_sizes)
        else:
            bounds = [math.inf] * path.steps
        return _Run(score, tuple(path.constraints), bounds, path.is_idealised)

    def _is_right(self, tau: Any, b: Sequence[Number], path: Path) -> bool:
        """Theorem 1, asked of the path: so it is settled for all inputs that run this way."""
        if not isinstance(tau, Symbolic):
            if tau is not None and not isinstance(tau, numbers.Real):
                kind = type(tau).__name__
                raise InputError(f"{self.subject.label} must return the number tau, not {kind}")
            tau = read_constant(tau, path)
            if tau is None or isinstance(tau, float):
                return False
        gaps = (Symbolic(content, path) - tau for content in b)
        return bool(sum(gap * w for gap, w in zip(gaps, self.w, strict=False) if gap > 0) == 1)

    def _confirm_verdict(self, point: Point, is_right: bool, watchdog: Watchdog) -> None:
        """Refuse a function that treats our numbers otherwise than it treats Fractions."""
        tau, error = self._plain_run(point, Fraction, watchdog)
        if error or (
            isinstance(tau, numbers.Rational)  # a float proves nothing
            and self._is_right(exact(tau), point, Path(len(point))) != is_right
        ):
            raise InputError(
                f"{self.subject.label} gives one result on symbolic numbers and another on "
                f"Fractions, on {shown(point)}: it must be deterministic, and must not depend on "
                "their type"
            )

    def _confirm_error(
        self, point: Point, walk: Walk, error: BaseException, watchdog: Watchdog
    ) -> None:
        """Refuse to hold against a function an error that our numbers have caused."""

        def recurs(kind: type) -> bool:
            return type(self._plain_run(point, kind, watchdog)[1]) is type(error)

        if not (recurs(Fraction) or (walk.is_idealised and recurs(float))):
            others = "Fractions"
        elif (isinstance(error, TypeError | AttributeError) or not walk.constraints) and (
            not recurs(float)
        ):
            others = "floats"  # it only turns away whatever is not a float
        else:
            return
        message = f"this raises {described(error)} on symbolic numbers, unlike on {others}"
        raise InputError(located(error, f"{message}, on {shown(point)}", self.subject.label))

    def _plain_run(
        self, point: Point, kind: type, watchdog: Watchdog
    ) -> tuple[Any, BaseException | None]:
        try:
            return watchdog.call(Path(0), lambda: self.subject.plainly(self.w, point, kind)), None
        except (Exception, SystemExit, Refusal) as error:
            return None, error
