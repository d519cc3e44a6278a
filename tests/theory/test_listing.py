"""A run is the one that its algorithm, options and arithmetic give."""

import ast
import json
import random
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import cqk_analysis as cqk
from cqk_analysis.algorithms import ALGORITHMS
from cqk_analysis.instances import corollary1, dta_worst, example1, from_spec, uniform
from cqk_analysis.theory import transcription
from tests.theory.faulty import edited, run_with
from tests.theory.planting import plant

FORGED = Path(__file__).with_name("forged")
RIVALS = [name for name, each in ALGORITHMS.items() if not each.logs_events]


def listing(run):
    return cqk.verify(run)["listing"]


@pytest.mark.parametrize(
    ("name", "fault"),
    [
        ("scan-skips-five", "event 0 is add 6 (|S| = 2), where add 1 (|S| = 2) is due"),
        ("ndta-called-dta", "event 6 is add 7 (|S| = 8), where reset to 7 (|S| = 1) is due"),
        (
            "wrong-removal-order",
            "event 8 is remove 1 in pass 2 (|S| = 6), where remove 1 in pass 1",
        ),
        ("counts-only-with-events", "event 0 is add 1 (|S| = 2), where the end is due"),
    ],
)
def test_forged_files_are_caught(cli, name, fault):
    check = listing(cqk.load(FORGED / f"{name}.json"))
    assert (check.status, check.theorem) == ("violated", "Algorithm 1")
    assert fault in check.reason
    assert cli("verify", FORGED / f"{name}.json")[0] == 1


def hostile_problem(draw):
    """Ties, cancellation, and numbers at both ends of either float range."""
    n, reach = draw.randint(1, 9), draw.choice([0, 0, 30, 70, 126, 160, 1020, 1100])

    def number():
        return (
            draw.randint(1, 7)
            * cqk.core.rationals.exact(2) ** draw.choice([-reach, 0, reach])
            / draw.choice([1, 3])
        )

    w, b = [number() for _ in range(n)], [number() * draw.choice([-1, 1]) for _ in range(n)]
    problem = cqk.Problem(w, b, D=number())
    return cqk.Problem(w, b, c=problem.c) if draw.random() < 0.3 else problem


def test_honest_runs_pass_in_every_arithmetic_through_every_breakdown():
    breakdowns = Counter()
    for seed in range(800):
        draw = random.Random(seed)
        settings = (
            draw.choice(["dta", "ndta"]),
            draw.choice(["exact", "float64", "float32", "mp:2", "mp:7", "mp:53", "mp"]),
            draw.choice(["updated", "prior"]),
            draw.choice(["insertion", "reverse", "swap"]),
        )
        run = cqk.trace(hostile_problem(draw), *settings, counts_only=seed % 5 == 0)
        assert listing(run).status == "holds", (seed, listing(run))
        breakdowns.update([run.breakdown] if run.breakdown else [])
    for cause in (
        "S emptied",
        "division by zero",
        "overflow:",
        "overflows",
        "underflows",
        "D rounds",
    ):
        assert any(cause in each for each in breakdowns), cause


@pytest.mark.parametrize("n", [18, 19, 21, 200])
def test_a_run_that_went_wrong_in_float64_is_genuine_after_saving_too(n, tmp_path):
    cqk.save(cqk.trace(corollary1(n), "ndta", "float64"), path := tmp_path / "run.json")
    report = cqk.verify(cqk.load(path))
    assert (report["optimality"].status, report["listing"].status) == ("violated", "holds")


@pytest.mark.parametrize("algorithm", ["dta", "ndta", "newton", "median"])
@pytest.mark.parametrize("arithmetic", ["exact", "float64", "mp:80"])
@pytest.mark.parametrize("counts_only", [False, True])
def test_a_change_to_any_part_of_the_record_is_caught(algorithm, arithmetic, counts_only):
    run = cqk.trace(uniform(30), algorithm, arithmetic, counts_only=counts_only)
    assert listing(run).status == "holds"
    changes = [
        {"counts": replace(run.counts, **{name: count + 1})}
        for name, count in vars(run.counts).items()
    ]
    changes += [
        {"tau": run.tau + 1},
        {"initial_tau": run.initial_tau + 1},
        {"thresholds": [run.thresholds[0] + 1, *run.thresholds[1:]]},
        {"active_sizes": [run.active_sizes[0] - 3, *run.active_sizes[1:]]},
        {"support": run.support[1:]},
        {"breakdown": "overflow"},
    ]
    for change in changes:
        assert listing(replace(run, **change)).status == "violated", change


@pytest.mark.parametrize("algorithm", ["dta", "newton"])
def test_a_forged_count_of_comparisons_is_caught(algorithm, tmp_path):
    cqk.save(run := cqk.trace(uniform(30), algorithm), path := tmp_path / "run.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"comparisons": 5}))
    assert f"comparisons is 5, where {run.comparisons} is due" in listing(cqk.load(path)).reason


@pytest.mark.parametrize(
    "label",
    [
        {"reset_rule": "prior"},
        {"removal_order": "swap"},
        {"algorithm": "ndta"},
        {"arithmetic": "mp:90"},
    ],
)
def test_a_mislabelled_file_is_caught(label, tmp_path):
    cqk.save(cqk.trace(example1(5, 7)), path := tmp_path / "run.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | label))
    assert listing(cqk.load(path)).status == "violated"


def test_the_last_bit_of_a_float_counts():
    run = cqk.trace(uniform(30), "dta", "float64")
    report = cqk.verify(edited(run, 3, tau=np.nextafter(run.events[3].tau, 0)))
    assert (report["invariant"].status, report["listing"].status) == ("holds", "violated")


def test_long_fractions_are_compared_and_shown_unscaled():
    run = cqk.trace(dta_worst(70))
    assert cqk.verify(run).ok
    report = cqk.verify(edited(run, 3, tau=7))
    assert "tau after event 3 is 7, where ~-0.2" in report["listing"].reason
    assert (report["invariant"].status, report["invariant"].right) == ("violated", 1)


def test_a_faulty_variant_that_gets_the_right_answer_is_caught():
    report = cqk.verify(run_with(cqk.Problem([1] * 6, [0, 1, 0, 1, 0, 1], D=3), "resets at size 4"))
    assert [check.name for check in report if check.status == "violated"][-1] == "listing"


@pytest.mark.parametrize(
    ("name", "right", "wrong", "problem"),
    [
        ("dta", "> rho", ">= rho", cqk.Problem([1, 1], [0, 1], D=1)),
        ("dta", "tau if prior else updated", "tau", cqk.Problem([1, 1], [0, 0], D=1)),
        ("ndta", "b[i] > tau", "b[i] >= tau", cqk.Problem([1, 1], [1, 0], D=1)),
        ("ndta", "b[i] <= tau", "b[i] < tau", cqk.Problem([1, 1], [0, 1], D=1)),
    ],
)
def test_a_bug_in_the_kernel_is_caught_though_the_answer_is_right(
    monkeypatch, name, right, wrong, problem
):
    assert cqk.verify(cqk.trace(problem, name)).ok
    plant(monkeypatch, name, right, wrong)
    report = cqk.verify(cqk.trace(problem, name))
    assert (report["optimality"].status, report["listing"].status) == ("holds", "violated")


def test_the_transcription_takes_nothing_from_the_algorithms():
    nodes = ast.walk(ast.parse(Path(transcription.__file__).read_text(encoding="utf-8")))
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    ours = {name.split(".")[1] for name in modules if name.startswith("cqk_analysis")}
    assert ours == {"arithmetic", "core", "problem"}  # none of which may import the algorithms


@pytest.mark.parametrize("name", RIVALS)
def test_a_rival_is_run_again_and_the_verdict_says_so(name):
    report = cqk.verify(cqk.trace(uniform(30), name))
    assert report["listing"].status == "holds"
    assert "a rerun of the same code" in report["listing"].reason
    assert ("one seed" in report.scope) == (name in ("median", "sort"))


def on_another_machine(problem, name, arithmetic):
    """Reversing the elements reverses the order of every sum, and changes nothing else."""
    other = cqk.Problem(problem.w[::-1], problem.b[::-1], **{problem.given: problem.right_side})
    run = cqk.trace(other, name, arithmetic)
    return replace(run, problem=problem, support=np.sort(problem.n - 1 - run.support))


@pytest.mark.parametrize("name", ["newton", "secant", "wmva", "variable-fixing", "fpa2"])
def test_a_rivals_floats_from_another_machine_are_not_called_forged(name):
    reasons = []
    for spec in ("uniform:300", "exponential:200", "sensor:100", "dta-worst:25", "corollary1:25"):
        run = on_another_machine(from_spec(spec), name, "float64")
        assert listing(run).status != "violated", (spec, listing(run))
        reasons.append(listing(run).reason)
    assert any("differ by rounding" in reason for reason in reasons)


def test_other_last_bits_do_not_excuse_a_forged_count():
    run = on_another_machine(uniform(300), "newton", "float64")
    assert listing(replace(run, counts=replace(run.counts, examined=1))).status == "violated"


def test_an_iteration_more_at_the_answer_cannot_be_judged():
    run = cqk.trace(uniform(300), "newton", "float64")
    size, counts = run.active_sizes[-1], run.counts
    longer = replace(
        run,
        active_sizes=[*run.active_sizes, size],
        thresholds=[*run.thresholds, run.tau],
        counts=replace(counts, passes=counts.passes + 1, examined=counts.examined + size),
    )
    assert listing(longer).status == "not applicable"
    assert "a decision that rounding can tip" in listing(longer).reason
