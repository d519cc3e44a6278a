"""What the page is told of the runs. All arithmetic is done here: a browser has only float64."""

from collections.abc import Iterable, Sequence
from typing import Any

from cqk_analysis.algorithms.recorder import ADDED, RECALLED, REMOVED, RESET
from cqk_analysis.arithmetic import Arithmetic
from cqk_analysis.core.rationals import Number
from cqk_analysis.errors import InputError
from cqk_analysis.plot.viewer.scales import clearest, scales_for
from cqk_analysis.plot.viewer.spelling import spell
from cqk_analysis.tracing import Trace, first_divergence

MAX_ELEMENTS = 50_000
MAX_EXAMINED = 20_000_000

_KINDS = {ADDED: "add", RESET: "reset", RECALLED: "recall", REMOVED: "remove"}


def page_content(
    runs: Sequence[Trace], title: str | None, labels: Iterable[object] | None
) -> dict[str, Any]:
    """One or two runs as JSON values."""
    for run in runs:
        _require_viewable(run)
    if runs[0].logs_events != runs[-1].logs_events:
        raise InputError(
            f"the steps of {runs[0].label} and {runs[1].label} cannot be set side by side: "
            "one tests an element at a time, and the other iterates"
        )
    problem, parted = runs[0].problem, first_divergence(*runs) if len(runs) == 2 else None
    names = None if labels is None else list(map(str, labels))
    if names is not None and len(names) != problem.n:
        raise InputError(f"labels has {len(names):,} entries for {problem.n:,} elements")
    shown = [_run_content(run, runs) for run in runs]
    return {
        "title": str(title or " against ".join(run.label for run in runs)),
        "facts": f"n = {problem.n:,}, {problem.given} = {spell(problem.right_side)}",
        "labels": names,
        "scale": clearest({name: scale["b"] for name, scale in shown[0]["scales"].items()}),
        "runs": shown,
        "divergence": parted.step if parted else None,
    }


def _require_viewable(run: Trace) -> None:
    if not isinstance(run, Trace):
        raise InputError(f"the viewer shows what trace() returns, not {type(run).__name__}")
    if run.problem.n > MAX_ELEMENTS:
        raise InputError(
            f"the viewer's limit is {MAX_ELEMENTS:,} elements, and n = {run.problem.n:,}: "
            "plot the run instead"
        )
    if run.logs_events:
        run.require_events("the viewer")
        if run.counts.examined > MAX_EXAMINED:
            raise InputError(
                f"the viewer's limit is {MAX_EXAMINED:,} elements examined, and {run.label} "
                f"examined {run.counts.examined:,}: plot the run instead"
            )


def _thresholds(run: Trace) -> list[Number]:
    """Every value that tau takes, in order."""
    return [run.initial_tau, *run.events.taus] if run.logs_events else [*run.thresholds, run.tau]


def _run_content(run: Trace, runs: Sequence[Trace]) -> dict[str, Any]:
    arithmetic = Arithmetic.named(run.arithmetic)
    w, b = arithmetic.vector(run.problem.w), arithmetic.vector(run.problem.b)  # as the run saw them
    taus = _thresholds(run)
    every_tau = [tau for each in runs for tau in _thresholds(each)]
    scales = scales_for(b, every_tau, [each.tau for each in runs if not each.breakdown])
    content = {
        "label": run.label,
        "breakdown": run.breakdown,
        "w": None if (run.problem.w == 1).all() else list(map(spell, w)),
        "b": list(map(spell, b)),
        "taus": list(map(spell, taus)),
        "scales": {
            name: {"b": scale.heights(b), "taus": scale.heights(taus), "ticks": scale.ticks()}
            for name, scale in scales.items()
        },
    }
    if not run.logs_events:
        return {**content, "sizes": [*run.active_sizes, len(run.support)]}
    return {
        **content,
        "algorithm": run.algorithm,
        "resetRule": run.reset_rule,
        "removalOrder": run.removal_order,
        "passes": run.counts.passes,
        "events": {
            "kinds": [_KINDS[action] for action in run.events.actions.tolist()],
            "elements": run.events.indices.tolist(),
            "passes": run.events.pass_numbers.tolist(),
        },
    }
