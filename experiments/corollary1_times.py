"""Table 2: the counts on Corollary 1, and NDTA's time over DTA's, timed inside compiled code."""

from statistics import median

import cqk_analysis as cqk
from cqk_analysis.solver import time_compiled
from experiments.harness import Case, Report, Row, Scale
from experiments.harness.paper import published, rounded

_RUNS, _ROUNDS = 1_000_000, 21


def plan(scale: Scale) -> list[Case]:
    return [{"n": n} for n in (4, 6, 8, 10, 12)]


def measure(n: int) -> list[Row]:
    problem, names = cqk.instances.corollary1(n), ("dta", "ndta")
    dta, ndta = (cqk.trace(problem, name, "float64").counts for name in names)
    rounds = [[1e3 * time_compiled(problem, name, _RUNS) for name in names] for _ in range(_ROUNDS)]
    return [{"resets": dta.resets, "n1": dta.examined, "n2": ndta.examined, "ms": rounds}]


def draw(report: Report) -> None:
    table = []
    for row in report.rows:
        [paper] = published("corollary1_times", n=row["n"])
        t1, t2 = map(median, zip(*row["ms"], strict=True))
        counts = {key: row[key] for key in ("n", "resets", "n1", "n2")}
        times = {"t1 ms": rounded(t1), "t2 ms": rounded(t2), "t2 / t1": f"{t2 / t1:.2f}"}
        theirs = {f"paper {key}": paper[key] for key in ("n2", "t1", "t2", "ratio")}
        table.append(counts | times | theirs)
    report.table(
        table,
        "Table 2: Corollary 1 in float64. DTA examines n1 elements and NDTA n2. t1 and t2 are "
        f"their times for {_RUNS:,} runs in one compiled loop, the median of {_ROUNDS} rounds.",
    )
