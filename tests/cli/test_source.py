"""SOURCE, in every command that takes one, and `cqk generate`."""

import errno
import io
import json
import sys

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
