"""Shuffling does not help: DTA on random orders of `dta_worst`, against the exact expectation."""

from statistics import fmean, stdev

import cqk_analysis as cqk
from cqk_analysis.instances import dta_worst_counts, shuffled_dta_worst_examined
from cqk_analysis.plot.style import BLUE, GREY, VERMILION
from experiments.harness import Case, Report, Row, Scale


def plan(scale: Scale) -> list[Case]:
    """Sizes that double."""
    sizes = scale.pick(reduced=6, committed=7, full=8)
    draws = scale.pick(reduced=50, committed=200, full=1000)
    return [{"n": 5 * 2**step, "draws": draws} for step in range(sizes)]


def measure(n: int, draws: int) -> list[Row]:
    """The mean cost of exact DTA over seeded shuffles, with its standard error."""
    problem = cqk.instances.dta_worst(n)
    shuffles = (cqk.instances.shuffled(problem, seed) for seed in range(draws))
    costs = [cqk.trace(each, "dta", counts_only=True).counts.examined for each in shuffles]
    error = round(stdev(costs) / draws**0.5, 2)
    return [{"least": min(costs), "mean": round(fmean(costs), 2), "standard error": error}]


def draw(report: Report) -> None:
    """Each cost as a share of n squared."""
    rows, ax = report.rows, cqk.plot.axes_or_new(None)
    sizes = range(rows[0]["n"], rows[-1]["n"] + 1)
    as_built = [dta_worst_counts(n, "dta").examined / n**2 for n in sizes]
    expected = [float(shuffled_dta_worst_examined(n)) / n**2 for n in sizes]
    ax.plot(sizes, as_built, color=GREY, ls="--", label="in the worst order")
    ax.plot(sizes, expected, color=BLUE, label="shuffled: the exact expectation")
    ax.errorbar(
        [row["n"] for row in rows],
        [row["mean"] / row["n"] ** 2 for row in rows],
        [2 * row["standard error"] / row["n"] ** 2 for row in rows],
        fmt="o",
        color=VERMILION,
        ms=4,
        label=f"shuffled: mean of {rows[0]['draws']} runs, with 2 standard errors",
    )
    ax.set(xscale="log", xlabel="$n$", ylabel="examined / $n^2$", title="DTA on dta-worst")
    ax.set(ylim=(0, 0.6), yticks=[0, 0.125, 0.25, 0.375, 0.5])
    ax.grid(color="0.92")
    ax.legend(frameon=False, loc="lower left")
    report.figure(ax)
    table = [
        row | {"exact mean": round(float(shuffled_dta_worst_examined(row["n"])), 2)} for row in rows
    ]
    report.table(table, "Elements that exact DTA examines on random orders of dta-worst.")
