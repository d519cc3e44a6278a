"""`cqk verify`."""

from itertools import groupby
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Context, Exit, Option

import cqk_analysis as cqk
from cqk_analysis.cli import options
from cqk_analysis.cli.output import print_json, print_table, progress
from cqk_analysis.cli.source import read_source
from cqk_analysis.errors import InputError

if TYPE_CHECKING:
    from cqk_analysis.theory import Check, Report


def verify(
    context: Context,
    source: Annotated[
        str | None,
        Argument(
            metavar="SOURCE", help="A problem or a saved run: a file, -, or such as corollary1:12."
        ),
    ] = None,
    algorithm: options.Algorithm = "dta",
    arithmetic: options.Arithmetic = "exact",
    reset_rule: options.ResetRule = "updated",
    removal_order: options.RemovalOrder = "insertion",
    c: options.GivenC = None,
    D: options.GivenD = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
    details: Annotated[
        bool, Option("--details", help="Print every hypothesis and comparison.")
    ] = False,
    symbolic: Annotated[
        bool, Option("--symbolic", help="Instead, prove the identities and print them as LaTeX.")
    ] = False,
    as_json: options.AsJson = False,
) -> None:
    """Check the paper's theorems on a run. Exit 1 if one is violated."""
    if symbolic == (source is not None):
        raise InputError("give either a SOURCE, such as corollary1:12, or --symbolic")
    if source is None:
        raise Exit(0 if _derive(as_json) else 1)
    from cqk_analysis.formats.saved.reports import report_document

    with progress("verifying"):
        run = read_source(source, c, D, arithmetic, encoding=encoding, decimal=decimal)
        if isinstance(run, cqk.Problem):
            run = cqk.trace(run, algorithm, arithmetic, reset_rule, removal_order)
        else:
            _refuse_other_options(context, run)
        report = cqk.verify(run)
    if as_json:
        print_json(report_document(run, report))
    else:
        print(f"{run.label}, n = {run.problem.n:,}\n")
        (_print_details if details else _print_summary)(report)
    raise Exit(0 if report.ok else 1)


def _refuse_other_options(context: Context, run: "cqk.Trace") -> None:
    for name, asked in options.given(context, *options.RUN_OPTIONS).items():
        saved = getattr(run, name)
        if asked not in (saved, saved.partition(":")[0]):
            option = name.replace("_", "-")
            raise InputError(f"a saved run is checked as it is, and its --{option} is {saved}")


def _print_summary(report: "Report") -> None:
    rows = [(check.name, check.theorem, check.status, check.reason) for check in report.checks]
    print_table(("check", "theorem", "status", "compared"), rows, "<<<<")
    if with_values := [check for check in report.checks if check.values]:
        print()
    for check in with_values:
        print(f"{check.name}: {_values(check)}")


def _print_details(report: "Report") -> None:
    for check in report.checks:
        print(f"{check.name} ({check.theorem}): {check.status}")
        for hypothesis in check.hypotheses:
            print(f"  {'given' if hypothesis.met else 'needs'}  {hypothesis}")
        if check.values:
            print(f"  with   {_values(check)}")
        for comparison in check.comparisons:
            print(f"  {'true ' if comparison.holds else 'FALSE'}  {comparison}")


def _values(check: "Check") -> str:
    from cqk_analysis.notation import abbreviate

    return ", ".join(f"{name} = {abbreviate(value, 12)}" for name, value in check.values.items())


def _derive(as_json: bool) -> bool:
    """Print the derivations as LaTeX that can be pasted whole, and say whether all are proved."""
    from cqk_analysis.formats.saved.reports import derivations_document

    document = derivations_document(cqk.theory.derivations())
    if as_json:
        print_json(document)
    else:
        for topic, listed in groupby(document["derivations"], lambda each: each["topic"]):
            print(f"%% {topic}")
            for each in listed:
                print(f"% {'proved' if each['proved'] else 'NOT PROVED'}: {each['claim']}")
                print(rf"\[ {each['latex']} \]")
            print()
    return bool(document["ok"])
