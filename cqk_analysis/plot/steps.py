"""Step counts against n: the separation between DTA and NDTA."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from cqk_analysis.algorithms import Algorithm
from cqk_analysis.errors import InputError
from cqk_analysis.instances import family_named
from cqk_analysis.plot.style import COLOURS, MARKERS, axes_or_new, literal
from cqk_analysis.tracing import Trace

_FLOAT_MARKERS = {"float64": "x", "float32": "+"}


def step_counts(runs: Iterable[Trace], family: str | None = None, ax: Axes | None = None) -> Axes:
    """Steps against n on log-log axes, one series for each algorithm and arithmetic.

    A run's steps are the n elements that it reads plus those that its removal step examines. With
    the name of the `family` that the runs come from, its closed forms are drawn as lines. A run
    that broke down before its removal step has no count and is left out.
    """
    series: dict[tuple[Algorithm, str], list[tuple[int, int]]] = {}
    for run in runs:
        if run.counts.passes:
            key = (run.definition, run.arithmetic.partition(":")[0])
            series.setdefault(key, []).append((run.problem.n, run.problem.n + run.counts.examined))
    if not series:
        raise InputError("step_counts needs at least one run that reached its removal step")
    known = family_named(family) if family else None
    ax = axes_or_new(ax)
    for place, algorithm in enumerate(dict.fromkeys(name for name, _ in series)):
        label, colour = literal(algorithm.title), COLOURS[place % len(COLOURS)]
        own = {kind: points for (name, kind), points in series.items() if name == algorithm}
        if known and known.counts and algorithm.listing and not algorithm.options.chosen:
            measured = [n for points in own.values() for n, _ in points]
            between = np.geomspace(min(measured), max(measured), 200).round().astype(int)
            sizes = sorted({*measured, *between.tolist()})
            steps = [n + known.counts(*known.shape(n), algorithm.name).examined for n in sizes]
            ax.plot(sizes, steps, color=colour, lw=1.2, label=f"{label}, closed form")
        for kind, points in own.items():
            style: dict[str, Any] = {"marker": MARKERS[place % len(MARKERS)], "ls": "", "ms": 6}
            if kind in _FLOAT_MARKERS:
                style = {"marker": _FLOAT_MARKERS[kind], "ls": ":", "lw": 1, "ms": 4}
            name = "mpmath" if kind == "mp" else kind
            xs, ys = zip(*sorted(points), strict=True)
            ax.plot(xs, ys, color=colour, mfc="none", label=f"{label}, {name}", **style)
    ax.set(xscale="log", yscale="log", xlabel="$n$", ylabel="steps: $n$ read + examined")
    if known:
        ax.set_title(known.label)
    ax.grid(color="0.92")
    ax.legend(frameon=False, fontsize="small")
    return ax
