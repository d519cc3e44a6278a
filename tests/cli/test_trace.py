import json

import pytest

import cqk_analysis as cqk


def document(cli, *arguments):
    status, out, _ = cli("trace", *arguments, "--json")
    assert status == 0
    return json.loads(out)


def test_json_has_the_closed_form_counts(cli):
    run = document(cli, "example1:40,10")
    assert (run["counts"]["examined"], run["tau"]) == (10 * 9 // 2, "3")


def test_a_long_table_is_cut_unless_all_is_asked_for(cli):
    _, cut, _ = cli("trace", "corollary1:40", "-a", "ndta")
    _, whole, _ = cli("trace", "corollary1:40", "-a", "ndta", "--all")
    assert (cut.count("remove"), whole.count("remove")) == (20, 39)
    assert "39 rows left out" in cut


def test_a_rival_prints_its_iterations(cli):
    _, out, _ = cli("trace", "corollary1:4", "-a", "newton")
    rows = [line.split() for line in out.splitlines()[4:8]]
    assert rows == [["1", "-13/4", "4"], ["2", "-4/3", "3"], ["3", "-1/2", "2"], ["4", "0", "1"]]


def test_a_breakdown_is_a_result(cli):
    status, out, _ = cli("trace", "corollary1:19", "-a", "ndta", "--arithmetic", "float64")
    assert (status, "breakdown: S emptied" in out) == (0, True)


def test_text_is_exact_in_exact_arithmetic_and_rounded_once_in_floats(cli, tmp_path):
    (path := tmp_path / "data.csv").write_text("b\n0.3\n")
    assert document(cli, path, "--D", "0.1")["tau"] == "1/5"
    assert document(cli, path, "--D", "0.1", "--arithmetic", "float64")["tau"] == 0.3 - 0.1


def test_a_saved_run_is_shown_plotted_and_varied(cli, tmp_path):
    path, picture = tmp_path / "run.json", tmp_path / "run.png"
    first = document(cli, "corollary1:8", "-a", "ndta", "--arithmetic", "mp:99", "--out", path)
    assert document(cli, path, "--plot", picture) == first
    assert picture.read_bytes().startswith(b"\x89PNG")
    assert cli("verify", path)[0] == 0
    varied = document(cli, path, "-a", "dta")
    assert (varied["arithmetic"], varied["counts"]["examined"]) == ("mp:99", 1)


def test_against(cli):
    _, out, _ = cli("trace", "corollary1:12", "--against", "ndta")
    assert ["examined", "1", "67"] in map(str.split, out.splitlines())
    assert "First divergence at step 0: reset 1" in out
    assert out.startswith(cli("trace", "corollary1:12", "--against", "ndta", "--counts-only")[1])
    both = document(cli, "corollary1:12", "--reset-rule", "prior", "--against", "mp:200, swap")
    settings = [both["against"][key] for key in ("arithmetic", "reset_rule", "removal_order")]
    assert (settings, both["divergence"]) == (["mp:200", "prior", "swap"], None)


def test_html_has_both_runs_and_the_labels_but_not_the_folder(cli, tmp_path):
    path, page = tmp_path / "sites.csv", tmp_path / "page.html"
    path.write_text("name,b\n<North>,1\nSouth,5\n")
    assert cli("trace", path, "--D", 1, "--against", "ndta", "--html", page)[0] == 0
    runs = (cqk.trace(cqk.Problem([1, 1], [1, 5], D=1), name) for name in ("dta", "ndta"))
    expected = cqk.plot.viewer(*runs, title="sites.csv", labels=["<North>", "South"])
    assert page.read_text(encoding="utf-8") == expected.html


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--against", "quick"], "--against has 'quick'"),
        (["--against", "dta,ndta"], "both dta and ndta"),
        (["--out", "run.xml"], "must end in .json or .csv"),
        (["--html", "page.html", "--plot", "run.gif"], "must end in .png"),
        (["--html", "page.html", "--counts-only"], "needs the events"),
        (["--D", 0], "need D > 0"),
    ],
)
def test_bad_options_write_nothing(cli, tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    status, out, error = cli("trace", "corollary1:6", *arguments)
    assert (status, out, error.count("\n"), list(tmp_path.iterdir())) == (2, "", 1, [])
    assert cause in error
