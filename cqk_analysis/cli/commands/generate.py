"""`cqk generate`."""

from pathlib import Path
from typing import Annotated

import cqk_analysis as cqk
from cqk_analysis.cli import options
from cqk_analysis.cli.destinations import check_destinations
from cqk_analysis.cli.instance import read_instance
from cqk_analysis.cli.output import print_data, progress


def generate(
    source: options.Source = None,
    out: Annotated[Path | None, options.out("A .json, .csv, .tsv or .npz file.")] = None,
    b: options.TypedB = None,
    w: options.TypedW = None,
    c: options.GivenC = None,
    D: options.GivenD = None,
    as_json: options.AsJson = False,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
) -> None:
    """Write a family's instance to a file, or convert a file.

    Without --out it prints CSV, which any command reads from standard input.
    """
    from cqk_analysis.formats.dataset import Reading
    from cqk_analysis.formats.saving import problem_text, save_problem

    check_destinations(out=out, source=source)
    with progress("generating"):
        content = read_instance(source, b, w, Reading(c, D, True, encoding, decimal, labels=True))
        if isinstance(content, cqk.Trace):
            problem, labels = content.problem, None
        else:
            problem, labels = content.problem(), content.labels
        if out:
            save_problem(problem, labels, out)
    if as_json or not out:
        print_data(problem_text(problem, ".json" if as_json else ".csv", labels))
    else:
        print(f"Wrote {out}: n = {problem.n:,}, given by {problem.given}.")
