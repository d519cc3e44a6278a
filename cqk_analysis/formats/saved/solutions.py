"""Solutions as JSON, CSV and .npy, with the labels of the elements."""

import csv
import io
from typing import Any

import numpy as np

from cqk_analysis.formats.dataset import Labels
from cqk_analysis.formats.documents import dumps
from cqk_analysis.formats.saved.versions import SOLUTION, stamp
from cqk_analysis.formats.saving import suffix_of
from cqk_analysis.formats.tables import csv_cell
from cqk_analysis.notation import lossless
from cqk_analysis.runtime.atomic import PathLike, replacing
from cqk_analysis.solver.solution import Optimum, Solution


def solution_document(solution: Solution, labels: Labels | None) -> dict[str, Any]:
    """The result of `solve` or `solve_sensor` as JSON values."""
    document = {**stamp(SOLUTION), "tau": lossless(solution.tau)}
    if isinstance(solution, Optimum):
        document["objective"] = lossless(solution.objective)
    x = solution.x.tolist()
    return {
        **document,
        "iterations": int(solution.iterations),
        "residual": lossless(solution.residual),
        "x": x if np.isfinite(solution.x).all() else list(map(lossless, x)),
        **({"labels": labels.texts} if labels else {}),
    }


def save_solution(solution: Solution, labels: Labels | None, path: PathLike) -> None:
    """Write .json, .csv, or .npy, which holds x alone."""
    suffix = suffix_of(path, "solution")
    with replacing(path) as stream:
        if suffix == ".npy":
            np.save(stream, solution.x, allow_pickle=False)
        elif suffix == ".json":
            stream.write(dumps(solution_document(solution, labels)).encode())
        else:
            stream.write(_csv(solution.x.tolist(), labels).encode())


def _csv(x: list[float], labels: Labels | None) -> str:
    # Not `format_table`, whose dictionary for each row is slow for a million of them.
    if labels is None:
        return "x\n" + "".join(f"{value}\n" for value in x)
    text = io.StringIO()
    cells = (csv_cell(label).replace("\r", "\n") for label in (labels.heading, *labels.texts))
    csv.writer(text, lineterminator="\n").writerows(zip(cells, ("x", *x), strict=True))
    return text.getvalue()
