"""What the adversary found: the worst cost against n."""

from collections.abc import Iterable
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from cqk_analysis.errors import InputError
from cqk_analysis.plot.style import COLOURS, GREY, MARKERS, axes_or_new, literal

if TYPE_CHECKING:
    from cqk_analysis.adversary import WorstCase


def worst_cases(results: "WorstCase | Iterable[WorstCase]", ax: Axes | None = None) -> Axes:
    """Cost against n, with a line for each algorithm and n(n+1)/2 for scale.

    A filled mark is a proved maximum. A hollow one is the best found, and so a lower bound.
    """
    series: dict[str, list[WorstCase]] = {}
    for result in results if isinstance(results, Iterable) else [results]:
        series.setdefault(result.label, []).append(result)
    if not series:
        raise InputError("there are no worst cases to plot")
    ax = axes_or_new(ax)
    handles = []
    for found, colour, marker in zip(series.values(), cycle(COLOURS), cycle(MARKERS)):
        found.sort(key=lambda result: result.problem.n)
        n, cost, proved = np.array([(r.problem.n, r.cost, r.exhaustive) for r in found]).T
        handles += ax.plot(n, cost, color=colour, marker=marker, lw=1.2)
        ax.plot(n[proved == 0], cost[proved == 0], marker, color=colour, mfc="white")
    labels = list(map(literal, series))
    sizes = [result.problem.n for found in series.values() for result in found]
    grid = np.linspace(min(sizes), max(sizes), 100)
    handles += ax.plot(grid, grid * (grid + 1) / 2, "--", color=GREY, lw=1, zorder=1)
    labels.append("$n(n+1)/2$")
    if not all(result.exhaustive for found in series.values() for result in found):
        handles += ax.plot([], [], "o", color=GREY, mfc="white")
        labels.append("best found, not proved")
    # Set afterwards, because a legend drops a label such as "_my_function" that it is given.
    legend = ax.legend(handles, ["label"] * len(handles), frameon=False, loc="upper left")
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set_text(label)
    ax.set(xlabel="$n$", ylabel="worst cost", ylim=(0, None))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(
            MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)
        )
    return ax
