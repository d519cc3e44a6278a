"""Raw results on disk: one JSON file an experiment, with the machine and versions behind it."""

import json
import os
import platform
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any

import cqk_analysis as cqk
from cqk_analysis.runtime.atomic import write_text

Case = dict[str, Any]
Row = dict[str, Any]

_FORMAT, _VERSION = "cqk-experiment", 1
_LIBRARIES = ("numpy", "numba", "gmpy2", "mpmath", "z3-solver")


def environment() -> dict[str, Any]:
    """What a measurement depends on, and nothing that names a host or a user."""
    return {
        "processor": _processor(),
        "cores": os.cpu_count(),
        "system": f"{platform.system()} {platform.machine()}",
        "python": platform.python_version(),
        "cqk_analysis": cqk.__version__,
        **{name: version(name) for name in _LIBRARIES},
    }


def _processor() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    lines = cpuinfo.read_text().splitlines() if cpuinfo.is_file() else []
    models = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(models, platform.processor() or "unknown")


@dataclass
class Results:
    """The rows measured so far, by the JSON text of their case."""

    path: Path
    environment: dict[str, Any] = field(default_factory=environment)
    _rows: dict[str, list[Row]] = field(default_factory=dict)

    @classmethod
    def load(cls, path: Path) -> "Results":
        """The results in `path`, or none if there is no such file."""
        if not path.exists():
            return cls(path)
        try:
            document = json.loads(path.read_text(encoding="utf-8"))
            if (document["format"], document["version"]) != (_FORMAT, _VERSION):
                raise ValueError(f"it is not version {_VERSION} of {_FORMAT}")
            rows = {_key(entry["case"]): entry["rows"] for entry in document["cases"]}
            return cls(path, document["environment"], rows)
        except (OSError, ValueError, KeyError, TypeError) as error:
            raise cqk.InputError(f"cannot read {path} ({error}): --fresh replaces it") from error

    def __contains__(self, case: Case) -> bool:
        return _key(case) in self._rows

    def rows(self, cases: list[Case]) -> list[Row]:
        """The rows of `cases`, each with its case merged in."""
        return [{**case, **row} for case in cases for row in self._rows[_key(case)]]

    def add(self, case: Case, rows: list[Row]) -> None:
        """Keep the rows of `case`, as they would be read back, and save the file."""
        self._rows[_key(case)] = json.loads(json.dumps(rows, allow_nan=False))
        head = {"format": _FORMAT, "version": _VERSION, "environment": self.environment}
        lines = (  # a line a case, which keeps diffs readable
            json.dumps({"case": json.loads(key), "rows": rows}, separators=(",", ":"))
            for key, rows in self._rows.items()
        )
        cases = ",\n".join(lines)
        write_text(self.path, f'{json.dumps(head)[:-1]}, "cases": [\n{cases}\n]}}\n')


def _key(case: Case) -> str:
    return json.dumps(case, sort_keys=True)
