"""`cqk trace`."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Context, Option

import cqk_analysis as cqk
from cqk_analysis.cli import options
from cqk_analysis.cli.destinations import check_destinations
from cqk_analysis.cli.excerpts import print_ends
from cqk_analysis.cli.output import print_json, print_table, progress
from cqk_analysis.cli.source import exactness, note_guessed_labels, read_content, source_name
from cqk_analysis.errors import InputError

if TYPE_CHECKING:
    from cqk_analysis.tracing import Trace

_SETTINGS = (*options.RUN_OPTIONS, "counts_only")


def trace(
    context: Context,
    source: options.Source,
    algorithm: options.Algorithm = "dta",
    arithmetic: options.Arithmetic = "exact",
    reset_rule: options.ResetRule = "updated",
    removal_order: options.RemovalOrder = "insertion",
    against: Annotated[
        str | None,
        Option(
            metavar="CHANGES",
            help="Compare with a run that differs so: ndta, float64, or such as ndta,mp:64,swap.",
        ),
    ] = None,
    c: options.GivenC = None,
    D: options.GivenD = None,
    every_step: Annotated[bool, Option("--all", help="Print every step of a long run.")] = False,
    counts_only: Annotated[bool, Option("--counts-only", help="Store no events.")] = False,
    as_json: options.AsJson = False,
    out: Annotated[
        Path | None, Option("--out", "-o", metavar="FILE", help="Save the run as .json or .csv.")
    ] = None,
    plot: Annotated[
        Path | None, Option(metavar="FILE", help="Draw the run as .png, .pdf or .svg.")
    ] = None,
    html: Annotated[
        Path | None, Option(metavar="FILE", help="Write a page that steps through the run.")
    ] = None,
    encoding: options.Encoding = None,
    decimal: options.Decimal = None,
) -> None:
    """Run an algorithm literally and show every step.

    A saved run is shown as it is, unless an option asks for another run of its problem.
    """
    from cqk_analysis.formats.dataset import Reading

    check_destinations(html, out=out, holding="trace", plot=plot, source=source)
    changes = {} if against is None else _changes(against)
    exact = exactness(arithmetic, changes.get("arithmetic", arithmetic))
    with progress("tracing"):
        content = read_content(source, Reading(c, D, exact, encoding, decimal, labels=bool(html)))
        if isinstance(content, cqk.Trace):
            run, labels = _with(content, options.given(context, *_SETTINGS)), None
        else:
            settings = (algorithm, arithmetic, reset_rule, removal_order)
            run = cqk.trace(content.problem(), *settings, counts_only=counts_only)
            labels = content.labels
        other = _with(run, changes) if changes else None
        if html:
            names = labels.texts if labels else None
            cqk.plot.viewer(run, other, title=source_name(source), labels=names).save(html)
        if plot:
            cqk.plot.save(cqk.plot.trace(run), plot, close=True)
        if out:
            cqk.save(run, out)
    note_guessed_labels(labels)
    if as_json:
        print_json(_document(run, other))
    elif other:
        _print_comparison(run, other)
    else:
        _print_run(run, every_step)


def _changes(against: str) -> dict[str, str]:
    """Each word of --against belongs to just one option."""
    from cqk_analysis.algorithms import ALGORITHMS
    from cqk_analysis.algorithms.interface import REMOVAL_ORDERS, RESET_RULES

    words = (ALGORITHMS, ("exact", "mp", "float64", "float32"), RESET_RULES, REMOVAL_ORDERS)
    owners = {w: name for name, own in zip(options.RUN_OPTIONS, words, strict=True) for w in own}
    changes: dict[str, str] = {}
    for word in map(str.strip, against.split(",")):
        if not (name := owners.get("mp" if word.startswith("mp:") else word)):
            raise InputError(f"--against has {word!r}: choose from {', '.join(owners)}, mp:BITS")
        if changes.setdefault(name, word) != word:
            raise InputError(f"--against has both {changes[name]} and {word}: it names one run")
    return changes


def _with(run: "Trace", changes: dict[str, Any]) -> "Trace":
    """A run of the same problem with these settings changed."""
    settings = {name: getattr(run, name) for name in _SETTINGS}
    if changes.items() <= settings.items():
        return run
    return cqk.trace(run.problem, **settings | changes)


def _document(run: "Trace", other: "Trace | None") -> dict[str, Any]:
    from cqk_analysis.formats.saved.traces import trace_document

    document = trace_document(run)
    if other:
        document["against"] = trace_document(other)
    if other and not run.counts_only:
        parted = cqk.first_divergence(run, other)
        document["divergence"] = parted and {"step": parted.step, "description": str(parted)}
    return document


def _print_comparison(run: "Trace", other: "Trace") -> None:
    from cqk_analysis.notation import abbreviate

    rows = [
        (name, f"{count:,}", f"{getattr(other.counts, name):,}")
        for name, count in asdict(run.counts).items()
    ]
    rows.append(("tau", abbreviate(run.tau, 24), abbreviate(other.tau, 24)))
    print_table((f"n = {run.problem.n:,}", run.label, other.label), rows, "<>>")
    if not run.counts_only:
        parted = cqk.first_divergence(run, other)
        print(f"\nFirst divergence at {parted}" if parted else "\nThe runs decide alike.")
    for each in (run, other):
        if each.breakdown:
            print(f"{each.label} broke down: {each.breakdown}")


def _print_run(run: "Trace", every_step: bool) -> None:
    from cqk_analysis.notation import abbreviate

    print(f"{run.label}, n = {run.problem.n:,}\n")
    if not run.counts_only:
        (_print_events if run.logs_events else _print_iterations)(run, every_step)
    print(", ".join(f"{name} {count:,}" for name, count in asdict(run.counts).items()))
    print(f"tau = {abbreviate(run.tau, 24)}")
    if run.breakdown:
        print(f"breakdown: {run.breakdown}")


def _print_events(run: "Trace", every_step: bool) -> None:
    from cqk_analysis.notation import abbreviate

    def row(step: int) -> tuple[object, ...]:
        if step < 0:
            return "", "", "start", 0, abbreviate(run.problem.b[0]), abbreviate(run.initial_tau), 1
        event = run.events[step]
        b, tau = abbreviate(run.problem.b[event.index]), abbreviate(event.tau)
        where = f"pass {event.pass_number}" if event.pass_number else event.phase
        return step, where, event.kind, event.index, b, tau, event.size

    header = ("step", "phase", "event", "index", "b[index]", "tau", "|S|")
    print_ends(header, row, range(-1, len(run.events)), "><<>>>>", every_step)


def _print_iterations(run: "Trace", every_step: bool) -> None:
    from cqk_analysis.notation import abbreviate

    def row(step: int) -> tuple[object, ...]:
        return step + 1, abbreviate(run.thresholds[step]), run.active_sizes[step]

    print_ends(("iteration", "tau", "|S|"), row, range(run.counts.passes), ">>>", every_step)
