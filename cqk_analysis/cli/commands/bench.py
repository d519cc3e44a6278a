"""`cqk bench`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

import cqk_analysis as cqk
from cqk_analysis.cli import options
from cqk_analysis.cli.output import print_json, print_table, progress
from cqk_analysis.cli.source import read_source

if TYPE_CHECKING:
    from cqk_analysis.solver.timing import Timing

_SOURCES = ["uniform:1e5", "exponential:1e5"]


def bench(
    sources: Annotated[
        list[str] | None,
        Argument(
            metavar="[SOURCE]...",
            help=f"Files, or classes such as sensor:1e6,B. Default: {' '.join(_SOURCES)}.",
            show_default=False,
        ),
    ] = None,
    methods: Annotated[
        list[str] | None,
        Option(
            "--methods",
            "--method",
            "-m",
            metavar="NAMES",
            help="Such as dta,newton; ratios are to the first. Default: auto and all ten others.",
        ),
    ] = None,
    rounds: Annotated[int, Option(metavar="N", help="Time each method N times.")] = 7,
    c: options.GivenC = None,
    D: options.GivenD = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    as_json: options.AsJson = False,
) -> None:
    """Time methods against one another, and check each answer."""
    from cqk_analysis.formats.saved.versions import BENCH, stamp
    from cqk_analysis.solver.options import METHODS
    from cqk_analysis.solver.timing import chosen_methods, time_methods

    names = chosen_methods(",".join(methods or METHODS).replace(",", " ").split())
    # All are read first, so that a mistyped one does not wait for the timing of the others.
    contents = {
        source: read_source(source, c, D, "float64", encoding=encoding, decimal=decimal)
        for source in sources or _SOURCES
    }
    results: list[dict[str, Any]] = []
    for source, content in contents.items():
        problem = content.problem if isinstance(content, cqk.Trace) else content
        with progress(f"timing {source}") as report:
            timings = time_methods(problem, names, rounds, report)
        rows = [_row(timing, timings[0]) for timing in timings]
        results.append({"source": source, "n": problem.n, "methods": rows})
        if not as_json:
            print(f"{source}: n = {problem.n:,}, median of {rounds:,}\n")
            _print_rows(rows)
    if as_json:
        print_json({**stamp(BENCH), "rounds": rounds, "results": results})
    if any(row["failure"] for result in results for row in result["methods"]):
        raise Exit(1)


def _row(timing: "Timing", first: "Timing") -> dict[str, Any]:
    from cqk_analysis.notation import lossless

    return {
        "method": timing.method,
        "median_seconds": timing.median,
        "spread": timing.spread,
        "ratio": timing.median / first.median,
        "iterations": timing.iterations,
        "tau": lossless(timing.tau),
        "failure": timing.failure,
        "seconds": timing.seconds,
    }


def _print_rows(rows: list[dict[str, Any]]) -> None:
    header = ("method", "ms", "spread", f"ratio to {rows[0]['method']}", "iterations", "answer")
    cells = (
        (
            row["method"],
            f"{1e3 * row['median_seconds']:,.3f}",
            f"{row['spread']:.0%}",
            f"{row['ratio']:#.3g}".rstrip("."),
            f"{row['iterations']:,}",
            "FAILED" if row["failure"] else "right",
        )
        for row in rows
    )
    print_table(header, cells, "<>>>><")
    print(*(f"\n{row['failure']}" for row in rows if row["failure"]), sep="", flush=True)
