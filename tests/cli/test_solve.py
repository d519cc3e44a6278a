import csv
import json

import numpy as np
import pytest

DATA = 'name,w,b\n=1+1,1,1\n"Köln, Süd",2,3\n\x1b[2Jthird,1,5\n'


@pytest.fixture
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (path := tmp_path / "data.csv").write_text(DATA, encoding="utf-8")
    return path


@pytest.mark.parametrize("options", [["--c", 7], ["--D", "10/2"], ["--c", 7, "-m", "ndta"]])
def test_json(cli, data, options):
    status, out, error = cli("solve", data, *options, "--json")
    solution = json.loads(out)
    assert (status, error) == (0, "")
    assert [solution["tau"], *solution["x"]] == pytest.approx([2, 1, 2, 2], rel=1e-15)


def test_the_table_has_labels_but_no_escape_codes(cli, data):
    _, out, _ = cli("solve", data, "--c", 7)
    assert ["1", "Köln,", "Süd", "2", "3", "2"] in map(str.split, out.splitlines())
    assert "\x1b" not in out


def test_out(cli, data):
    for name in ("x.csv", "x.json", "x.npy"):
        assert cli("solve", data, "--c", 7, "--out", name)[0] == 0
    rows = csv.reader(data.with_name("x.csv").read_text(encoding="utf-8").splitlines())
    assert list(rows)[:3] == [["name", "x"], ["'=1+1", "1.0"], ["Köln, Süd", "2.0"]]
    assert json.loads(data.with_name("x.json").read_text())["labels"][:2] == ["=1+1", "Köln, Süd"]
    assert np.load("x.npy").tolist() == [1, 2, 2]


def test_a_guessed_code_page_is_announced_and_can_be_named(cli, data):
    data.write_bytes("name;b\nПыль;1,5\n".encode("cp1251"))
    _, out, error = cli("solve", data, "--D", 1, "--json")
    assert (json.loads(out)["x"], "--encoding" in error) == ([0.5], True)
    _, out, error = cli("solve", data, "--D", 1, "--json", "--encoding", "cp1251")
    assert (json.loads(out)["labels"], error) == (["Пыль"], "")


@pytest.mark.parametrize("text", ["p,q\n1,1\n3,1\n1,9\n", "3\n1 1 9\n1 3 1\n"])
def test_a_sensor_file_gives_z(cli, data, text):
    # The two cheap sensors share the load inversely to p.
    data.write_text(text)
    solution = json.loads(cli("solve", data, "--json")[1])
    assert solution["x"] == pytest.approx([0.75, 0.25, 0], abs=1e-15)
    assert solution["objective"] == pytest.approx(1.75, abs=1e-15)
    assert "objective = 1.7" in cli("solve", data)[1]
    assert cli("solve", data, "--c", 1)[0] == 2


def test_a_method_that_fails_exits_1_and_writes_nothing(cli, data):
    status, out, error = cli("solve", "corollary1:21", "-m", "ndta", "--out", "x.csv")
    assert (status, out, error.count("\n"), data.with_name("x.csv").exists()) == (1, "", 1, False)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ([], "holds neither c nor D"),
        (["--c", 13], "exceeds sum(w*b) = 12"),
        (["--c", "seven"], "c is 'seven', which is not a number"),
        (["--c", "1e999999999"], "limit on an exponent"),
        (["--c", 7, "-m", "quick"], "unknown method"),
        (["--c", 7, "--out", "x.xlsx"], "must end in .csv, .json or .npy"),
        (["--c", 7, "--out", "data.csv"], "it is the file being read"),
    ],
)
def test_bad_input_exits_2_with_one_line(cli, data, options, cause):
    status, out, error = cli("solve", data, *options)
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert cause in error
    assert data.read_text(encoding="utf-8") == DATA
