"""Table 4: |S| after each stage of DTA and NDTA, on instances made to resemble the paper's.

The paper states n = 1e6, but its figures fit n = 1e5, so both are shown.
"""

from itertools import count

import cqk_analysis as cqk
from experiments.harness import Case, Report, Row, Scale
from experiments.harness.paper import exponential_with_support, label, published

_METHODS = ("dta", "ndta")


def plan(scale: Scale) -> list[Case]:
    return [{"n": n, "support": published("stage_sizes")[-1]["dta"]} for n in (1_000_000, 100_000)]


def measure(n: int, support: int) -> list[Row]:
    for seed in count():
        problem = exponential_with_support(n, seed, support)
        runs = [cqk.trace(problem, method, "float64", "prior") for method in _METHODS]
        if runs[0].counts.resets == 3:
            break
    return [{"seed": seed, "method": run.algorithm, "sizes": _stages(run)} for run in runs]


def _stages(run: cqk.Trace) -> list[int]:
    recalled = sum(event.phase == "buffer" for event in run.events)
    return [run.active_sizes[0] - recalled, *run.active_sizes, len(run.support)]


def draw(report: Report) -> None:
    paper = published("stage_sizes")
    lines = [("paper", method, [row[method] for row in paper]) for method in _METHODS]
    lines += [(f"n = {row['n']:,}", row["method"], row["sizes"]) for row in report.rows]
    table = [
        {"instance": instance, "method": label(method), "Step 2": scanned, "Step 3": recalled}
        | {f"pass {number}": size for number, size in enumerate(passes, start=1)}
        for instance, method, (scanned, recalled, *passes) in lines
    ]
    report.table(
        table,
        "Table 4: the size of S after each stage, on exponential data with the D that gives the "
        "paper's final size, and the first seed that gives its three resets under the prior rule.",
    )
