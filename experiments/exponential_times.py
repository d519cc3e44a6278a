"""Table 8: iterations and times of every method on exponential data."""

import cqk_analysis as cqk
from experiments.harness import Report, Row, comparison

plan = comparison.allocation_plan


def measure(n: int, seed: int, rounds: int, slow_rounds: int) -> list[Row]:
    return comparison.allocation_rows(cqk.instances.exponential(n, seed), rounds, slow_rounds)


def draw(report: Report) -> None:
    comparison.draw_allocation(report, "exponential", 8)
