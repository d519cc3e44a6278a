"""What `verify` costs against the exact trace that it checks: `python -m benchmarks.verify`."""

import copy
from dataclasses import replace
from functools import partial

import cqk_analysis as cqk
from benchmarks.harness import medians, report

_MOST_TIMES_THE_TRACE = 10
_MOST_DRIFT = 1.5
"""Growing in step: at ten times the events, the ratio to the trace grows by at most this."""

_CASES = (
    # A smaller and a larger instance, and which of the two has the target.
    ("corollary1:500", "corollary1:5000", "ndta", 0),
    ("corollary1:500", "corollary1:5000", "dta", 0),
    ("uniform:10000", "uniform:100000", "dta", 1),
)


def main() -> None:
    """Print each ratio beside its target."""
    for *specs, algorithm, targeted in _CASES:
        ratios = [_verify_over_trace(spec, algorithm) for spec in specs]
        for place, (spec, ratio) in enumerate(zip(specs, ratios, strict=True)):
            limit = _MOST_TIMES_THE_TRACE if place == targeted else None
            report(f"verify / exact trace, {algorithm} on {spec}", ratio, at_most=limit)
        what = f"that ratio, {specs[1]} / {specs[0]}"
        report(what, ratios[1] / ratios[0], at_most=_MOST_DRIFT)


def _verify_over_trace(spec: str, algorithm: str) -> float:
    problem = cqk.instances.from_spec(spec)
    run = cqk.trace(problem, algorithm)

    def verify() -> None:
        # On a copy, or the problem would keep its rationals from one call to the next.
        if not cqk.verify(replace(run, problem=copy.copy(problem))).ok:
            raise cqk.SolveError(f"a check is violated on {spec}")

    seconds = medians({"trace": partial(cqk.trace, problem, algorithm), "verify": verify}, rounds=3)
    return seconds["verify"] / seconds["trace"]


if __name__ == "__main__":
    main()
