"""`save`: write a problem or a trace in the format that the file's name asks for."""

from collections.abc import Collection, Iterator
from pathlib import Path

from cqk_analysis.errors import InputError
from cqk_analysis.formats.archives import write_archive
from cqk_analysis.formats.documents import dumps, entries, problem_document
from cqk_analysis.formats.saved.problem_header import first_line
from cqk_analysis.formats.saved.traces import trace_document, trace_rows
from cqk_analysis.formats.tables import write_table
from cqk_analysis.problem import Problem, require_problem
from cqk_analysis.runtime.atomic import PathLike, replacing, write_text
from cqk_analysis.tracing import Trace

SUFFIXES = {
    "problem": (".json", ".csv", ".tsv", ".npz"),
    "trace": (".json", ".csv"),
    "solution": (".csv", ".json", ".npy"),
}
ROWS_AT_A_TIME = 1 << 16


def save(problem: Problem | Trace, path: PathLike) -> None:
    """Write a problem as .json, .csv, .tsv or .npz, or a trace as .json or .csv.

    `load` reads each back with no loss, but for a trace's CSV, which is a table of its steps.

    >>> from cqk_analysis import instances, load
    >>> save(instances.corollary1(2000), "p.json")
    >>> load("p.json") == instances.corollary1(2000)
    True
    """
    if isinstance(problem, Trace):
        if suffix_of(path, "trace") == ".json":
            write_text(path, dumps(trace_document(problem)))
        else:
            write_table(trace_rows(problem), path)
        return
    require_problem(problem)
    suffix = suffix_of(path, "problem")
    with replacing(path) as stream:
        if suffix == ".npz":
            write_archive(stream, problem)
        else:
            stream.writelines(map(str.encode, problem_text(problem, suffix)))


def suffix_of(path: PathLike, what: str) -> str:
    """The suffix of `path`, if a "problem", "trace" or "solution" can be written to it."""
    suffix, allowed = Path(path).suffix.lower(), SUFFIXES[what]
    if suffix not in allowed:
        raise InputError(f"cannot write {path}: a {what}'s name must end in {_either(allowed)}")
    return suffix


def problem_text(problem: Problem, suffix: str) -> Iterator[str]:
    """`problem` as ".json", ".csv" or ".tsv", in pieces."""
    if suffix == ".json":
        yield dumps(problem_document(problem))
        return
    delimiter = "," if suffix == ".csv" else "\t"
    yield f"{first_line(problem)}\nw{delimiter}b\n"
    for start in range(0, problem.n, ROWS_AT_A_TIME):
        piece = slice(start, start + ROWS_AT_A_TIME)
        rows = zip(entries(problem.w[piece]), entries(problem.b[piece]), strict=True)
        yield "".join(f"{w}{delimiter}{b}\n" for w, b in rows)


def _either(choices: Collection[str]) -> str:
    *others, last = choices
    return f"{', '.join(others)} or {last}"
