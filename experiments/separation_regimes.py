"""The three regimes of Theorem 7, from exact runs of Example 1 over a grid of (m1, m2)."""

import cqk_analysis as cqk
from experiments.harness import Case, Report, Row, Scale


def plan(scale: Scale) -> list[Case]:
    """A grid on which both lengths double in two steps."""
    most_m1, most_m2 = scale.pick(reduced=(256, 64), committed=(1024, 128), full=(2048, 256))
    lengths = [round(2 ** (step / 2)) for step in range(4, 23)]
    prefixes = [m1 for m1 in lengths if m1 <= most_m1]
    return [{"m1": m1, "m2": m2} for m2 in lengths if 5 <= m2 <= most_m2 for m1 in prefixes]


def measure(m1: int, m2: int) -> list[Row]:
    """The elements that each algorithm examines."""
    problem = cqk.instances.example1(m1, m2)
    runs = (cqk.trace(problem, algorithm, counts_only=True) for algorithm in ("dta", "ndta"))
    return [{run.algorithm: run.counts.examined for run in runs}]


def draw(report: Report) -> None:
    """The ratio of the two costs over the grid, and a sample of the counts."""
    examined = {(row["m1"], row["m2"]): (row["dta"], row["ndta"]) for row in report.rows}
    report.figure(cqk.plot.regimes(examined))
    sample = [row for row in report.rows if {row["m1"], row["m2"]} <= {8, 32, 128, 1024}]
    report.table(sample, "Elements examined on Example 1, in exact arithmetic.")
