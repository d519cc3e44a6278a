import csv
from pathlib import Path

import pytest

from experiments import bits_needed, gap_bound, no_reset_region, separation_regimes
from experiments.__main__ import main
from experiments.harness import Scale
from experiments.harness.results import Results

FIGURES = Path(__file__).parents[2] / "figures"


@pytest.mark.parametrize("script", [bits_needed, gap_bound, no_reset_region, separation_regimes])
def test_the_committed_results_come_from_the_scripts(script, tmp_path):
    name = script.__name__.rpartition(".")[2]
    raw = FIGURES / "raw" / f"{name}.json"
    case = script.plan(Scale("committed"))[1]
    assert Results.load(raw).rows([case]) == [{**case, **row} for row in script.measure(**case)]
    (tmp_path / "raw").mkdir()
    (tmp_path / "raw" / raw.name).write_bytes(raw.read_bytes())
    assert main([name, "--committed", "--draw", "--out", str(tmp_path)]) == 0
    assert (tmp_path / f"{name}.png").is_file()
    assert (tmp_path / f"{name}.md").read_text() == (FIGURES / f"{name}.md").read_text()


def test_no_reset_was_seen_where_theorem_5_forbids_one():
    prior, updated = csv.DictReader((FIGURES / "no_reset_region.csv").read_text().splitlines())
    assert int(prior["under eta"]) > 0
    assert prior["under eta, at kappa or over"] == updated["under 1/w_max"] == "0"
