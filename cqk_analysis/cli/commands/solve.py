"""`cqk solve`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import cqk_analysis as cqk
from cqk_analysis.cli import options
from cqk_analysis.cli.destinations import check_destinations
from cqk_analysis.cli.excerpts import print_ends
from cqk_analysis.cli.output import print_json, progress
from cqk_analysis.cli.source import note_guessed_labels, read_content

if TYPE_CHECKING:
    from cqk_analysis.core.vectors import Vector
    from cqk_analysis.formats.dataset import Dataset

_LONGEST_LABEL = 60


def solve(
    source: options.Source,
    c: options.GivenC = None,
    D: options.GivenD = None,
    method: Annotated[
        str, Option("--method", "-m", metavar="NAME", help="auto, or such as dta, newton or sort.")
    ] = "auto",
    out: Annotated[
        Path | None, Option("--out", "-o", metavar="FILE", help="Write x as .csv, .json or .npy.")
    ] = None,
    every_row: Annotated[bool, Option("--all", help="Print every entry of a long x.")] = False,
    as_json: options.AsJson = False,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
) -> None:
    """Solve a problem in float64, and check the answer.

    For a sensor problem, x is the placement z. Exit 1 if the method cannot get it right.
    """
    from cqk_analysis.formats.dataset import Dataset, Reading
    from cqk_analysis.formats.saved.solutions import save_solution, solution_document
    from cqk_analysis.solver.solution import Optimum

    check_destinations(out=out, holding="solution", source=source)
    with progress("solving"):
        data = read_content(source, Reading(c, D, None, encoding, decimal, labels=True))
        if isinstance(data, cqk.Trace):
            data = Dataset.of(source, data.problem)
        solution: cqk.Solution
        if data.is_sensor:
            solution = cqk.solve_sensor(data.columns["p"], data.columns["q"], method=method)
        else:
            solution = cqk.solve(data.problem(), method)
        if out:
            save_solution(solution, data.labels, out)
    note_guessed_labels(data.labels)
    if as_json:
        print_json(solution_document(solution, data.labels))
        return
    print(f"{_kind(data)}, n = {len(solution.x):,}\n")
    if every_row or not out:
        _print_entries(data, solution.x, every_row)
    if isinstance(solution, Optimum):
        print(f"objective = {float(solution.objective)!r}")
    print(f"tau = {float(solution.tau)!r}")
    print(f"iterations {solution.iterations:,}, relative residual {solution.residual:.1e}")
    if out:
        print(f"Wrote {out}.")


def _kind(data: "Dataset") -> str:
    """How the file was understood, so that a misspelt heading does not pass unseen."""
    if data.is_sensor:
        return "Sensor problem"
    return "Weights w and bounds b" if "w" in data.columns else "Bounds b with unit weights"


def _print_entries(data: "Dataset", x: "Vector", every_row: bool) -> None:
    from cqk_analysis.core.rationals import to_float

    def row(index: int) -> list[object]:
        label = [_printable(data.labels.texts[index])] if data.labels else []
        numbers = (f"{to_float(vector[index]):.12g}" for vector in (*data.columns.values(), x))
        return [index, *label, *numbers]

    named = [_printable(data.labels.heading)] if data.labels else []
    header = ["index", *named, *data.columns, "z" if data.is_sensor else "x"]
    align = (">" + "<" * len(named)).ljust(len(header), ">")
    print_ends(header, row, range(len(x)), align, every_row)


def _printable(label: str) -> str:
    """On one line, with nothing that a terminal would obey or could not encode."""
    text = "".join(letter if letter.isprintable() else " " for letter in label[:_LONGEST_LABEL])
    encoding = sys.stdout.encoding or "utf-8"
    shown = text.encode(encoding, "backslashreplace").decode(encoding)
    return shown + ("..." if len(label) > _LONGEST_LABEL else "")
