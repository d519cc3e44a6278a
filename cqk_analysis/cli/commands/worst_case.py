"""`cqk worst-case`."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import cqk_analysis as cqk
from cqk_analysis.cli import options
from cqk_analysis.cli.destinations import check_destinations
from cqk_analysis.cli.executors import Jobs, Scheduler, open_executor
from cqk_analysis.cli.output import print_json, print_table, progress
from cqk_analysis.cli.sizes import parse_sizes
from cqk_analysis.errors import InputError

if TYPE_CHECKING:
    from cqk_analysis import Problem
    from cqk_analysis.adversary import WorstCase


def worst_case(
    algorithm: Annotated[
        str,
        Argument(
            metavar="ALGORITHM",
            help="A built-in name, or my_file.py:my_function for your own f(w, b, D) -> tau.",
        ),
    ],
    n: Annotated[
        str, Option("--n", "-n", metavar="SIZES", help="Such as 6, 2..7, 5,10,20 or 10..50:10.")
    ],
    weights: Annotated[
        str | None, Option("--w", metavar="LIST", help="Such as 1,2,7/2. All 1 by default.")
    ] = None,
    time_limit: Annotated[float, Option(metavar="SECONDS", help="For each size.")] = 60,
    counterexample: Annotated[
        bool, Option("--counterexample", help="Look for a wrong tau instead; exit 1 on one.")
    ] = False,
    reset_rule: options.ResetRule = "updated",
    removal_order: options.RemovalOrder = "insertion",
    out: Annotated[Path | None, Option(metavar="FILE", help="Save the last instance.")] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw cost against n as .png, .pdf or .svg.")
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
    as_json: options.AsJson = False,
) -> None:
    """Find the input that costs an algorithm most, or one on which it is wrong.

    Ctrl-C ends the search, and what it has found is still printed and saved.
    """
    from cqk_analysis.adversary.attacks import outcome_on
    from cqk_analysis.adversary.subjects import MAX_SIZE, checked_weights

    sizes, w = parse_sizes(n, MAX_SIZE), weights.split(",") if weights else None
    for size in sizes:
        checked_weights(size, w)
    check_destinations(out=out, plot=plot)
    if plot and counterexample:
        raise InputError("--plot draws costs, so it does not go with --counterexample")
    with open_executor(jobs, scheduler) as executor:
        attack = partial(
            cqk.adversary.counterexample if counterexample else cqk.adversary.worst_case,
            algorithm,
            w=w,
            time_limit=time_limit,
            reset_rule=reset_rule,
            removal_order=removal_order,
            executor=executor,
        )
        if counterexample:
            outcome = partial(
                outcome_on, algorithm, reset_rule=reset_rule, removal_order=removal_order
            )
            _refute(attack, outcome, algorithm, sizes, out, as_json)
        else:
            _maximise(attack, algorithm, sizes, out, plot, as_json)


@contextmanager
def _searching(n: int) -> Iterator[Any]:
    # What the user's function prints must not end up in the table or the JSON.
    with progress(f"n = {n}, seconds searched") as report, redirect_stdout(sys.stderr):
        yield report


def _maximise(
    attack: Callable[..., Any],
    algorithm: str,
    sizes: list[int],
    out: Path | None,
    plot: Path | None,
    as_json: bool,
) -> None:
    results: list[WorstCase] = []
    with suppress(KeyboardInterrupt):
        for n in sizes:
            with _searching(n) as report:
                results.append(attack(n, progress=report))
            if results[-1].interrupted:
                break
    if not results:
        raise KeyboardInterrupt
    last = results[-1]
    if as_json:
        found = [{"cost": r.cost, "exhaustive": r.exhaustive, **_data(r.problem)} for r in results]
        print_json({"algorithm": algorithm, **found[-1], "sizes": found})
    else:
        print(f"Worst cases of {last.label}\n")
        rows = [(r.problem.n, f"{r.cost:,}", "yes" if r.exhaustive else "no") for r in results]
        print_table(("n", "cost", "exhaustive"), rows, ">><")
        _print_instance(last.problem)
    if out:
        cqk.save(last.problem, out)
    if plot:
        cqk.plot.save(cqk.plot.worst_cases(results), plot, close=True)
    if last.interrupted or len(results) < len(sizes):
        raise KeyboardInterrupt


def _refute(
    attack: Callable[..., Any],
    outcome: Callable[["Problem"], str],
    algorithm: str,
    sizes: list[int],
    out: Path | None,
    as_json: bool,
) -> None:
    from cqk_analysis.core.threshold import exact_threshold
    from cqk_analysis.notation import abbreviate, lossless

    proved, problem = [], None
    for n in sizes:
        with _searching(n) as report:
            problem = attack(n, progress=report)
        if problem is not None:
            break
        proved.append(n)
        if not as_json:
            print(f"n = {n}: right on every b")
    document: dict[str, Any] = {"algorithm": algorithm, "proved": proved, "counterexample": None}
    if problem is not None:
        tau = exact_threshold(problem.exact)
        with _searching(problem.n):
            seen = outcome(problem)
        document["counterexample"] = {**_data(problem), "tau": lossless(tau), "outcome": seen}
        if not as_json:
            print(f"n = {problem.n}: tau = {abbreviate(tau, 24)} here, but {seen}")
            _print_instance(problem)
    if as_json:
        print_json(document)
    if problem is not None:
        if out:
            cqk.save(problem, out)
        raise Exit(1)


def _data(problem: "Problem") -> dict[str, Any]:
    from cqk_analysis.notation import lossless

    w, b = (list(map(lossless, vector)) for vector in (problem.w, problem.b))
    return {"n": problem.n, "w": w, "b": b, "D": lossless(problem.D)}


def _print_instance(problem: "Problem") -> None:
    from cqk_analysis.notation import abbreviate

    print()
    for name, vector in (("w", problem.w), ("b", problem.b)):
        print(f"{name} = [{', '.join(abbreviate(value, 24) for value in vector)}]")
    print("D = 1")
