"""A user's function, and a built-in with its options, on the command line."""

import json
import re
import sys

import pytest

MINE = """\
print("loading")

def f(w, b, D):
    print("running")
    kept = range(len(b))
    while True:
        tau = (sum(w[i] * b[i] for i in kept) - D) / sum(w[i] for i in kept)
        above = [i for i in kept if b[i] > tau]
        if len(above) == len(kept):
            return tau
        kept = above

def backwards(w, b, D, log):
    log.add(len(b) - 1, b[-1] - D / w[-1])
    return b[-1] - D / w[-1]

def broken(w, b, D):
    return b[len(b)]
"""


@pytest.fixture(autouse=True)
def _beside_a_file_of_functions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(MINE)
    yield
    sys.modules.pop("mine", None)


def document(cli, *arguments):
    status, out, err = cli(*arguments, "--json")
    assert status == 0, err
    return json.loads(out)  # with nothing of what the function prints


@pytest.mark.parametrize("spec", ["mine.py:f", "mine:f", "odd, folder/mine.py:f"])
def test_a_plain_function_prints_its_comparisons(cli, tmp_path, spec):
    (tmp_path / "odd, folder").mkdir()
    (tmp_path / "odd, folder" / "mine.py").write_text(MINE)
    status, out, _ = cli("trace", "--b", "1,4,5", "-D", 3, "-a", spec)
    rows = [" ".join(line.split()) for line in out.splitlines()]
    assert (status, rows[0], rows[-2:]) == (0, "f in exact, n = 3", ["comparisons 5", "tau = 3"])
    assert (rows[4], rows[8]) == ("0 8 b[0] = 1 > 7/3 false", "4 8 b[2] = 5 > 3 true")
    assert document(cli, "trace", "corollary1:5", "--against", spec)["against"]["tau"] == "0"
    assert len(document(cli, "sweep", "corollary1", "-n", 5, "-a", spec)["rows"]) == 1


def test_a_log_may_start_anywhere(cli):
    out = cli("trace", "--b", "1,5", "-D", 3, "-a", "mine.py:backwards")[1]
    assert ["start", "1", "5", "2", "1"] in map(str.split, out.splitlines())


def test_an_exception_is_a_breakdown_that_names_its_line(cli):
    status, out, _ = cli("trace", "corollary1:4", "-a", "mine.py:broken")
    assert (status, "mine.py, line 18" in out, "IndexError" in out) == (0, True, True)


def test_a_function_against_a_built_in_in_the_viewer(cli, tmp_path):
    command = ("trace", "corollary1:12", "-a", "mine.py:f", "--against", "dta")
    status, out, _ = cli(*command, "--html", "both.html")
    assert (status, "First divergence at step 0" in out) == (0, True)
    assert re.search(r"examined +- +1\n", out)
    assert re.search(r"comparisons +78 +\d+\n", out)
    assert "above = [i for i in kept" in (tmp_path / "both.html").read_text()


def test_a_saved_run_is_shown_and_compared_without_its_function(cli, tmp_path):
    shown = cli("trace", "corollary1:5", "-a", "mine.py:f", "-o", "run.json")[1]
    (tmp_path / "mine.py").unlink()
    assert cli("trace", "run.json") == (0, shown, "")
    assert cli("trace", "run.json", "--against", "ndta")[0] == 0
    status, _, error = cli("trace", "run.json", "--arithmetic", "float64")
    assert (status, "name the function" in error) == (2, True)


@pytest.mark.parametrize(
    ("typed", "first", "second"),
    [
        ("-a dta,prior --against dta", "dta prior insertion", "dta updated insertion"),
        ("-a dta,prior --against swap", "dta prior insertion", "dta prior swap"),
        ("-a dta,prior --against updated", "dta prior insertion", "dta updated insertion"),
        ("-a ndta --against dta,prior", "ndta updated insertion", "dta prior insertion"),
        ("--removal-order swap --against ndta", "dta updated swap", "ndta updated swap"),
    ],
)
def test_options_after_a_name_are_its_own_and_flags_are_shared(cli, typed, first, second):
    run = document(cli, "trace", "corollary1:5", *typed.split())
    keys = ("algorithm", "reset_rule", "removal_order")
    assert [" ".join(map(each.get, keys)) for each in (run, run["against"])] == [first, second]


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_sweep_counts_comparisons_of_functions_and_built_ins(cli, tmp_path, jobs):
    algorithms = ("-a", "dta,prior,ndta", "-a", "mine.py:f")
    swept = document(cli, "sweep", "corollary1", "-n", "4..9", *algorithms, "-j", jobs)
    laws = {series["algorithm"]: series["law"]["formula"] for series in swept["growth"]}
    assert (swept["count"], list(laws)) == ("comparisons", ["dta,prior", "ndta", "f"])
    assert laws["f"] == "n^2/2 + n/2"  # one element leaves in each round


def test_a_shuffled_sweep_has_a_row_for_each_seed(cli):
    command = ("sweep", "dta-worst", "-n", 30, "-a", "dta", "--count", "comparisons")
    rows = document(cli, *command, "--shuffle", "--seeds", 4)["rows"]
    assert [row["seed"] for row in rows] == [0, 1, 2, 3]
    assert len({row["comparisons"] for row in rows}) > 1


def test_bench_times_a_function(cli, tmp_path):
    command = ("bench", "--b", "1,4,5", "-D", 3, "-a", "dta,prior,mine.py:f", "--rounds", 1)
    (result,) = document(cli, *command, "-o", "times.csv")["results"]
    assert [(row["method"], row["tau"]) for row in result["methods"]] == [
        ("dta,prior", 3),
        ("f", 3),
    ]
    assert len((tmp_path / "times.csv").read_text().splitlines()) == 1 + 2
