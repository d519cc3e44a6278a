"""What `verify` costs against the exact trace that it checks: `python -m benchmarks.verify`."""

import copy
import time
from dataclasses import replace
from functools import partial

import cqk_analysis as cqk
from benchmarks.harness import medians, report

_MOST_TIMES_THE_TRACE = 10
_MOST_DRIFT = 1.5
"""Growing in step: at ten times the events, the ratio to the trace grows by at most this."""

_CASES = (
    # An algorithm, the instance with the target, and one with a tenth or ten times its events.
    ("ndta", "corollary1:500", "corollary1:5000"),
    ("dta", "uniform:100000", "uniform:10000"),
    ("dta", "corollary1:500", None),  # one event at every size
)


def main() -> None:
    """Print each ratio beside its target."""
    for algorithm, targeted, other in _CASES:
        ratios = {}
        for spec in filter(None, (targeted, other)):
            events, ratio = _verify_over_trace(spec, algorithm)
            ratios[events] = ratio
            what = f"verify / exact trace, {algorithm} on {spec} (events: {events:,})"
            report(what, ratio, at_most=_MOST_TIMES_THE_TRACE if spec == targeted else None)
        if other:
            drift = ratios[max(ratios)] / ratios[min(ratios)]
            report("growth of that ratio at ten times the events", drift, at_most=_MOST_DRIFT)
    _longest_numbers("dta-worst:5000")


def _longest_numbers(spec: str) -> None:
    """Timed once, because the trace takes many seconds."""
    problem, start = cqk.instances.from_spec(spec), time.perf_counter()
    run, traced = cqk.trace(problem), time.perf_counter()
    _verify(run)
    tracing, verifying = traced - start, time.perf_counter() - traced
    what = f"verify / exact trace, dta on {spec} (events: {len(run.events):,})"
    report(what, verifying / tracing, at_most=1, aside=f"{verifying:.1f} s / {tracing:.1f} s")


def _verify(run: cqk.Trace) -> None:
    # On a copy, or the problem would keep its rationals from one call to the next.
    if not cqk.verify(replace(run, problem=copy.copy(run.problem))).ok:
        raise cqk.SolveError(f"a check is violated on {run!r}")


def _verify_over_trace(spec: str, algorithm: str) -> tuple[int, float]:
    problem = cqk.instances.from_spec(spec)
    run = cqk.trace(problem, algorithm)
    tracing = partial(cqk.trace, problem, algorithm)
    seconds = medians({"trace": tracing, "verify": partial(_verify, run)}, rounds=3)
    return len(run.events), seconds["verify"] / seconds["trace"]


if __name__ == "__main__":
    main()
