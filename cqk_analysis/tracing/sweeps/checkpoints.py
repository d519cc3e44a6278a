"""The finished rows of a sweep on disk: JSON Lines under a line with the format and its version.

A row is appended as it finishes. A crash can tear only the last line, which reading drops.
Version 2 adds the column `comparisons`, and the fingerprint of a user's function.
"""

import json
import math
from pathlib import Path

from cqk_analysis.errors import InputError
from cqk_analysis.runtime.atomic import PathLike, write_text
from cqk_analysis.tracing.sweeps.cases import COLUMNS, Row

_FORMAT, _VERSION = "cqk-sweep-checkpoint", 2
_LONGEST_HEADER = 1000


def open_checkpoint(path: PathLike) -> list[tuple[Row, str | None]]:
    """The rows in `path` with their fingerprints. A file of another kind is left alone."""
    file = Path(path)
    try:
        if file.exists() and not file.is_file():
            raise InputError(f"the checkpoint {path} is not a regular file")
        if not file.exists() or not file.stat().st_size:
            write_text(path, json.dumps({"format": _FORMAT, "version": _VERSION}) + "\n")
        with file.open("r+b") as stream:
            _require_header(path, stream.readline(_LONGEST_HEADER))
            start = stream.tell()
            whole, newline, torn = stream.read().rpartition(b"\n")
            lines = enumerate(whole.splitlines(), start=2)
            rows = [_row(path, number, line) for number, line in lines if line.strip()]
            if torn:
                stream.truncate(start + len(whole) + len(newline))
    except OSError as error:
        raise InputError(f"cannot use the checkpoint {path}: {error.strerror}") from error
    return rows


def append_row(path: PathLike, row: Row, fingerprint: str | None) -> None:
    """Add one finished row."""
    try:
        with Path(path).open("ab") as stream:
            stream.write(json.dumps({**row, "fingerprint": fingerprint}).encode() + b"\n")
    except OSError as error:
        raise InputError(f"cannot write the checkpoint {path}: {error.strerror}") from error


def _require_header(path: PathLike, line: bytes) -> None:
    header = _parsed(line)
    if header.get("format") != _FORMAT or not line.endswith(b"\n"):
        raise InputError(f"{path} is not the checkpoint of a sweep: name another file")
    if header.get("version") not in range(1, _VERSION + 1):
        raise InputError(
            f"{path} is a checkpoint of version {header.get('version')!r}, and this release reads "
            f"up to version {_VERSION}: upgrade cqk-analysis, or name another file"
        )


def _row(path: PathLike, number: int, line: bytes) -> tuple[Row, str | None]:
    row = {"comparisons": None, **_parsed(line)}
    for name, types in COLUMNS.items():
        value = row.get(name, ...)
        if type(value) not in types or (isinstance(value, float) and not math.isfinite(value)):
            raise InputError(f"{path}, line {number} has no valid {name}: delete that line")
    return {name: row[name] for name in COLUMNS}, row.get("fingerprint")


def _parsed(line: bytes) -> Row:
    """The JSON object on `line`, or an empty one."""
    try:
        value = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}
