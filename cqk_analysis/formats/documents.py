"""JSON with every number kept as its text, and problems in JSON."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError
from cqk_analysis.formats import limits
from cqk_analysis.formats.columns import Column, quoted
from cqk_analysis.formats.contents import Contents, Variable, kind_of
from cqk_analysis.formats.dataset import Dataset, Labels, Reading
from cqk_analysis.formats.headings import KNOWN, LABELS, UNNAMED, canonical
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.interpretation import interpret
from cqk_analysis.formats.saved.problem_header import Stamp, problem_fields
from cqk_analysis.formats.saved.versions import written
from cqk_analysis.formats.text.json_layouts import named_values
from cqk_analysis.problem import Problem

# An object, or a list of numbers or objects; not a title such as "[draft]".
_START = re.compile(rb'(?:\xef\xbb\xbf)?\s*+(?:\{\s*+["\'}/]|\[\s*+[-0-9"{\[\]])')
_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BLANK = re.compile(r"\S")
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def is_json(text: Input) -> bool:
    """Whether the text begins as JSON does, or is named so."""
    return bool(_START.match(text.data)) or text.name.lower().endswith(".json")


def parse(text: Input) -> object:
    """The JSON value, with numbers as strings: `float` would round them, and `int` refuse some."""
    if not text.data.strip():
        raise InputError(f"{text.name} is empty")
    brackets = np.frombuffer(_STRING.sub(b"", text.data).translate(None, _NOT_BRACKETS), np.uint8)
    moves = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    if moves.cumsum(dtype=np.int32).max(initial=0) > limits.MAX_NESTING:
        raise InputError(f"{text.name} is nested past the limit of {limits.MAX_NESTING} levels")

    def unique(pairs: list[tuple[str, object]]) -> dict[str, object]:
        if len(mapping := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{text.name} has the key {quoted(key)} more than once")
        return mapping

    decoder = json.JSONDecoder(
        object_pairs_hook=unique, parse_float=str, parse_int=str, parse_constant=str
    )
    try:
        return _decoded(decoder, text.lines().read())
    except json.JSONDecodeError as error:
        place = f"{text.name}, row {error.lineno}, column {error.colno}"
        cause = error.msg.removesuffix(" at")
        if text.guessed:  # a second byte of Shift JIS or GBK may look like a backslash
            cause += "; nor is it UTF-8, so try --encoding (encoding= in Python)"
        raise InputError(f"{place} is not valid JSON: {cause}") from None


def _decoded(decoder: json.JSONDecoder, text: str) -> object:
    """One value, or a list of the records in JSON Lines."""
    try:
        return decoder.decode(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data" or not text.lstrip().startswith("{") or text[error.pos] != "{":
            raise
    records, position = [], 0
    while start := _NOT_BLANK.search(text, position):
        record, position = decoder.raw_decode(text, start.start())
        records.append(record)
    return records


def scalar_text(place: str, value: object) -> str:
    """A parsed number or string."""
    if isinstance(value, str):
        return value
    containers: dict[type, str] = {list: "a list", dict: "an object"}
    found = containers.get(type(value)) or json.dumps(value)
    raise InputError(f"{place} is {found}, where a number or text belongs")


def listed(place: str, key: str, values: object) -> Column:
    """A parsed list of numbers or strings."""
    if not isinstance(values, list):
        raise InputError(f"{place}: {key} must be a list")
    column = Column(key, values, lambda index: f"{place}: {key}[{index}]")
    if set(map(type, values)) - {str}:
        for index, value in enumerate(values):
            scalar_text(column.place(index), value)
    return column


def read_document(name: str, document: object, reading: Reading) -> Dataset:
    """The data in a parsed document."""
    return interpret(name, json_contents(name, document, reading), reading)


def json_contents(name: str, document: object, reading: Reading) -> Contents:
    """The variables of an object of lists, of nested lists, or of any layout that pandas writes."""
    if not isinstance(document, list | dict):
        raise InputError(f"{name} must hold a JSON object with the keys w and b")
    stamp = Stamp.of_fields(name, document if isinstance(document, dict) else {})
    variables = [
        _variable(name, key, value, reading)
        for key, value in named_values(name, document)
        if key != "float64" and value is not None
    ]
    return Contents(name, "key", variables, stamp)


def _variable(name: str, key: str, value: object, reading: Reading) -> Variable:
    shown = key if key != UNNAMED else "y" if reading.goal == "point" else "b"
    if not isinstance(value, list):

        def single() -> Column:
            if not isinstance(value, str):
                found = "an object" if isinstance(value, dict) else json.dumps(value)
                raise InputError(f"{name}: {key} must be a real number, not {found}")
            return Column(key, [value], lambda _: f"{name}: {key}")

        return Variable(key, kind_of([value] if isinstance(value, str) else []), (), single)
    if value and all(isinstance(row, list) for row in value):
        return _matrix(name, key, value)
    kind = kind_of(entry for entry in value if isinstance(entry, str))

    def cells() -> Column:
        if canonical(key) not in LABELS and (kind == "numbers" or canonical(key) in KNOWN):
            return listed(name, shown, value)
        labels = ["" if entry is None else entry for entry in value]
        column = listed(name, shown, labels)  # JSON allows \ud800, which cannot be written
        return replace(column, texts=[t.encode(errors="replace").decode() for t in column.texts])

    is_plain = set(map(type, value)) <= {str, type(None)}
    return Variable(key, kind if is_plain or kind == "numbers" else "other", (len(value),), cells)


def _matrix(name: str, key: str, rows: list[list[object]]) -> Variable:
    width, shown = len(rows[0]), "" if key == UNNAMED else key

    def place(index: int) -> str:
        return f"{name}: {shown}[{index // width}][{index % width}]"

    def cells() -> Column:
        for index, row in enumerate(rows):
            if len(row) != width:
                raise InputError(f"{name}: {shown}[{index}] has {len(row)} entries, not {width}")
        flat = enumerate(entry for row in rows for entry in row)
        texts = [e if isinstance(e, str) else scalar_text(place(k), e) for k, e in flat]
        return Column(key, texts, place)

    kind = kind_of(entry for row in rows for entry in row if isinstance(entry, str))
    return Variable(key, "numbers" if kind == "numbers" else "other", (len(rows), width), cells)


def problem_document(problem: Problem, labels: Labels | None = None) -> dict[str, object]:
    """`problem` as JSON values."""
    named = {"labels": labels.texts} if labels else {}
    return {**problem_fields(problem), "w": entries(problem.w), "b": entries(problem.b), **named}


def entries(vector: Vector) -> list[float | str]:
    """Floats as they are, and exact numbers as text."""
    values = vector.tolist()
    return list(values if vector.dtype.kind == "f" else map(written, values))


def dumps(document: Mapping[str, object]) -> str:
    """Strict JSON with one key a line, so that the head of a long file can be read."""
    lines = (f" {json.dumps(k)}: {json.dumps(v, allow_nan=False)}" for k, v in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
