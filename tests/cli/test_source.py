"""SOURCE, in every command that takes one, and `cqk generate`."""

import errno
import io
import json
import sys

import pandas as pd
import pytest

import cqk_analysis as cqk

COMMANDS = ["solve", "trace", "verify", "generate"]


def feed(monkeypatch, content):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(content)))


@pytest.mark.parametrize("command", COMMANDS)
def test_a_family_a_file_and_a_pipe_agree(cli, tmp_path, monkeypatch, command):
    expected = cli(command, "example1:4,6", "--json")
    assert expected[0] == 0
    for name in ("p.json", "p.npz"):
        cli("generate", "example1:4,6", "--out", tmp_path / name)
        assert cli(command, tmp_path / name, "--json") == expected
    feed(monkeypatch, cli("generate", "example1:4,6")[1].encode("utf-16"))
    assert cli(command, "-", "--json") == expected


@pytest.mark.parametrize("command", COMMANDS)
def test_a_broken_cell_is_one_line_and_exit_2(cli, monkeypatch, command):
    feed(monkeypatch, b"w,b\n1,2\n3,\n")
    message = "cqk: error: standard input, row 3, column b is empty\n"
    assert cli(command, "-", "--c", 1) == (2, "", message)


@pytest.mark.parametrize("name", cqk.instances.FAMILIES)
def test_every_family_is_a_source(cli, tmp_path, name):
    family = cqk.instances.FAMILIES[name]
    cli("generate", f"{name}:{','.join(map(str, family.shape(30)))}", "-o", tmp_path / "p.csv")
    assert cqk.load(tmp_path / "p.csv") == family.of_size(30)


def test_a_right_side_replaces_that_of_a_family(cli):
    assert json.loads(cli("generate", "corollary1:5", "--D", "0.25", "--json")[1])["D"] == "1/4"


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("absent.csv", "cannot read absent.csv"),
        (".", "cannot read ."),
        ("corolary1:5", "unknown family"),
        ("corolary1:5", "did you mean corollary1?"),
        ("corolary1", "did you mean corollary1, as in corollary1:12?"),
        ("corollary1", "does not fit corollary1:n"),
        pytest.param("x" * 5000, "cannot read", id="long"),
    ],
)
def test_what_is_no_source_is_named(cli, source, cause):
    status, _, error = cli("trace", source)
    assert (status, cause in error) == (2, True)


@pytest.mark.parametrize("command", ["generate", "solve", "trace"])
def test_no_result_replaces_the_data(cli, tmp_path, command):
    (path := tmp_path / "data.csv").write_text(text := "name,b\nA,1\n")
    status, _, err = cli(command, path, "--D", 1, "--out", path)
    assert (status, path.read_text()) == (2, text)
    assert "it is the file being read" in err


def test_no_result_replaces_another(cli, tmp_path):
    path = tmp_path / "run.json"
    assert cli("trace", "corollary1:4", "--out", path, "--html", path)[0] == 2
    assert not path.exists()


def test_an_argument_given_twice_is_refused(cli):
    assert "gives seed twice" in cli("generate", "uniform:5,seed=1,seed=2")[2]


def test_a_full_disk_behind_standard_output_is_one_line(cli, monkeypatch):
    def write(_text):
        raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(sys.stdout, "write", write)
        status, _, err = cli("solve", "corollary1:4")
    assert (status, err.count("\n")) == (1, 1)
    assert "No space left" in err


LABELS = ["#1", 'a "b", c', "=1+1", "Köln\nSüd", "Total"]


@pytest.mark.parametrize("suffix", ["csv", "tsv", "json", "npz"])
def test_generate_keeps_decimals_and_labels(cli, tmp_path, suffix):
    w, b = [0.1, 2, 1e-30, 12.5, 1], [-0.001, 1e30, 3.25, 0, 123456.789]
    (source := tmp_path / "in.json").write_text(json.dumps({"site": LABELS, "w": w, "b": b}))
    path = tmp_path / f"p.{suffix}"
    assert cli("generate", source, "-D", "0.3", "-o", path)[0] == 0
    assert cqk.load(path) == cqk.load(source, D="0.3")
    assert json.loads(cli("generate", path, "--json")[1])["labels"] == LABELS
    if suffix == "csv":
        frame = pd.read_csv(path, comment="#", float_precision="round_trip")
        assert (frame["w"].tolist(), frame["b"].tolist()) == (w, b)
        assert frame["site"].str.lstrip("'").tolist() == LABELS


def test_generate_leaves_a_fraction_that_is_no_decimal(cli):
    printed = cli("generate", "--b", "1/3,1/4", "-c", "1/2")[1]
    assert printed.splitlines() == [
        "# format=cqk-problem version=1 c=0.5",
        "w,b",
        "1,1/3",
        "1,0.25",
    ]
