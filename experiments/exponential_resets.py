"""Table 3: DTA's resets on exponential data under both reset rules, and its time against NDTA's."""

from statistics import fmean

import cqk_analysis as cqk
from experiments.harness import Case, Report, Row, Scale
from experiments.harness.paper import (
    distinct,
    independent_cases,
    published,
    rounded,
    select,
    summary,
)

NEEDS = ("exponential_times",)
_RULES, _INSTANCES = ("updated", "prior"), 100


def plan(scale: Scale) -> list[Case]:
    return independent_cases(scale, _INSTANCES)


def measure(n: int, seed: int) -> list[Row]:
    problem = cqk.instances.exponential(n, seed)
    runs = (cqk.trace(problem, "dta", "float64", rule, counts_only=True) for rule in _RULES)
    return [{run.reset_rule: run.counts.resets for run in runs}]


def draw(report: Report) -> None:
    timed, table = report.rows_of("exponential_times"), []
    for n in distinct(report.rows, "n"):
        rows, [paper] = select(report.rows, n=n), published("exponential_resets", n=n)
        t1, t2 = (fmean(row["ms"] for row in select(timed, n=n, method=m)) for m in ("dta", "ndta"))
        table.append(
            {
                "n": n,
                **summary("updated", (row["updated"] for row in rows)),
                **summary("prior", (row["prior"] for row in rows)),
                "paper resets": paper["resets"],
                "paper max": paper["resets_max"],
                "DTA ms": rounded(t1),
                "NDTA ms": rounded(t2),
                "NDTA / DTA": f"{t2 / t1:.2f}",
                "paper ratio": paper["ratio"],
            }
        )
    report.table(
        table,
        f"Table 3: DTA's resets on exponential data under each rule, over {_INSTANCES} instances "
        "a size. The times are those of Table 8.",
    )
