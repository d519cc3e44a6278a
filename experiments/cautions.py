"""The numbers behind the numbered points in docs/reproduction.md."""

import math
from collections.abc import Iterator
from itertools import pairwise
from statistics import fmean

import cqk_analysis as cqk
from cqk_analysis.instances import corollary1, example1, exponential, from_spec, uniform
from experiments.harness import Case, Report, Row, Scale

Findings = Iterator[tuple[str, object]]
_ORDERS = ("insertion", "reverse", "swap")


def reset_rules() -> Findings:
    for rule in ("updated", "prior"):
        counts = cqk.trace(example1(40, 10), reset_rule=rule).counts
        yield f"example1:40,10, {rule}: resets, examined", f"{counts.resets}, {counts.examined}"


def no_reset_lemma() -> Findings:
    problems = [uniform(n, seed) for n in (2, 4, 8, 16) for seed in range(250)]
    covered = [p for p in problems if p.b.max() - p.b.min() < p.D / p.w.max()]
    yield "uniform instances with n <= 16 and b_max - b_min < D / w_max", len(covered)
    for rule in ("updated", "prior"):
        resets = (cqk.trace(p, reset_rule=rule).counts.resets for p in covered)
        yield f"their resets, {rule}", sum(resets)


def n0() -> Findings:
    yield "N0, exact", cqk.theory.reset_constants(10, 25, 1, 15, "0.6").n0
    yield "N0, in float64", math.floor(14 / ((1 - 0.6) * 10 * 1 * (1 / 25 - 1 / 30)))


def removal_order() -> Findings:
    for order in _ORDERS:
        run = cqk.trace(corollary1(100), "ndta", removal_order=order)
        yield f"NDTA on corollary1:100, {order}: examined", run.counts.examined


def theorem7_proof() -> Findings:
    for name in ("dta", "ndta"):
        events = [event for event in cqk.trace(example1(40, 10), name).events if event.pass_number]
        first = min(event.pass_number for event in events if event.index >= 40)
        together = [event.index for event in events if event.pass_number == first]
        yield f"{name} on example1:40,10: indices that leave with the suffix's first", str(together)


def instability() -> Findings:
    for n in (12, 18, 19, 21):
        run = cqk.trace(corollary1(n), "ndta", "float64")
        yield f"NDTA on corollary1:{n} in float64: tau", run.breakdown or f"{run.tau:.3g}"
    problem = corollary1(21)
    by_c = cqk.Problem(problem.w, problem.b, c=problem.c)
    yield "the same at n = 21, given c", cqk.trace(by_c, "ndta", "float64").breakdown
    for n in (10, 19, 30, 100):
        yield f"bits that NDTA needs on corollary1:{n}", cqk.bits_needed(corollary1(n), "ndta")


def true_worst_case() -> Findings:
    for name in ("dta", "ndta"):
        found = [cqk.adversary.worst_case(name, n) for n in range(2, 8)]
        costs = [worst.cost if worst.exhaustive else None for worst in found]
        yield f"the most that {name} examines with unit weights, n = 2 to 7", str(costs)


def weight_ratio() -> Findings:
    run = cqk.trace(from_spec("growing-weights:30"), "ndta")
    yield "NDTA on growing-weights:30: examined", run.counts.examined
    yield "Theorem 8 on that run", cqk.verify(run)["gap-bound"].status


def gap_bound() -> Findings:
    for s in (5, 7):
        bound = cqk.theory.gap_bound(10**6, s, 10, 2.5, 14)
        yield f"the remark's bound for s = {s}", f"{float(bound):.4e}"
    for n in (8, 100):
        b = sorted(corollary1(n).b)
        gap = min(high - low for low, high in pairwise(b))
        ratio = cqk.theory.gap_bound(n, n // 2, 2, 1, b[-1] - b[0]) / gap
        yield f"corollary1:{n}, K = 2, s = n/2: bound / gap", f"10^{math.log10(ratio):.1f}"


def pass_counts() -> Findings:
    for build in (uniform, exponential):
        problems = [build(100_000, seed) for seed in range(40)]
        for order in _ORDERS:
            runs = (cqk.trace(p, "dta", "float64", removal_order=order) for p in problems)
            passes = fmean(run.counts.passes for run in runs)
            yield f"DTA's mean passes, 40 {build.__name__} instances of 100,000, {order}", passes


_POINTS = (
    reset_rules,
    removal_order,
    theorem7_proof,
    no_reset_lemma,
    n0,
    instability,
    true_worst_case,
    weight_ratio,
    gap_bound,
    pass_counts,
)


def plan(scale: Scale) -> list[Case]:
    return [{"point": number} for number in range(1, len(_POINTS) + 1)]


def measure(point: int) -> list[Row]:
    return [{"quantity": quantity, "value": value} for quantity, value in _POINTS[point - 1]()]


def draw(report: Report) -> None:
    caption = "Where the paper needs care (1 to 3) and what we add (4 to 10)."
    report.table(report.rows, caption)
