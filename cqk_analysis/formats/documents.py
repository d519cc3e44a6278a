"""JSON with every number kept as its text, and problems in JSON."""

import json
import re
from collections import Counter
from typing import Any

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError
from cqk_analysis.formats import limits
from cqk_analysis.formats.columns import (
    LABEL_NAMES,
    Column,
    canonical,
    quoted,
    require_data_names,
    to_vectors,
)
from cqk_analysis.formats.dataset import Dataset, Labels, Reading
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.saved.problem_header import Stamp, problem_fields
from cqk_analysis.formats.saved.versions import written
from cqk_analysis.problem import Problem

# An object, or a list of numbers or objects; not a title such as "[draft]".
_START = re.compile(rb'(?:\xef\xbb\xbf)?\s*+(?:\{\s*+["\'}/]|\[\s*+[-0-9"{\[\]])')
_STRING = re.compile(rb'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))


def is_json(text: Input) -> bool:
    """Whether the text begins as JSON does, or is named so."""
    return bool(_START.match(text.data)) or text.name.lower().endswith(".json")


def parse(text: Input) -> Any:
    """The JSON value, with numbers as strings: `float` would round them, and `int` refuse some."""
    if not text.data.strip():
        raise InputError(f"{text.name} is empty")
    brackets = np.frombuffer(_STRING.sub(b"", text.data).translate(None, _NOT_BRACKETS), np.uint8)
    moves = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    if moves.cumsum(dtype=np.int32).max(initial=0) > limits.MAX_NESTING:
        raise InputError(f"{text.name} is nested past the limit of {limits.MAX_NESTING} levels")

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(mapping := dict(pairs)) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise InputError(f"{text.name} has the key {quoted(key)} more than once")
        return mapping

    decoder = json.JSONDecoder(
        object_pairs_hook=unique, parse_float=str, parse_int=str, parse_constant=str
    )
    try:
        return decoder.decode(text.lines().read())
    except json.JSONDecodeError as error:
        place = f"{text.name}, row {error.lineno}, column {error.colno}"
        cause = error.msg.removesuffix(" at")
        if text.guessed:  # a second byte of Shift JIS or GBK may look like a backslash
            cause += "; nor is it UTF-8, so try --encoding (encoding= in Python)"
        raise InputError(f"{place} is not valid JSON: {cause}") from None


def scalar_text(place: str, value: Any) -> str:
    """A parsed number or string."""
    if isinstance(value, str):
        return value
    containers: dict[type, str] = {list: "a list", dict: "an object"}
    found = containers.get(type(value)) or json.dumps(value)
    raise InputError(f"{place} is {found}, where a number or text belongs")


def listed(place: str, key: str, values: Any) -> Column:
    """A parsed list of numbers or strings."""
    if not isinstance(values, list):
        raise InputError(f"{place}: {key} must be a list")
    column = Column(key, values, lambda index: f"{place}: {key}[{index}]")
    if set(map(type, values)) - {str}:
        for index, value in enumerate(values):
            scalar_text(column.place(index), value)
    return column


def read_document(name: str, document: Any, reading: Reading) -> Dataset:
    """The data in an object of lists, a list of records, or a bare list b."""
    if isinstance(document, list):
        are_records = document and all(isinstance(entry, dict) for entry in document)
        document = _transposed(document) if are_records else {"b": document}
    if not isinstance(document, dict):
        raise InputError(f"{name} must hold a JSON object with the keys w and b")
    sides = {key: value for key, value in document.items() if key.lower() in ("c", "d")}
    vectors_too = {key for key, value in sides.items() if isinstance(value, list)}
    stamp = Stamp.of_fields(name, {k: v for k, v in document.items() if k not in vectors_too})
    keys = require_data_names(name, document, "key")
    columns = [listed(name, column, document[key]) for column, key in keys.items()]
    dataset = stamp.dataset(name, to_vectors(columns, stamp.exactly(reading.exact), stamp.floats))
    for key, values in document.items():
        if reading.labels and canonical(key) in LABEL_NAMES and isinstance(values, list):
            texts = listed(name, key, ["" if value is None else value for value in values]).texts
            texts = [text.encode(errors="replace").decode() for text in texts]  # JSON allows \ud800
            return dataset.labelled(Labels(canonical(key), texts))
    return dataset


def _transposed(records: list[dict[str, Any]]) -> dict[str, list[Any]]:
    keys = dict.fromkeys(key for record in records for key in record)
    wanted = (key for key in keys if canonical(key) in ("w", "b", "p", "q", *LABEL_NAMES))
    return {key: [record.get(key) for record in records] for key in wanted}


def problem_document(problem: Problem) -> dict[str, Any]:
    """`problem` as JSON values."""
    return {**problem_fields(problem), "w": entries(problem.w), "b": entries(problem.b)}


def entries(vector: Vector) -> list[Any]:
    """Floats as they are, and exact numbers as text."""
    values: list[Any] = vector.tolist()
    return values if vector.dtype.kind == "f" else list(map(written, values))


def dumps(document: dict[str, Any]) -> str:
    """Strict JSON with one key a line, so that the head of a long file can be read."""
    lines = (f" {json.dumps(k)}: {json.dumps(v, allow_nan=False)}" for k, v in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"
