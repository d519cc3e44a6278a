"""`cqk trace`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import cqk_analysis as cqk
from cqk_analysis.cli import options
from cqk_analysis.cli.output import print_json, print_table, progress

if TYPE_CHECKING:
    from cqk_analysis.tracing import Trace

_ROWS_AT_EACH_END = 20


def trace(
    source: options.Source,
    algorithm: options.Algorithm = "dta",
    arithmetic: options.Arithmetic = "exact",
    reset_rule: options.ResetRule = "updated",
    removal_order: options.RemovalOrder = "insertion",
    every_step: Annotated[bool, Option("--all", help="Print every step of a long run.")] = False,
    counts_only: Annotated[bool, Option("--counts-only", help="Store no events.")] = False,
    as_json: options.AsJson = False,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the run as .png, .pdf or .svg.")
    ] = None,
) -> None:
    """Run an algorithm literally and show every step."""
    from cqk_analysis.formats.traces import trace_document

    with progress("tracing"):
        problem = cqk.instances.from_spec(source)
        run = cqk.trace(
            problem, algorithm, arithmetic, reset_rule, removal_order, counts_only=counts_only
        )
        if plot:
            cqk.plot.save(cqk.plot.trace(run), plot, close=True)
    if as_json:
        print_json(trace_document(run))
    else:
        _print_run(run, every_step)


def _print_run(run: "Trace", every_step: bool) -> None:
    from cqk_analysis.notation import abbreviate

    print(f"{run.label}, n = {run.problem.n:,}\n")
    if not run.counts_only:
        _print_steps(run, every_step)
    print(", ".join(f"{name} {count:,}" for name, count in asdict(run.counts).items()))
    print(f"tau = {abbreviate(run.tau, 24)}")
    if run.breakdown:
        print(f"breakdown: {run.breakdown}")


def _print_steps(run: "Trace", every_step: bool) -> None:
    from cqk_analysis.notation import abbreviate

    def row(step: int) -> tuple[object, ...]:
        event = run.events[step]
        b, tau = abbreviate(run.problem.b[event.index]), abbreviate(event.tau)
        where = f"pass {event.pass_number}" if event.pass_number else event.phase
        return step, where, event.kind, event.index, b, tau, event.size

    header = ("step", "phase", "event", "index", "b[index]", "tau", "|S|")
    first = ("", "", "start", 0, abbreviate(run.problem.b[0]), abbreviate(run.initial_tau), 1)
    steps = range(len(run.events))
    hidden = 0 if every_step else len(steps) - 2 * _ROWS_AT_EACH_END
    if hidden > 1:
        head, tail = steps[:_ROWS_AT_EACH_END], steps[-_ROWS_AT_EACH_END:]
        rows = [*map(row, head), ("...",) * len(header), *map(row, tail)]
    else:
        rows = list(map(row, steps))
    print_table(header, [first, *rows], "><<>>>>")
    print(f"({hidden:,} steps left out: --all prints them)\n" if hidden > 1 else "")
