"""What the page is told of the runs. All arithmetic is done here: a browser has only float64."""

from collections.abc import Iterable, Sequence

from cqk_analysis.algorithms.recorder import ACTION_NAMES
from cqk_analysis.core.rationals import Number
from cqk_analysis.errors import InputError
from cqk_analysis.plot.viewer.function_content import FunctionContent
from cqk_analysis.plot.viewer.scales import clearest, scales_for
from cqk_analysis.plot.viewer.spelling import spell
from cqk_analysis.tracing import Trace, first_divergence

MAX_ELEMENTS = 50_000
MAX_EXAMINED = 20_000_000


def page_content(
    runs: Sequence[Trace], title: str | None, labels: Iterable[object] | None
) -> dict[str, object]:
    """One or two runs as JSON values."""
    for run in runs:
        _require_viewable(run)
    has_function = any(run.definition.source for run in runs)
    if runs[0].logs_events != runs[-1].logs_events and not has_function:
        raise InputError(
            f"the steps of {runs[0].label} and {runs[1].label} cannot be set side by side: "
            "one tests an element at a time, and the other iterates"
        )
    problem, parted = runs[0].problem, first_divergence(*runs) if len(runs) == 2 else None
    names = None if labels is None else list(map(str, labels))
    if names is not None and len(names) != problem.n:
        raise InputError(f"labels has {len(names):,} entries for {problem.n:,} elements")
    functions = [FunctionContent(run) if _is_followed(run, has_function) else None for run in runs]
    levels = [
        each.levels if each else _thresholds(run) for run, each in zip(runs, functions, strict=True)
    ]
    every_level = [level for own in levels for level in own]
    answers = [run.tau for run in runs if not run.breakdown]
    shown, first_heights = [], None
    for run, function, own in zip(runs, functions, levels, strict=True):
        data = run.data  # the numbers as the run saw them
        scales = scales_for(data.b, every_level, answers)
        heights = {name: scale.heights(data.b) for name, scale in scales.items()}
        first_heights = first_heights or heights
        shown.append(
            {
                "label": run.label,
                "breakdown": run.breakdown,
                "w": None if run.problem.has_unit_weights else list(map(spell, data.w)),
                "b": list(map(spell, data.b)),
                "taus": list(map(spell, own)),
                "scales": {
                    name: {"b": heights[name], "taus": scale.heights(own), "ticks": scale.ticks()}
                    for name, scale in scales.items()
                },
                **(function.fields() if function else _steps(run)),
            }
        )
    return {
        "title": str(title or " against ".join(run.label for run in runs)),
        "facts": f"n = {problem.n:,}, {problem.given} = {spell(problem.right_side)}",
        "labels": names,
        "scale": clearest(first_heights or {}),
        "runs": shown,
        "divergence": parted.step if parted else None,
        "divergesInComparisons": has_function and not all(run.logs_events for run in runs),
    }


def require_room(n: int, label: str, examined: int = 0) -> None:
    """Refuse a run that is too large for the viewer. It can be asked before the run has ended."""
    if n > MAX_ELEMENTS:
        raise InputError(
            f"the viewer's limit is {MAX_ELEMENTS:,} elements, and n = {n:,}: plot the run instead"
        )
    if examined > MAX_EXAMINED:
        raise InputError(
            f"the viewer's limit is {MAX_EXAMINED:,} elements examined, and {label} "
            f"examines {examined:,} or more: plot the run instead"
        )


def _is_followed(run: Trace, has_function: bool) -> bool:
    """Whether its steps are its comparisons. The page knows a listing's steps by itself."""
    return not run.definition.listing and (has_function or run.logs_events)


def _require_viewable(run: Trace) -> None:
    if not isinstance(run, Trace):
        raise InputError(f"the viewer shows what trace() returns, not {type(run).__name__}")
    require_room(run.problem.n, run.label, run.counts.examined if run.definition.listing else 0)
    if run.logs_events:
        run.require_events("the viewer")


def _thresholds(run: Trace) -> list[Number]:
    """Every value that tau takes, in order."""
    return [run.initial_tau, *run.events.taus] if run.logs_events else [*run.thresholds, run.tau]


def _steps(run: Trace) -> dict[str, object]:
    """What the page needs to replay a listing, or a rival's iterations."""
    if not (listing := run.definition.listing):
        return {"sizes": [*run.active_sizes, len(run.support)]}
    return {
        "resets": listing.resets,
        "resetRule": run.reset_rule,
        "removalOrder": run.removal_order,
        "passes": run.counts.passes,
        "events": {
            "kinds": [ACTION_NAMES[action] for action in run.events.actions.tolist()],
            "elements": run.events.indices.tolist(),
            "passes": run.events.pass_numbers.tolist(),
        },
    }
