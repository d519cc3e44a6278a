"""What `verify` asks of a user's function, and what it does not."""

import itertools
import json
from dataclasses import replace

import pytest

import cqk_analysis as cqk
from cqk_analysis.instances import corollary1, dta_worst, uniform


def plain(w, b, D):
    order, W, excess = sorted(range(len(b)), key=lambda i: -b[i]), 0, -D
    return max((excess := excess + w[i] * b[i]) / (W := W + w[i]) for i in order)


def backwards(w, b, D, log, most_a_pass=None, error=0):
    """Everything enters, last element first, so tau may fall. A tie stays in S."""
    S, W, excess = [], 0, -D
    for i in reversed(range(len(b))):
        S, W, excess = [*S, i], W + w[i], excess + w[i] * b[i]
        log.add(i, excess / W + error)
    while True:
        log.begin_pass()
        leaving = sorted((i for i in S if b[i] < excess / W), key=b.__getitem__)[:most_a_pass]
        if not leaving:
            return excess / W
        for i in leaving:
            S.remove(i)
            W, excess = W - w[i], excess - w[i] * b[i]
            log.remove(i, excess / W)


def statuses(run):
    return {check.name: check.status for check in cqk.verify(run)}


def holding(run):
    assert cqk.verify(run).ok
    return {name for name, status in statuses(run).items() if status == "holds"}


@pytest.mark.parametrize("arithmetic", ["exact", "float64", "float32", "mp"])
def test_a_plain_function_is_judged_on_its_answer_and_run_again(arithmetic):
    run = cqk.trace(uniform(20), plain, arithmetic)
    assert holding(run) == {"optimality", "equivalence", "nonnegativity", "listing"}
    wrong = statuses(cqk.trace(uniform(20), lambda w, b, D: max(b) - D, arithmetic))
    assert (wrong["optimality"], wrong["listing"]) == ("violated", "holds")


@pytest.mark.parametrize("arithmetic", ["exact", "float64", "mp"])
def test_a_log_gets_the_invariant_and_the_gap_bound_from_any_start(arithmetic):
    run = cqk.trace(dta_worst(9), backwards, arithmetic)
    assert run.start == 8
    assert holding(run) == {"optimality", "equivalence", "invariant", "gap-bound", "listing"}
    assert "Theorem" not in cqk.verify(run)["invariant"].theorem


def test_it_is_not_held_to_the_papers_steps_or_credited_with_its_theorems():
    assert "invariant" in holding(cqk.trace(cqk.Problem([1, 1, 1], [-5, 0, 1], D=1), backwards))
    assert "separation" not in holding(cqk.trace(corollary1(8), backwards))
    named = cqk.algorithm(backwards, name="dta")
    assert not {"no-reset", "no-reset-lemma"} & holding(cqk.trace(uniform(600), named))


def test_passes_that_leave_elements_behind_are_outside_theorem_8():
    def slow(w, b, D, log):
        return backwards(w, b, D, log, most_a_pass=1)

    report = cqk.verify(cqk.trace(cqk.Problem([1] * 30, range(30), D=1), slow))
    assert report.ok
    assert "remove every b <= tau" in report["gap-bound"].reason


@pytest.mark.parametrize("error", [1, float("inf")])
def test_a_wrong_threshold_in_the_log_breaks_the_invariant(error):
    run = cqk.trace(dta_worst(9), lambda w, b, D, log: backwards(w, b, D, log, error=error))
    found = statuses(run)
    assert (found["optimality"], found["invariant"]) == ("holds", "violated")


def test_a_forged_comparison_is_caught():
    run = cqk.trace(uniform(9), plain)
    first, *rest = run.decisions
    for change in (
        {"kept": (first._replace(outcome=not first.outcome), *rest)},
        {"checksums": (1,)},
    ):
        forged = replace(run, decisions=replace(run.decisions, **change))
        assert statuses(forged)["listing"] == "violated"


def test_a_run_that_raised_is_a_verdict_that_names_the_line():
    def divides(w, b, D):
        return D / (b[0] - b[0])

    report = cqk.verify(cqk.trace(uniform(5), divides))
    assert (report["optimality"].status, report["listing"].status) == ("violated", "holds")
    assert "ZeroDivisionError" in report["optimality"].reason
    assert f"line {divides.__code__.co_firstlineno + 1}" in report["optimality"].reason


def test_a_function_that_does_not_repeat_itself_is_not_called_forged():
    calls = itertools.count(1)

    def restless(w, b, D):
        for _ in range(next(calls)):
            max(b)
        return plain(w, b, D)

    report = cqk.verify(cqk.trace(uniform(5), restless))
    assert report.ok
    assert "a function that repeats itself" in report["listing"].reason


@pytest.mark.parametrize("function", [plain, backwards])
def test_a_saved_run_is_checked_without_its_function(function, tmp_path):
    cqk.save(run := cqk.trace(dta_worst(9), function), path := tmp_path / "run.json")
    assert statuses(cqk.load(path)) == statuses(run) | {"listing": "not applicable"}
    assert "never runs code" in cqk.verify(cqk.load(path))["listing"].reason
    document = json.loads(path.read_text())
    document["counts"]["examined"] = 1
    path.write_text(json.dumps(document))
    assert statuses(cqk.load(path))["listing"] == "violated"
