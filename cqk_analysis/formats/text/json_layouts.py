"""The ways to lay a table out in JSON, among them every orient of pandas' `to_json`."""

from collections.abc import Iterable, Mapping, Sequence
from string import ascii_lowercase

from cqk_analysis.errors import InputError
from cqk_analysis.formats.headings import UNNAMED, canonical, problem_names, series_heading
from cqk_analysis.formats.text.numerals import is_numeral

Named = list[tuple[str, object]]
"""Headings with their values, which are lists where they are columns."""


def named_values(name: str, document: list[object] | dict[str, object]) -> Named:
    """The columns and single values of a parsed document. Row names get an empty heading."""
    if isinstance(document, list):
        return _of_list(name, document)
    data, index = document.get("data"), document.get("index")
    if isinstance(data, list) and isinstance(document.get("schema"), dict):  # orient="table"
        return _of_list(name, data)
    if isinstance(data, list) and document.keys() & {"columns", "name"} and not _poses(document):
        row_names: Named = [("", index)] if isinstance(index, list) else []  # orient="split"
        if isinstance(headings := document.get("columns"), list):
            return [*row_names, *_of_rows(name, headings, data)]
        return [*row_names, (series_heading(str(document.get("name"))), data)]
    if any(isinstance(value, list) for value in document.values()):
        return list(document.items())
    if inner := {key: value for key, value in document.items() if isinstance(value, dict)}:
        singles = [(key, value) for key, value in document.items() if key not in inner]
        return [*_of_objects(name, inner), *singles]
    is_lettered = len(document) > 1 and ascii_lowercase.startswith("".join(document))
    if (is_lettered or not _poses(document)) and any(map(_is_number, document.values())):
        return [("", list(document)), (UNNAMED, list(document.values()))]  # a Series
    return list(document.items())


def _of_list(name: str, entries: list[object]) -> Named:
    """Records, rows under a header, or numbers with no name."""
    records = [entry for entry in entries if isinstance(entry, dict)]
    if records and len(records) == len(entries):
        return _of_records(records)
    header = entries[0] if entries and isinstance(entries[0], list) else []
    if any(isinstance(cell, str) for cell in header) and not any(map(_is_number, header)):
        return _of_rows(name, header, entries[1:])
    return [(UNNAMED, entries)]


def _of_records(records: Sequence[Mapping[str, object]]) -> Named:
    keys = dict.fromkeys(key for record in records for key in record)
    if len(keys) * len(records) > 1_000_000 + 100 * sum(map(len, records)):  # each has its own
        keys = dict.fromkeys(records[0])
    return [(key, [record.get(key) for record in records]) for key in keys]


def _of_rows(name: str, headings: list[object], rows: list[object]) -> Named:
    columns: list[list[object]] = [[] for _ in headings]
    for place, row in enumerate(rows):
        if not isinstance(row, list) or len(row) != len(headings):
            raise InputError(f"{name}: row {place} of the data must have {len(headings)} entries")
        for column, entry in zip(columns, row, strict=True):
            column.append(entry)
    return list(zip(map(str, headings), columns, strict=True))


def _of_objects(name: str, outer: Mapping[str, Mapping[str, object]]) -> Named:
    """An object for each column, which is pandas' default, or one for each row."""
    inner = dict.fromkeys(key for entries in outer.values() for key in entries)
    as_columns, as_rows = _poses(outer), _poses(inner)
    if as_columns == as_rows > 0:
        raise InputError(f"{name} has b among both its rows and its columns: use orient='split'")
    is_numbered = all(map(str.isdigit, outer)) and not all(map(str.isdigit, inner))
    if as_rows > as_columns or (not as_columns and is_numbered):
        return [("", list(outer)), *_of_records(list(outer.values()))]
    if len(outer) * len(inner) > 1_000_000 + 100 * sum(map(len, outer.values())):
        raise InputError(f"{name} is no table: its objects have different keys")
    return [("", list(inner)), *((key, list(map(outer[key].get, inner))) for key in outer)]


def _poses(keys: Iterable[str]) -> int:
    """How surely `keys` are headings: 0 not at all, 1 if they could be the rows a, b, c, else 2."""
    names = set(map(canonical, keys))
    wanted = problem_names(names) or [name for name in names if name == "y"]
    return 0 if not wanted else 1 if set(wanted) <= {"d", "a", "b", "y"} else 2


def _is_number(value: object) -> bool:
    return isinstance(value, str) and is_numeral(value)
