"""`worst_case` and `counterexample`."""

from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

from cqk_analysis.adversary.runs import Attack
from cqk_analysis.adversary.search.objective import WRONG
from cqk_analysis.adversary.search.scheduling import Search
from cqk_analysis.adversary.subjects import Function, checked_weights, subject_of
from cqk_analysis.errors import SolveError
from cqk_analysis.problem import Problem
from cqk_analysis.runtime.parallel import Progress
from cqk_analysis.runtime.watchdog import seconds_allowed


@dataclass(frozen=True)
class WorstCase:
    """The costliest input found for the algorithm called `label`.

    If `exhaustive`, no input of that size, with those weights, costs more. Otherwise `cost` is a
    lower bound on the maximum: the time ran out, or the search was `interrupted` by Ctrl-C.
    """

    label: str
    problem: Problem
    cost: int
    exhaustive: bool
    interrupted: bool = False


def worst_case(
    algorithm: str | Function,
    n: int,
    w: Any = None,
    time_limit: float | None = 60,
    *,
    reset_rule: str = "updated",
    removal_order: str = "insertion",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> WorstCase:
    """Find the b of size n <= 200 that costs `algorithm` most, with weights `w` and D = 1.

    `algorithm` is a built-in name, which costs `counts.examined`. Or it is a function
    f(w, b, D) -> tau, or "my_file.py:my_function", which costs one for each comparison with a
    number computed from b. The search ends when the maximum is proved, after `time_limit` seconds,
    or on Ctrl-C. `progress` gets the seconds spent and the seconds allowed.

    >>> found = worst_case("dta", 5)
    >>> found.cost, found.exhaustive
    (14, True)
    """
    objective = Attack(subject_of(algorithm, reset_rule, removal_order), checked_weights(n, w))
    search = Search(objective, seconds_allowed(time_limit), executor)
    search.run(progress)
    find = search.confirmed()
    problem = Problem(objective.w, find.point, D=1)
    label = objective.subject.label
    return WorstCase(label, problem, int(find.score), search.is_finished, search.is_interrupted)


def counterexample(
    algorithm: str | Function,
    n: int,
    w: Any = None,
    time_limit: float | None = 300,
    *,
    reset_rule: str = "updated",
    removal_order: str = "insertion",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Problem | None:
    """Find an input of size n on which `algorithm` raises or returns a wrong tau.

    None is a proof that it is right, in exact arithmetic, for every b of that size with weights
    `w` and D = 1. If the time runs out with neither, it raises `SolveError`. The arguments are
    those of `worst_case`.

    >>> counterexample("ndta", 4, w=[1, 5, 2, "1/3"]) is None
    True
    >>> counterexample(lambda w, b, D: (sum(b) - D) / len(b), 2)
    <Problem n=2 D=1>
    """
    subject = subject_of(algorithm, reset_rule, removal_order)
    objective = Attack(subject, checked_weights(n, w), checks_tau=True)
    search = Search(objective, seconds_allowed(time_limit), executor)
    search.run(progress)
    find = search.confirmed()
    if find.score == WRONG:
        return Problem(objective.w, find.point, D=1)
    if search.is_interrupted:
        raise KeyboardInterrupt
    if not search.is_finished:
        raise SolveError(
            f"{subject.label} was right in {search.runs:,} runs, but the time ran out before "
            "that was shown for every input: lower n or raise the time limit"
        )
    return None


def outcome_on(
    algorithm: str | Function, problem: Problem, reset_rule: str, removal_order: str
) -> str:
    """What `algorithm` does on a problem that `counterexample` gave, in words."""
    subject = subject_of(algorithm, reset_rule, removal_order)
    return Attack(subject, tuple(problem.w)).outcome(tuple(problem.b))
