"""A sweep: a count against n, with the law fitted to each series."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from cqk_analysis.errors import InputError
from cqk_analysis.plot.style import COLOURS, MARKERS, axes_or_new, literal
from cqk_analysis.tracing import Polynomial, PowerLaw, Series, Sweep

_MOST_SERIES_INSIDE = 4


def growth(result: Sweep, count: str | None = None, ax: Axes | None = None) -> Axes:
    """`count` against n on log-log axes: a mark for each run that did not break down.

    An exact polynomial is a solid line, and a power law a dashed one. If a count is 0, the
    vertical axis is linear below 1. `count` is by default the sweep's `usual_count`.
    """
    if not isinstance(result, Sweep):
        raise InputError(f"expected the result of sweep(...), not {type(result).__name__}")
    count = result.usual_count if count is None else count
    drawn = [series for series in result.growth(count) if series.sizes]
    if not drawn:
        raise InputError(
            f"there is nothing to plot: no run reached its end with a count of {count}"
        )
    is_crowded = len(drawn) > _MOST_SERIES_INSIDE
    ax = axes_or_new(ax, (9.5, max(4.6, 0.21 * len(drawn))) if is_crowded else (6.4, 4.6))
    handles = [_draw(ax, *each) for each in zip(drawn, cycle(COLOURS), cycle(MARKERS))]
    title, names = _names(result, drawn)
    ax.set(xscale="log", yscale="log", xlabel="$n$", ylabel=count, title=literal(title))
    if not all(min(series.counts) for series in drawn):
        ax.set_yscale("symlog", linthresh=1, linscale=0.4)
        ax.set_ylim(-0.2, 1.5 * max(1, *(max(series.counts) for series in drawn)))
    ax.grid(color="0.92")
    # The space keeps a name that starts with an underscore, which a legend would drop.
    labels = [
        f" {literal(name)}{formula(each.law)}" for name, each in zip(names, drawn, strict=True)
    ]
    legend = ax.legend(handles, labels, frameon=False, fontsize="small")
    if is_crowded:
        legend.set_loc("upper left")
        legend.set_bbox_to_anchor((1, 1))
    return ax


def _draw(ax: Axes, series: Series, colour: str, marker: str) -> Line2D:
    """Returns the legend's key."""
    ax.plot(series.sizes, series.counts, marker, color=colour, mfc="none", ms=5)
    style = ""
    if series.law:
        style = "-" if isinstance(series.law, Polynomial) else "--"
        between = np.geomspace(min(series.sizes), max(series.sizes), 100)
        sizes = sorted({*series.sizes, *map(round, between)})
        ax.plot(sizes, [float(series.law(n)) for n in sizes], style, color=colour, lw=1.2)
    return Line2D([], [], color=colour, marker=marker, mfc="none", ms=5, ls=style, lw=1.2)


def _names(result: Sweep, drawn: list[Series]) -> tuple[str, list[str]]:
    """A title with what all the series share, and a name for each with the rest."""
    parts = [(each.family, result.title_of(each), each.arithmetic) for each in drawn]
    shared = [len(set(column)) == 1 for column in zip(*parts, strict=True)]
    shared[1] &= not all(shared)  # a lone series still needs a name

    def joined(own: tuple[str, ...], wanted: bool) -> str:
        return ", ".join(part for part, same in zip(own, shared, strict=True) if same == wanted)

    return joined(parts[0], True), [joined(own, False) for own in parts]


def formula(law: Polynomial | PowerLaw | None) -> str:
    """What follows a name in a legend."""
    if not law:
        return ""
    if isinstance(law, Polynomial):
        return f": ${law}$"
    low, high = law.interval
    return rf": $\propto n^{{{law.exponent:z.2f} \pm {(high - low) / 2:.2f}}}$"
