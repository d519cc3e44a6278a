"""The algorithm under attack, built in or the user's own, behind one way to call it."""

import inspect
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from cqk_analysis.adversary.search.ceilings import WITH_REMOVAL_PASSES
from cqk_analysis.adversary.symbolic.constants import Constant
from cqk_analysis.adversary.symbolic.numbers import Symbolic
from cqk_analysis.adversary.symbolic.paths import Path
from cqk_analysis.algorithms import Data, Options, algorithm_named
from cqk_analysis.core.rationals import Number, Rational
from cqk_analysis.core.vectors import as_vector, exact_list, require_positive
from cqk_analysis.errors import InputError, require_integer
from cqk_analysis.runtime.functions import NamedFunction

MAX_SIZE = 200

Function = Callable[[list[Any], list[Any], Any], Any]
"""f(w, b, D) -> tau."""


@dataclass(frozen=True)
class Answer:
    """What a call gave. Only a built-in algorithm has `active_sizes`."""

    tau: Number
    cost: int
    active_sizes: Sequence[int] = ()


@dataclass(frozen=True)
class BuiltIn:
    """An entry of the table of algorithms. It costs `counts.examined`."""

    name: str
    options: Options

    @property
    def label(self) -> str:
        """Its name for people, with any option that is not the default."""
        return algorithm_named(self.name).label + self.options.remark

    def call(self, w: Sequence[Rational], b: Sequence[Number], path: Path) -> Answer:
        """Run it on forms or on rationals."""
        return self._run(w, _inputs(b, path))

    def plainly(self, w: Sequence[Rational], b: Sequence[Rational], kind: type = Fraction) -> Any:
        """Its tau on bare rationals, as `trace` gives it, whatever `kind` is."""
        return self._run(w, list(b)).tau

    def _run(self, w: Sequence[Rational], b: list[Number]) -> Answer:
        outcome = algorithm_named(self.name).run(Data(list(w), b, "D", mpq(1)), self.options)
        tau = math.nan if outcome.breakdown else outcome.tau
        return Answer(tau, outcome.counts.examined, outcome.active_sizes)


@dataclass(frozen=True)
class Written:
    """A user's function. It costs one for each comparison with a number computed from b."""

    source: Function | NamedFunction

    @property
    def function(self) -> Function:
        """The function itself."""
        return self.source.function if isinstance(self.source, NamedFunction) else self.source

    @property
    def label(self) -> str:
        """Its name."""
        return getattr(self.function, "__name__", type(self.function).__name__)

    def call(self, w: Sequence[Rational], b: Sequence[Number], path: Path) -> Answer:
        """Run it on forms or on rationals, in lists of its own that it is free to change."""
        weights = [Constant(weight, path) for weight in w]
        return Answer(self.function(weights, _inputs(b, path), Constant(mpq(1), path)), path.cost)

    def plainly(self, w: Sequence[Rational], b: Sequence[Rational], kind: type = Fraction) -> Any:
        """Its tau on Fractions or on floats, with none of our numbers in play."""
        w, b = ([kind(Fraction(*map(int, v.as_integer_ratio()))) for v in row] for row in (w, b))
        return self.function(w, b, kind(1))


Subject = BuiltIn | Written


def _inputs(b: Sequence[Number], path: Path) -> list[Symbolic]:
    return [Symbolic(content, path, i) for i, content in enumerate(b)]


def subject_of(algorithm: str | Function, reset_rule: str, removal_order: str) -> Subject:
    """What `algorithm` stands for: a built-in name, "my_file.py:my_function" or a function."""
    options = Options(reset_rule, removal_order)
    if options != Options() and algorithm not in WITH_REMOVAL_PASSES:
        raise InputError("a reset rule and a removal order apply to dta and ndta only")
    if isinstance(algorithm, str) and ":" not in algorithm and not algorithm.endswith(".py"):
        algorithm_named(algorithm)
        return BuiltIn(algorithm, options)
    if not (isinstance(algorithm, str) or callable(algorithm)):
        raise InputError(
            f"the algorithm must be a name or a function f(w, b, D), not {type(algorithm).__name__}"
        )
    subject = Written(NamedFunction.named(algorithm) if isinstance(algorithm, str) else algorithm)
    function = subject.function
    try:
        inspect.signature(function).bind("w", "b", "D")
    except (TypeError, ValueError) as error:
        raise InputError(f"{subject.label} must take (w, b, D): {error}") from None
    return subject


def checked_weights(n: int, w: Any) -> tuple[Rational, ...]:
    """`w` as n positive rationals, which are ones if it is None."""
    n = require_integer("n", n, 1, MAX_SIZE)
    vector = as_vector([1] * n if w is None else w, "w")
    if len(vector) != n:
        raise InputError(f"w has {len(vector)} entries, but n is {n}")
    require_positive(vector, "w")
    return tuple(exact_list(vector))
