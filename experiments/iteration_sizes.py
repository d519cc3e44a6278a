"""Table 6: |S| after each iteration of the five methods that keep an active set."""

import cqk_analysis as cqk
from cqk_analysis.plot import COLOURS, MARKERS, axes_or_new
from experiments.harness import Case, Report, Row, Scale
from experiments.harness.paper import exponential_with_support, label, published

_METHODS = ("ndta", "dta", "wmva", "variable-fixing", "newton")


def plan(scale: Scale) -> list[Case]:
    return [{"n": 1_000_000, "seed": 0, "support": published("iteration_sizes")[-1]["newton"]}]


def measure(n: int, seed: int, support: int) -> list[Row]:
    problem = exponential_with_support(n, seed, support)
    runs = (cqk.trace(problem, method, "float64", counts_only=True) for method in _METHODS)
    return [{"method": r.algorithm, "sizes": [*r.active_sizes, len(r.support)]} for r in runs]


def draw(report: Report) -> None:
    import matplotlib.pyplot as plt

    ours = {label(row["method"]): row["sizes"] for row in report.rows}
    paper = published("iteration_sizes")
    theirs = {label(name): [row[name] for row in paper if row[name]] for name in _METHODS}
    columns = ours | {f"paper {name}": sizes for name, sizes in theirs.items()}
    table = [
        {"iteration": k} | {name: sizes[k] for name, sizes in columns.items() if k < len(sizes)}
        for k in range(max(map(len, columns.values())))
    ]
    report.table(
        table,
        f"Table 6: the size of S after each iteration, on exponential data of size "
        f"{report.rows[0]['n']:,} with the D that gives the paper's final size.",
    )

    figure = plt.figure(figsize=(9, 3.6), layout="constrained")
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for ax, title, series in zip(panels, ("Published", "Measured"), (theirs, ours), strict=True):
        for place, (name, sizes) in enumerate(series.items()):
            style = {"color": COLOURS[place], "marker": MARKERS[place], "ms": 11 - 2 * place}
            ax.plot([size / 1e3 for size in sizes], mfc="none", lw=1, label=name, **style)
        axes_or_new(ax).set(title=title, xlabel="iteration", ylabel="$|S|$ in thousands")
    panels[1].legend(frameon=False)
    report.figure(figure)
