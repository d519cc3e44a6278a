"""Table 1: how often DTA resets on uniform data, and at what |S|, under both reset rules."""

import numpy as np

import cqk_analysis as cqk
from experiments.harness import Case, Report, Row, Scale
from experiments.harness.paper import distinct, independent_cases, published, select, summary

_INSTANCES = 10


def plan(scale: Scale) -> list[Case]:
    return independent_cases(scale, _INSTANCES)


def measure(n: int, seed: int) -> list[Row]:
    problem, rows = cqk.instances.uniform(n, seed), []
    for rule in ("updated", "prior"):
        events = cqk.trace(problem, "dta", "float64", rule).events
        steps = [s for s in np.flatnonzero(events.sizes == 1).tolist() if events[s].kind == "reset"]
        rows.append({"rule": rule, "sizes": [events[s - 1].size if s else 1 for s in steps]})
    return rows


def draw(report: Report) -> None:
    table = []
    for rule in ("updated", "prior"):
        for n in distinct(report.rows, "n"):
            runs = [row["sizes"] for row in select(report.rows, rule=rule, n=n)]
            [paper] = published("uniform_resets", n=n)
            table.append(
                {
                    "rule": rule,
                    "n": n,
                    **summary("resets", map(len, runs)),
                    "paper resets": paper["resets"],
                    **summary("size at reset", (size for run in runs for size in run)),
                    "paper size max": paper["size_max"],
                }
            )
    caption = f"Table 1: DTA's resets on uniform data, over {_INSTANCES} instances a size."
    report.table(table, caption)
