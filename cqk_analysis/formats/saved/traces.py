"""Traces as JSON, which reads back with no loss, and as rows of a table.

Version 2 adds `comparisons` and `start`, and `made_by` for an algorithm that is not built in.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import asdict, fields, replace
from typing import Any, cast

import numpy as np

from cqk_analysis.algorithms import (
    ALGORITHMS,
    Algorithm,
    Counts,
    Decision,
    Decisions,
    Options,
    SourceCode,
    algorithm_named,
    is_built_in,
)
from cqk_analysis.algorithms.decisions import COMPUTED, RELATIONS, LogCall
from cqk_analysis.arithmetic import Arithmetic
from cqk_analysis.core.rationals import Number
from cqk_analysis.errors import InputError
from cqk_analysis.formats.columns import Column, quoted, rationals
from cqk_analysis.formats.dataset import Reading
from cqk_analysis.formats.documents import listed, problem_document, read_document, scalar_text
from cqk_analysis.formats.saved.versions import TRACE, require_readable, stamp, written
from cqk_analysis.tracing import Event, EventLog, Trace

_WHOLE = re.compile(r"(-?[0-9]{1,18})(?:\.0*)?")
_NOT_RATIONAL = {"nan": math.nan, "inf": math.inf, "-inf": -math.inf, "-0.0": -0.0}


def trace_document(run: Trace) -> dict[str, Any]:
    """`run` as JSON values."""
    return {
        **stamp(TRACE),
        "algorithm": run.algorithm,
        "arithmetic": run.arithmetic,
        "bits": run.bits,
        "reset_rule": run.reset_rule,
        "removal_order": run.removal_order,
        "counts_only": run.counts_only,
        "counts": asdict(run.counts),
        "comparisons": run.comparisons,
        "tau": written(run.tau),
        "breakdown": run.breakdown,
        "start": run.start,
        "initial_tau": written(run.initial_tau),
        "active_sizes": run.active_sizes,
        "thresholds": list(map(written, run.thresholds)),
        "support": run.support.tolist(),
        "events": list(map(_event_fields, run.events)),
        "made_by": run.made_by and _maker_fields(run, run.made_by),
        "problem": problem_document(run.problem),
    }


def _maker_fields(run: Trace, maker: Algorithm) -> dict[str, Any]:
    """A comparison gives the places of its two sides in `values`, where each number stands once."""
    places: dict[Number, int] = {}
    decisions = [
        {
            **each._asdict(),
            "left": places.setdefault(each.left, len(places)),
            "right": places.setdefault(each.right, len(places)),
        }
        for each in run.decisions
    ]
    return {
        "label": maker.label,
        "logs_events": maker.logs_events,
        "source": maker.source and asdict(maker.source),
        "values": list(map(written, places)),
        "decisions": decisions,
        "log_calls": [call._asdict() for call in run.decisions.log_calls],
        "checksums": list(run.decisions.checksums),
    }


def trace_rows(run: Trace) -> Iterator[dict[str, Any]]:
    """A row for the start and each event; or else for each kept comparison, or iteration."""
    if run.decisions and not run.logs_events:
        for step, decision in enumerate(run.decisions):
            yield {"step": step, **decision._asdict()}
    elif run.logs_events and not run.counts_only:
        start = Event("start", run.start, "start", 0, run.initial_tau, 1)
        for step, event in enumerate([start, *run.events], start=-1):
            yield {"step": step, **_event_fields(event)}
    else:
        states = zip(run.active_sizes, run.thresholds, strict=True)
        for iteration, (size, tau) in enumerate(states, start=1):
            yield {"iteration": iteration, "size": size, "tau": tau}
        yield {"iteration": "end", "size": len(run.support), "tau": run.tau}


def _event_fields(event: Event) -> dict[str, Any]:
    return {
        "kind": event.kind,
        "index": event.index,
        "phase": event.phase,
        "pass_number": event.pass_number,
        "tau": written(event.tau),
        "size": event.size,
    }


def read_trace(name: str, document: dict[str, Any]) -> Trace:
    """The run that `trace_document` wrote. Its form is checked here, and its truth by `verify`."""
    require_readable(name, document, TRACE)
    saved = _Fields(name, document)
    problem = read_document(f"{name}: problem", saved.get("problem", dict), Reading()).problem()
    names = [saved.text(key) for key in ("algorithm", "arithmetic", "reset_rule", "removal_order")]
    maker = None
    if document.get("made_by") is not None:
        maker = _Fields(f"{name}: made_by", saved.get("made_by", dict))
    made_by = _maker(names[0], maker) if maker else None
    try:
        if not made_by:
            algorithm_named(names[0])
        arithmetic = Arithmetic.named(names[1])
        Options(names[2], names[3])
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    counted = _Fields(f"{name}: counts", saved.get("counts", dict))
    counts = Counts(*(counted.whole(field.name) for field in fields(Counts)))
    sizes = _whole_numbers(saved.column("active_sizes"), 2 * problem.n)
    thresholds = _numbers(saved.column("thresholds"), arithmetic, not maker)
    if not counts.passes == len(sizes) == len(thresholds):
        raise InputError(f"{name}: active_sizes and thresholds must have one entry for each pass")
    initial_tau, tau = (
        _numbers(saved.single(key), arithmetic, not maker)[0] for key in ("initial_tau", "tau")
    )
    return Trace(
        problem=problem,
        algorithm=names[0],
        arithmetic=arithmetic.name,
        reset_rule=names[2],
        removal_order=names[3],
        counts_only=saved.get("counts_only", bool),
        initial_tau=initial_tau,
        events=_events(saved, arithmetic, not maker, problem.n, counts.passes),
        counts=counts,
        active_sizes=sizes,
        thresholds=thresholds,
        support=np.unique(np.array(_whole_numbers(saved.column("support"), problem.n - 1), int)),
        tau=tau,
        breakdown=None if saved.get("breakdown", object) is None else saved.text("breakdown"),
        start=_whole_numbers(saved.single("start"), problem.n - 1)[0] if "start" in document else 0,
        decisions=_decisions(maker, arithmetic, problem.n) if maker else Decisions(),
        counted_comparisons=saved.whole("comparisons")
        if maker or "comparisons" in document
        else None,
        made_by=made_by,
    )


def _maker(name: str, saved: "_Fields") -> Algorithm:
    """A name in a file never leads to a user's code: only a built-in is looked up."""
    label, source = saved.text("label"), SourceCode()
    if saved.get("source", object) is not None:
        code = _Fields(f"{saved.place}: source", saved.get("source", dict))
        lines = tuple(scalar_text(code.place, line) for line in code.get("lines", list))
        source = SourceCode(code.text("path"), code.whole("first_line"), lines)
    elif name in ALGORITHMS and is_built_in(ALGORITHMS[name]):
        return replace(ALGORITHMS[name], label=label)
    return replace(Algorithm.recalled(name, saved.get("logs_events", bool), source), label=label)


def _decisions(saved: "_Fields", arithmetic: Arithmetic, n: int) -> Decisions:
    values = _numbers(saved.column("values"), arithmetic, False)

    def column(key: str) -> Column:
        return saved.across("decisions", key)

    def side(key: str) -> list[Number]:
        return [values[place] for place in _whole_numbers(column(key), len(values) - 1)]

    relations = column("relation")
    for step, relation in enumerate(relations.texts):
        if relation not in RELATIONS:
            raise InputError(f"{relations.place(step)} is {quoted(relation)}, which is no relation")
    columns = (
        _whole_numbers(column("line"), 2**31),
        side("left"),
        relations.texts,
        side("right"),
        saved.flags("decisions", "outcome"),
        _whole_numbers(column("left_element"), n - 1, COMPUTED),
        _whole_numbers(column("right_element"), n - 1, COMPUTED),
    )
    checksums = _whole_numbers(saved.column("checksums"), 2**32)
    lines, before = (
        _whole_numbers(saved.across("log_calls", key), 2**31) for key in ("line", "comparisons")
    )
    log_calls = map(LogCall, lines, before, saved.flags("log_calls", "begins_pass"))
    return Decisions(tuple(map(Decision, *columns)), tuple(checksums), tuple(log_calls))


class _Fields:
    """A parsed JSON object, which names the place of whatever is missing or malformed."""

    def __init__(self, place: str, values: dict[str, Any]) -> None:
        self.place, self._values = place, values

    def get(self, key: str, kind: type) -> Any:
        if key not in self._values:
            raise InputError(f"{self.place} has no key {key}")
        if not isinstance(value := self._values[key], kind):
            wanted = {dict: "an object", list: "a list", bool: "true or false"}[kind]
            raise InputError(f"{self.place}: {key} must be {wanted}")
        return value

    def text(self, key: str) -> str:
        return scalar_text(f"{self.place}: {key}", self.get(key, object))

    def single(self, key: str) -> Column:
        return Column(key, [self.text(key)], lambda _: f"{self.place}: {key}")

    def whole(self, key: str) -> int:
        return _whole_numbers(self.single(key), 2**62)[0]

    def column(self, key: str) -> Column:
        return listed(self.place, key, self.get(key, list))

    def flags(self, records: str, key: str) -> list[bool]:
        """One true-or-false field of every object in the list `records`."""
        return [
            _Fields(f"{self.place}: {records}[{step}]", each if isinstance(each, dict) else {}).get(
                key, bool
            )
            for step, each in enumerate(self.get(records, list))
        ]

    def across(self, records: str, key: str) -> Column:
        """One field of every object in the list `records`."""
        texts = [
            each.get(key) if isinstance(each, dict) else None for each in self.get(records, list)
        ]

        def place(step: int) -> str:
            return f"{self.place}: {records}[{step}].{key}"

        for step, text in enumerate(texts):
            if not isinstance(text, str):
                scalar_text(place(step), text)
        return Column(key, cast(list[str], texts), place)


def _events(saved: _Fields, arithmetic: Arithmetic, is_ours: bool, n: int, passes: int) -> EventLog:
    def column(key: str) -> Column:
        return saved.across("events", key)

    columns = (
        column("kind").texts,
        _whole_numbers(column("index"), n - 1),
        column("phase").texts,
        _whole_numbers(column("pass_number"), passes),
        _numbers(column("tau"), arithmetic, is_ours),
        _whole_numbers(column("size"), n),
    )
    try:
        return EventLog.of(map(Event, *columns))
    except InputError as error:
        raise InputError(f"{saved.place}: {error}") from None


def _whole_numbers(column: Column, most: int, least: int = 0) -> list[int]:
    values = []
    for index, text in enumerate(column.texts):
        if not (match := _WHOLE.fullmatch(text)) or not least <= int(match[1]) <= most:
            raise InputError(
                f"{column.place(index)} is {quoted(text)}: it must be a whole number "
                f"from {least} to {most:,}"
            )
        values.append(int(match[1]))
    return values


def _numbers(column: Column, arithmetic: Arithmetic, is_ours: bool) -> list[Number]:
    """Thresholds in the run's arithmetic. A user's function can reach an infinity in any."""
    is_exact = arithmetic.kind == "exact"
    special = {} if is_exact and is_ours else _NOT_RATIONAL
    ordinary = ["0" if text in special else text for text in column.texts]
    values = rationals(Column(column.name, ordinary, column.place))
    pairs = zip(column.texts, values, strict=True)
    numbers: list[Number] = [special.get(text, value) for text, value in pairs]
    return numbers if is_exact else list(map(arithmetic.number, numbers))
