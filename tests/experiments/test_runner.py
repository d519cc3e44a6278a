"""Saving, resuming and drawing, on two toy experiments."""

import json
import sys
from types import SimpleNamespace

import pytest

from experiments.__main__ import main
from experiments.harness import Scale, runner


@pytest.fixture
def toy(monkeypatch, tmp_path, capsys):
    """Runs the command. `measured` lists the cases run, and the case `broken` is interrupted."""
    state = SimpleNamespace(measured=[], broken=None, raw=tmp_path / "raw" / "squares.json")

    def measure(k):
        if k == state.broken:
            raise KeyboardInterrupt
        state.measured.append(k)
        return [{"square": k * k}]

    def draw_total(report):
        report.table([{"total": sum(row["square"] for row in report.rows_of("squares"))}], "Sum.")

    scripts = {
        "squares": SimpleNamespace(
            plan=lambda scale: [{"k": k} for k in range(scale.pick(reduced=3, full=5))],
            measure=measure,
            draw=lambda report: report.table(report.rows, "Squares."),
        ),
        "total": SimpleNamespace(NEEDS=("squares",), plan=lambda scale: [], draw=draw_total),
    }
    for name, script in scripts.items():
        monkeypatch.setitem(sys.modules, f"experiments.{name}", script)
    monkeypatch.setattr(runner, "experiment_names", lambda: list(scripts))

    def run(*arguments):
        state.measured.clear()
        return main([*arguments, "--out", str(tmp_path)]), "".join(capsys.readouterr())

    state.run = run
    return state


def test_what_is_needed_is_measured_first_and_saved_with_its_machine(toy, tmp_path):
    assert toy.run("total")[0] == 0
    assert (tmp_path / "squares.csv").read_text() == "k,square\n0,0\n1,1\n2,4\n"
    assert (tmp_path / "total.csv").read_text() == "total\n5\n"
    assert (tmp_path / "total.md").read_text().startswith("Sum.\n\n| total |")
    saved = json.loads(toy.raw.read_text())
    assert saved["version"] == 1
    assert {"processor", "python", "numba"} <= saved["environment"].keys()


def test_an_interrupted_run_resumes_where_it_stopped(toy):
    toy.broken = 2
    assert (toy.run("squares")[0], toy.measured) == (130, [0, 1])
    toy.broken = None
    assert (toy.run("squares")[0], toy.measured) == (0, [2])
    assert (toy.run("squares")[0], toy.measured) == (0, [])
    assert (toy.run("squares", "--full")[0], toy.measured) == (0, [3, 4])
    assert (toy.run("squares", "--fresh")[0], toy.measured) == (0, [0, 1, 2])


def test_no_case_starts_once_the_time_is_up(toy, tmp_path):
    assert "Out of time" in toy.run("squares", "--stop-after", "0")[1]
    assert (toy.measured, list(tmp_path.iterdir())) == ([], [])


def test_draw_measures_nothing(toy, tmp_path):
    status, said = toy.run("squares", "--draw")
    assert (status, toy.measured, "lacks 3 cases" in said) == (2, [], True)
    toy.run("squares")
    assert (toy.run("total", "--draw")[0], toy.measured) == (0, [])
    assert (tmp_path / "total.csv").exists()


def test_results_from_another_machine_are_drawn_but_not_added_to(toy):
    toy.run("squares")
    saved = json.loads(toy.raw.read_text())
    saved["environment"]["processor"] = "an abacus"
    toy.raw.write_text(json.dumps(saved))
    assert toy.run("squares")[0] == 0
    status, said = toy.run("squares", "--full")
    assert (status, "another machine" in said) == (2, True)


@pytest.mark.parametrize("text", ["{", "[]", '{"format": "cqk-experiment", "version": 2}'])
def test_unreadable_results_are_named_and_fresh_replaces_them(toy, text):
    toy.run("squares")
    toy.raw.write_text(text)
    status, said = toy.run("squares")
    assert (status, "squares.json" in said) == (2, True)
    assert toy.run("squares", "--fresh")[0] == 0


def test_an_unknown_name_discards_nothing(toy):
    toy.run("squares")
    status, said = toy.run("squares", "cubes", "--fresh")
    assert (status, "unknown experiment 'cubes'" in said, toy.raw.exists()) == (2, True, True)


def test_a_folder_that_cannot_be_written(toy, tmp_path):
    (tmp_path / "raw").write_text("in the way")
    assert toy.run("squares")[0] == toy.run("squares", "--fresh")[0] == 2


def test_committed_falls_back_on_reduced():
    scales = [Scale(name) for name in ("reduced", "committed", "full")]
    assert [scale.pick(reduced=1, full=3) for scale in scales] == [1, 1, 3]
    assert [scale.pick(reduced=1, committed=2, full=3) for scale in scales] == [1, 2, 3]
