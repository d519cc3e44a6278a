"""Traces as JSON, which reads back with no loss, and as rows of a table."""

import math
import re
from collections.abc import Iterator
from dataclasses import asdict, fields
from typing import Any

import numpy as np

from cqk_analysis.algorithms import Counts, Options, algorithm_named
from cqk_analysis.arithmetic import Arithmetic
from cqk_analysis.core.rationals import Number
from cqk_analysis.errors import InputError
from cqk_analysis.formats.columns import Column, quoted, rationals
from cqk_analysis.formats.dataset import Reading
from cqk_analysis.formats.documents import listed, problem_document, read_document, scalar_text
from cqk_analysis.formats.saved.versions import TRACE, require_readable, stamp, written
from cqk_analysis.tracing import Event, EventLog, Trace

_WHOLE = re.compile(r"([0-9]{1,18})(?:\.0*)?")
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
        "tau": written(run.tau),
        "breakdown": run.breakdown,
        "initial_tau": written(run.initial_tau),
        "active_sizes": run.active_sizes,
        "thresholds": list(map(written, run.thresholds)),
        "support": run.support.tolist(),
        "events": list(map(_event_fields, run.events)),
        "problem": problem_document(run.problem),
    }


def trace_rows(run: Trace) -> Iterator[dict[str, Any]]:
    """One row for the start and for each event; or, if none were logged, for each iteration."""
    if run.logs_events and not run.counts_only:
        start = Event("start", 0, "start", 0, run.initial_tau, 1)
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
    try:
        algorithm_named(names[0])
        arithmetic = Arithmetic.named(names[1])
        Options(names[2], names[3])
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    counted = _Fields(f"{name}: counts", saved.get("counts", dict))
    counts = Counts(*(counted.whole(field.name) for field in fields(Counts)))
    sizes = _whole_numbers(saved.column("active_sizes"), 2 * problem.n)
    thresholds = _numbers(saved.column("thresholds"), arithmetic)
    if not counts.passes == len(sizes) == len(thresholds):
        raise InputError(f"{name}: active_sizes and thresholds must have one entry for each pass")
    initial_tau, tau = (_numbers(saved.single(k), arithmetic)[0] for k in ("initial_tau", "tau"))
    return Trace(
        problem=problem,
        algorithm=names[0],
        arithmetic=arithmetic.name,
        reset_rule=names[2],
        removal_order=names[3],
        counts_only=saved.get("counts_only", bool),
        initial_tau=initial_tau,
        events=_events(name, saved.get("events", list), arithmetic, problem.n, counts.passes),
        counts=counts,
        active_sizes=sizes,
        thresholds=thresholds,
        support=np.unique(np.array(_whole_numbers(saved.column("support"), problem.n - 1), int)),
        tau=tau,
        breakdown=None if saved.get("breakdown", object) is None else saved.text("breakdown"),
    )


class _Fields:
    """A parsed JSON object, which names the place of whatever is missing or malformed."""

    def __init__(self, place: str, values: dict[str, Any]) -> None:
        self._place, self._values = place, values

    def get(self, key: str, kind: type) -> Any:
        if key not in self._values:
            raise InputError(f"{self._place} has no key {key}")
        if not isinstance(value := self._values[key], kind):
            wanted = {dict: "an object", list: "a list", bool: "true or false"}[kind]
            raise InputError(f"{self._place}: {key} must be {wanted}")
        return value

    def text(self, key: str) -> str:
        return scalar_text(f"{self._place}: {key}", self.get(key, object))

    def single(self, key: str) -> Column:
        return Column(key, [self.text(key)], lambda _: f"{self._place}: {key}")

    def whole(self, key: str) -> int:
        return _whole_numbers(self.single(key), 2**62)[0]

    def column(self, key: str) -> Column:
        return listed(self._place, key, self.get(key, list))


def _events(name: str, records: list[Any], arithmetic: Arithmetic, n: int, passes: int) -> EventLog:
    def column(key: str) -> Column:
        texts: list[Any] = [r.get(key) if isinstance(r, dict) else None for r in records]
        cells = Column(key, texts, lambda step: f"{name}: events[{step}].{key}")
        for step, text in enumerate(texts):
            if not isinstance(text, str):
                scalar_text(cells.place(step), text)
        return cells

    columns = (
        column("kind").texts,
        _whole_numbers(column("index"), n - 1),
        column("phase").texts,
        _whole_numbers(column("pass_number"), passes),
        _numbers(column("tau"), arithmetic),
        _whole_numbers(column("size"), n),
    )
    try:
        return EventLog.of(map(Event, *columns))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _whole_numbers(column: Column, most: int) -> list[int]:
    values = []
    for index, text in enumerate(column.texts):
        if not (match := _WHOLE.fullmatch(text)) or int(match[1]) > most:
            raise InputError(
                f"{column.place(index)} is {quoted(text)}: it must be a whole number "
                f"from 0 to {most:,}"
            )
        values.append(int(match[1]))
    return values


def _numbers(column: Column, arithmetic: Arithmetic) -> list[Number]:
    """Thresholds in the run's arithmetic, with the values that only a float can take."""
    special = {} if arithmetic.kind == "exact" else _NOT_RATIONAL
    ordinary = ["0" if text in special else text for text in column.texts]
    values = rationals(Column(column.name, ordinary, column.place))
    pairs = zip(column.texts, values, strict=True)
    return [arithmetic.number(special.get(text, value)) for text, value in pairs]
