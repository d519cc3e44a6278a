"""`cqk generate`."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

import cqk_analysis as cqk
from cqk_analysis.cli import options
from cqk_analysis.cli.destinations import check_destinations
from cqk_analysis.cli.output import progress
from cqk_analysis.cli.source import read_source


def generate(
    source: options.Source,
    out: Annotated[
        Path | None, Option("--out", "-o", metavar="FILE", help="A .json, .csv, .tsv or .npz file.")
    ] = None,
    c: options.GivenC = None,
    D: options.GivenD = None,
    as_json: options.AsJson = False,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
) -> None:
    """Write a family's instance to a file, or convert a file.

    Without --out it prints CSV, which any command reads from standard input.
    """
    from cqk_analysis.formats.saving import problem_text

    check_destinations(out=out, source=source)
    with progress("generating"):
        content = read_source(source, c, D, encoding=encoding, decimal=decimal)
        problem = content.problem if isinstance(content, cqk.Trace) else content
        if out:
            cqk.save(problem, out)
    if as_json or not out:
        sys.stdout.writelines(problem_text(problem, ".json" if as_json else ".csv"))
    else:
        print(f"Wrote {out}: n = {problem.n:,}, given by {problem.given}.")
