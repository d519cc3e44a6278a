"""What is saved comes back as it was."""

import csv
import json
from dataclasses import fields
from fractions import Fraction

import mpmath
import numpy as np
import pytest

import cqk_analysis as cqk
from cqk_analysis.algorithms import ALGORITHMS
from cqk_analysis.formats import limits
from cqk_analysis.instances import corollary1, example1, uniform

with mpmath.workprec(300):
    PRECISE = cqk.Problem([1, mpmath.pi + 0], [mpmath.sqrt(2), mpmath.mpf(2) ** -9000], D=1)

PROBLEMS = {
    "rationals": example1(4, 6),
    "floats": uniform(20),
    "extreme floats": cqk.Problem([5e-324, 1e308], [-0.0, 1.7e308], D=0.1),
    "float32": cqk.Problem(np.ones(2, "f4"), np.array([0.1, 3], "f4"), c="1/3"),
    "mixed": cqk.Problem(np.array([1, 2**62 + 1]), [0.1, 0.2], D=Fraction(1, 3)),
    "mpmath": PRECISE,
}


@pytest.mark.parametrize("suffix", ["json", "csv", "tsv", "npz"])
@pytest.mark.parametrize("name", PROBLEMS)
def test_problems(tmp_path, monkeypatch, name, suffix):
    monkeypatch.setattr(limits, "EXACT_ROWS", 1)  # ours are never rounded, however long
    problem, path = PROBLEMS[name], tmp_path / f"p.{suffix}"
    cqk.save(problem, path)
    loaded = cqk.load(path)
    assert loaded == problem
    assert (loaded.b.dtype.kind == "f") == (problem.b.dtype.kind == "f")
    assert type(loaded.right_side) is type(problem.right_side)


def assert_same(run, other):
    for field in fields(run):
        ours, theirs = getattr(run, field.name), getattr(other, field.name)
        if field.name in ("problem", "counts"):
            assert ours == theirs
        else:  # a repr shows every digit and the type, and takes NaN for NaN
            listed = field.name in ("events", "support")
            assert repr(list(ours) if listed else ours) == repr(list(theirs) if listed else theirs)


def round_trip(run, folder):
    cqk.save(run, folder / "run.json")
    return cqk.load(folder / "run.json")


@pytest.mark.parametrize("arithmetic", ["exact", "mp:300", "mp:8", "float64", "float32"])
@pytest.mark.parametrize("problem", [example1(4, 6), corollary1(19), corollary1(200)], ids=repr)
def test_traces(tmp_path, problem, arithmetic):
    run = cqk.trace(problem, "ndta", arithmetic, removal_order="swap")
    assert_same(round_trip(run, tmp_path), run)


@pytest.mark.parametrize("counts_only", [False, True])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_traces_of_every_algorithm(tmp_path, algorithm, counts_only):
    run = cqk.trace(example1(4, 6), algorithm, counts_only=counts_only)
    assert_same(round_trip(run, tmp_path), run)


def test_numbers_past_pythons_limit_on_digits(tmp_path):
    run = cqk.trace(corollary1(2000))
    assert abs(run.problem.b[0]) > 10**4300
    loaded = round_trip(run, tmp_path)
    assert (loaded.problem, loaded.initial_tau) == (run.problem, run.initial_tau)


def test_a_saved_trace_is_verified_and_an_edited_one_fails(tmp_path):
    path = tmp_path / "run.json"
    assert cqk.verify(round_trip(cqk.trace(corollary1(8), "ndta"), tmp_path)).ok
    path.write_text(json.dumps({**json.loads(path.read_text()), "tau": "1/7"}))
    assert not cqk.verify(cqk.load(path)).ok


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"algorithm": "quick"}, "unknown algorithm"),
        ({"arithmetic": "mp"}, "unknown arithmetic"),
        ({"tau": None}, "tau is null"),
        ({"counts": {}}, "counts has no key additions"),
        ({"support": [6]}, r"support\[0\] is '6'"),
        ({"thresholds": []}, "one entry for each pass"),
        ({"events": [3]}, r"events\[0\].kind is null"),
        ({"problem": []}, "problem must be an object"),
    ],
)
def test_a_malformed_trace_is_refused(tmp_path, change, cause):
    path = tmp_path / "run.json"
    cqk.save(cqk.trace(corollary1(6)), path)
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(cqk.InputError, match=rf"run\.json.*{cause}"):
        cqk.load(path)


@pytest.mark.parametrize(
    ("algorithm", "taus"), [("ndta", ["-2", "-1/2", "0"]), ("newton", ["-1/2", "0", "0"])]
)
def test_a_trace_as_csv(tmp_path, algorithm, taus):
    cqk.save(cqk.trace(cqk.Problem([1, 1], [-1, 1], D=1), algorithm), tmp_path / "run.csv")
    rows = csv.DictReader((tmp_path / "run.csv").read_text().splitlines())
    assert [row["tau"] for row in rows] == taus


def test_a_refused_save_leaves_the_old_file(tmp_path):
    path = tmp_path / "p.csv"
    path.write_text("old")
    with pytest.raises(cqk.InputError, match="more than 1,000,000 digits"):
        cqk.save(cqk.Problem([1], [1 << 3_400_000], D=1), path)
    with pytest.raises(cqk.InputError, match=r"must end in \.json, \.csv, \.tsv or \.npz"):
        cqk.save(corollary1(5), tmp_path / "p.xlsx")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_threshold_of_minus_zero_keeps_its_sign(tmp_path):
    run = cqk.trace(cqk.Problem([1.0], [-0.0], D=1.0), "median", "float64")
    assert repr(float(run.thresholds[0])) == "-0.0"
    cqk.save(run, tmp_path / "run.json")
    assert repr(float(cqk.load(tmp_path / "run.json").thresholds[0])) == "-0.0"
