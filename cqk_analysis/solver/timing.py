"""Timing methods against one another: interleaved, compiled beforehand, and checked."""

import random
import statistics
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from time import perf_counter

import numpy as np

from cqk_analysis.algorithms import ALGORITHMS, Data, Options
from cqk_analysis.algorithms.repeating import repeater
from cqk_analysis.arithmetic import Arithmetic
from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError, SolveError, require_choice, require_integer
from cqk_analysis.problem import Problem, require_problem
from cqk_analysis.runtime.parallel import Progress
from cqk_analysis.solver.options import METHODS
from cqk_analysis.solver.solve import solve

MAX_ROUNDS = 100_000

_LEAST_SAMPLE = 0.002  # seconds; a quicker call is repeated until they have passed


@dataclass(frozen=True)
class Timing:
    """One method on one problem: the `seconds` a solve took in each round, and its raw answer.

    `failure` is None if `solve` accepts the answer, and otherwise says why it does not.
    """

    method: str
    seconds: list[float]
    tau: float
    iterations: int
    failure: str | None

    @property
    def median(self) -> float:
        """The median time in seconds."""
        return statistics.median(self.seconds)

    @property
    def spread(self) -> float:
        """The interquartile range of the times, as a fraction of their median."""
        low, high = np.percentile(self.seconds, [25, 75])
        return float(high - low) / self.median


def time_methods(
    problem: Problem,
    methods: Iterable[str] = METHODS,
    rounds: int = 7,
    progress: Progress | None = None,
) -> list[Timing]:
    """Time each method on `problem` rounded to float64, from the arrays to x.

    An untimed solve compiles the method and checks its answer. Each round then times every method
    once, in a shuffled order, on one thread. Only "auto" pays for a check, which is part of it.

    >>> from cqk_analysis.instances import uniform
    >>> [(t.method, t.iterations, t.failure) for t in time_methods(uniform(300), ["dta", "wmva"])]
    [('dta', 3, None), ('wmva', 4, None)]
    """
    names = chosen_methods(methods)
    rounds = require_integer("rounds", rounds, 1, MAX_ROUNDS)
    problem = _in_float64(problem)
    x = np.empty(problem.n)
    report, steps = progress or (lambda done, total: None), (rounds + 1) * len(names)
    failures, answers = {}, {}
    for name in names:
        failures[name] = _failure(problem, name, x)
        report(len(failures), steps)
    seconds: dict[str, list[float]] = {name: [] for name in names}
    order = random.Random(0)
    turns = (name for _ in range(rounds) for name in order.sample(names, len(names)))
    for done, name in enumerate(turns, start=len(names) + 1):
        took, answers[name] = _sample(partial(_answer, problem, name, x))
        seconds[name].append(took)
        report(done, steps)
    return [Timing(name, seconds[name], *answers[name], failures[name]) for name in names]


def time_compiled(problem: Problem, algorithm: str, runs: int = 1_000_000) -> float:
    """The seconds that `runs` runs of "dta" or "ndta" take in all, with no Python between them.

    This resolves problems of a few elements, on which a call costs far more than the algorithm.
    Each run writes x, and none allocates. Raises `SolveError` if the answer is wrong.
    """
    require_choice("algorithm", algorithm, ("dta", "ndta"))
    runs = require_integer("runs", runs, 1, 10**10)
    problem = _in_float64(problem)
    x = np.empty(problem.n)
    repeat = repeater(Data.of(problem, Arithmetic.named("float64")), algorithm, x)
    repeat(1)
    right = solve(problem).x
    if not np.allclose(x, right, rtol=1e-8, atol=1e-8 * float(problem.D / problem.w.max())):
        raise SolveError(f"{algorithm} is wrong on this problem in float64: `trace` shows how")
    start = perf_counter()
    repeat(runs)
    return perf_counter() - start


def chosen_methods(methods: Iterable[str]) -> list[str]:
    """`methods` checked, each one once."""
    names = [methods] if isinstance(methods, str) else list(methods)
    for name in names:
        require_choice("method", name, METHODS)
    if not names:
        raise InputError("no method was named: choose from " + ", ".join(METHODS))
    return list(dict.fromkeys(names))


def _in_float64(problem: Problem) -> Problem:
    require_problem(problem)
    data = Data.of(problem, Arithmetic.named("float64"))
    if cause := data.lost_in_rounding(problem):
        raise InputError(f"timings are taken in float64, but {cause}")
    rounded = Problem(data.w, data.b, **{data.given: float(data.right_side)})
    if rounded.is_tight:
        raise InputError("there is nothing to time: D = 0 in float64, so the answer is x = b")
    return rounded


def _failure(problem: Problem, method: str, x: Vector) -> str | None:
    try:
        solve(problem, method, out=x)
    except SolveError as error:
        return str(error)
    return None


def _answer(problem: Problem, method: str, x: Vector) -> tuple[float, int]:
    if method == "auto":
        solution = solve(problem, out=x, threads=1)
        return solution.tau, solution.iterations
    data = Data(problem.w, problem.b, problem.given, problem.right_side)
    outcome = ALGORITHMS[method].run(data, Options())
    np.minimum(data.b, outcome.tau, out=x)
    return float(outcome.tau), outcome.counts.passes


def _sample(call: Callable[[], tuple[float, int]]) -> tuple[float, tuple[float, int]]:
    calls, start = 0, perf_counter()
    while True:
        answer, calls = call(), calls + 1
        if (elapsed := perf_counter() - start) >= _LEAST_SAMPLE:
            return elapsed / calls, answer
