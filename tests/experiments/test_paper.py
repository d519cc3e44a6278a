"""The experiments that reproduce the paper, each on the smallest cases of its plan."""

import csv
import math
import shutil
from importlib import import_module
from pathlib import Path

import pytest

import cqk_analysis as cqk
from experiments import corollary1_times, sensor_times
from experiments.__main__ import main
from experiments.harness import Report, Scale, comparison
from experiments.harness.paper import exponential_with_support, published, select

ROOT = Path(__file__).parents[2]


def small(case):
    return case["n"] <= 100_000 and case.get("seed", 0) % 1000 < 2


SMALLEST = {
    "uniform_resets": small,
    "corollary1_times": small,
    "exponential_resets": small,
    "stage_sizes": small,
    "complexity": small,
    "iteration_sizes": lambda case: True,
    "uniform_times": small,
    "exponential_times": small,
    "sensor_times": lambda case: small(case) and case["seed"] == 0,
    "ranking": small,
    "cautions": lambda case: True,
}


def read(path):
    with path.open(encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("figures")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cqk_analysis.solver.timing._LEAST_SAMPLE", 0)
        patch.setattr(corollary1_times, "_RUNS", 100)
        for name, keep in SMALLEST.items():
            script = import_module(f"experiments.{name}")
            cases = list(filter(keep, script.plan(Scale("reduced"))))
            patch.setattr(script, "plan", lambda scale, cases=cases: cases)
        assert main([*SMALLEST, "--out", str(out)]) == 0
    return out


def test_each_writes_its_table_and_figure(folder):
    assert {path.stem for path in folder.glob("*.md")} == set(SMALLEST)
    drawn = {"iteration_sizes", "uniform_times", "exponential_times", "sensor_times"}
    assert {path.stem for path in folder.glob("*.png")} == drawn


def test_only_the_prior_rule_resets_on_random_data(folder):
    uniform = read(folder / "uniform_resets.csv")
    assert {row["resets max"] for row in select(uniform, rule="updated")} == {"0"}
    assert {row["size at reset max"] for row in select(uniform, rule="prior")} - {""} == {"1"}
    exponential = read(folder / "exponential_resets.csv")
    assert (
        {row["updated max"] for row in exponential}
        == {"0"}
        != {row["prior max"] for row in exponential}
    )


def test_corollary1_has_the_published_counts(folder):
    counts = [
        (row["resets"], row["n1"], row["n2"]) for row in read(folder / "corollary1_times.csv")
    ]
    assert counts == [("1", "1", n2) for n2 in ("7", "16", "29", "46", "67")]


def test_the_stages_end_on_the_published_size(folder):
    rows = read(folder / "stage_sizes.csv")
    assert {row["pass 3"] for row in rows} == {"94263"}
    for row in rows:  # only DTA has a buffer to take elements back from
        assert (row["Step 2"] == row["Step 3"]) == (row["method"] == "NDTA")


def test_the_fixing_methods_have_one_column_of_sizes(folder):
    rows = read(folder / "iteration_sizes.csv")
    assert rows[0]["WMVA"] == "1000000"
    assert all(row["WMVA"] == row["Variable Fixing"] == row["Newton"] for row in rows)


def test_the_exponents_of_the_closed_forms(folder):
    rows = {row["method"]: row for row in read(folder / "complexity.csv")}
    steps = [n + n * (n - 1) / 2 + 1 for n in (50, 200)]
    slope = math.log(steps[1] / steps[0], 4)
    assert float(rows["NDTA"]["steps, corollary1"]) == pytest.approx(slope, abs=0.006)
    assert float(rows["DTA"]["steps, corollary1"]) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("name", ["uniform_times", "exponential_times"])
def test_every_timed_answer_is_accepted(folder, name):
    rows = read(folder / f"{name}.csv")
    assert (len(rows), {row["refused"] for row in rows}) == (22, {"0"})
    assert "2 instances a size" in (folder / f"{name}.md").read_text()


def test_the_ranking_divides_by_dta(folder):
    rows = {row["method"]: row for row in read(folder / "ranking.csv")}
    assert rows["DTA"]["uniform"] == rows["DTA"]["sensor-B"] == "1.00"
    assert rows["Newton"]["paper uniform"] == f"{2.397 / 1.240:.2f}"
    assert rows["Heap"]["sensor-A"] == rows["auto"]["paper uniform"] == ""


def test_the_papers_criterion_of_failure():
    problem = cqk.Problem([1.0, 1.0], [-1000.0, -3.0], c=-1004.0)  # tau = -4
    assert sensor_times.judged(problem, -4.0, 99) == (False, 0)
    assert sensor_times.judged(problem, -4.0, 100) == (True, 0)
    assert sensor_times.judged(problem, -4 + 9e-6, 1) == (False, 9e-6)
    assert sensor_times.judged(problem, -4 - 11e-6, 1) == (True, 11e-6)
    assert all(sensor_times.judged(problem, tau, 1)[0] for tau in (math.nan, -math.inf, 0.0))


def test_failed_runs_are_counted_and_left_out_of_the_averages(tmp_path):
    def run(kind, method, ms, failed):
        flags = {"failed": failed, "failed by c": True, "refused": False}
        errors = {"error": ms / 10, "error by c": 0.0}
        case = {"kind": kind, "n": 10**7, "seed": ms, "rounds": 1}
        return {"method": method, "ms": ms, "iterations": ms} | case | flags | errors

    rows = [run("A", "wmva", ms, ms == 9) for ms in (1, 2, 9)] + [run("B", "fpa2", 1, True)]
    sensor_times.draw(Report("sensor", tmp_path, {"sensor": rows}))
    wmva, fpa2 = read(tmp_path / "sensor.csv")
    columns = ("ms", "iterations max", "failures", "failures by c", "paper failures", "worst error")
    assert [wmva[column] for column in columns] == ["1.5", "2", "1", "3", "1", "0.9"]
    assert (fpa2["ms"], fpa2["failures"]) == ("", "1")


def test_the_full_scale_has_the_papers_repeat_counts():
    cases = comparison.allocation_plan(Scale("full"))
    assert len(cases) == 600
    rounds = {case["n"] // 1000: (case["rounds"], case["slow_rounds"]) for case in cases}
    assert (rounds[50], rounds[500], rounds[10_000]) == ((200, 200), (20, 20), (10, 10))


def test_the_published_figures_that_the_papers_prose_repeats():
    times = published("comparisons", n=10**7, **{"class": "exponential"})
    quoted = {"dta": 127.435, "ndta": 122.337, "wmva": 170.706, "secant": 252.524}
    quoted |= {"variable-fixing": 263.168, "median": 634.588, "newton": 280.930}
    assert {row["method"]: row["ms"] for row in times}.items() >= quoted.items()
    for row in published("corollary1_times") + published("exponential_resets"):
        assert row["t2"] / row["t1"] == pytest.approx(row["ratio"], abs=0.005)


def test_an_instance_with_a_chosen_support():
    assert len(cqk.trace(exponential_with_support(200, 1, 37)).support) == 37


def test_the_committed_tables_are_drawn_from_the_committed_results(tmp_path, monkeypatch):
    monkeypatch.setattr(comparison, "comparison_figure", lambda *arguments: None)
    monkeypatch.setattr(Report, "figure", lambda *arguments: None)
    shutil.copytree(ROOT / "figures" / "raw", tmp_path / "raw")
    assert main([*SMALLEST, "--committed", "--draw", "--out", str(tmp_path)]) == 0
    for path in (*tmp_path.glob("*.md"), *tmp_path.glob("*.csv")):
        assert path.read_bytes() == (ROOT / "figures" / path.name).read_bytes(), path.name


def test_the_docs_quote_the_committed_ranking():
    table = (ROOT / "figures" / "ranking.md").read_text(encoding="utf-8")
    assert table in (ROOT / "docs" / "reproduction.md").read_text(encoding="utf-8")
