import csv
import io
import json
import re
import shutil
import subprocess
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cqk_analysis as cqk
from cqk_analysis.formats import format_table, write_table

ROWS = [
    {"name": "a_b", "n": np.int64(12), "tau": Fraction(-7, 2), "ok": True},
    {"name": "50% & up", "n": 3, "tau": 1.25e-9, "note": None},
]
EXPECTED = {
    ".csv": "name,n,tau,ok,note\na_b,12,-7/2,true,\n50% & up,3,1.25e-09,,\n",
    ".md": (
        "| name      |   n |      tau | ok   | note |\n"
        "| --------- | --: | -------: | ---- | ---: |\n"
        "| a_b       |  12 |     -7/2 | true |      |\n"
        "| 50% \\& up |   3 | 1.25e-09 |      |      |\n"
    ),
    ".tex": (
        "\\begin{tabular}{lrrlr}\n\\toprule\nname & n & tau & ok & note \\\\\n\\midrule\n"
        "a\\_b & 12 & $-7/2$ & true &  \\\\\n"
        "50\\% \\& up & 3 & $1.25 \\times 10^{-9}$ &  &  \\\\\n\\bottomrule\n\\end{tabular}\n"
    ),
}
texts = st.text("ab1 ,\"'\n\r\t|\\=+-@&%$#_{}~^<>*[]`", max_size=8)


@pytest.mark.parametrize("suffix", EXPECTED)
def test_each_format_by_its_suffix(suffix, tmp_path):
    write_table(iter(ROWS), path := tmp_path / f"table{suffix}")
    assert path.read_text() == EXPECTED[suffix]


def test_json_is_strict_versioned_and_lossless():
    rows = [*ROWS, {"n": 10**5000, "tau": float("nan")}]
    document = json.loads(format_table(rows, "json"), parse_constant=pytest.fail)
    assert (document["format"], document["version"]) == ("cqk-table", 1)
    assert document["rows"][0] == {"name": "a_b", "n": 12, "tau": "-7/2", "ok": True, "note": None}
    assert (document["rows"][2]["n"], document["rows"][2]["tau"]) == ("1" + "0" * 5000, "nan")


@given(texts)
def test_csv_keeps_text_and_starts_no_formula(text):
    written = format_table([{"text": text, "n": 1}], "csv")
    _, (cell, _) = csv.reader(io.StringIO(written, newline=""))
    assert cell in (text, f"'{text}")
    assert not cell.lstrip().startswith(tuple("=+-@")) or re.fullmatch("[+-]1+", cell)


@given(texts)
def test_text_cannot_change_the_shape_of_a_table(text):
    rows = [{"text": text, "n": 1}]
    line = re.sub(r"\\.", "", format_table(rows, "markdown").splitlines()[2])
    assert line.count("|") == 3
    assert not set(line) & set("<>*[]`$&~")
    lines = format_table([{"text": f"x{text}", "n": 1}], "latex").splitlines()
    plain = re.sub(
        r"\\ensuremath\{\\?[-A-Za-z]+\}|-\{\}|\\text[a-z]+\{\}|\\[&%$#_{}]|\{[\[*]\}",
        "",
        lines[4].removesuffix(r"& 1 \\"),
    )
    assert len(lines) == 7
    assert not set(plain) & set("&%$#_{}~^\\")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex on PATH")
def test_latex_compiles(tmp_path, cli):
    texts = ["a&b%c#_{}\\~^<>|", "[x]", "*y", "é ß", "τ ≤ Σ λ \N{MINUS SIGN} ∞"]
    values = [1e-7, Fraction(-7, 2), 10**40, float("nan"), None]
    table = format_table(({"a_b": t, "v": v} for t, v in zip(texts, values, strict=True)), "latex")
    body = table + cli("verify", "--symbolic")[1]
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{body}\end{{document}}",
        encoding="utf-8",
    )
    command = ["pdflatex", "-halt-on-error", "-draftmode", "-no-shell-escape", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stdout[-500:]


def test_long_numbers_are_shortened_for_people():
    assert r"$\approx 1 \times 10^{5000}$" in format_table([{"n": 10**5000 + 1}], "latex")


def test_bad_input_is_refused(tmp_path):
    with pytest.raises(cqk.InputError, match=r"must end in \.csv"):
        write_table(ROWS, tmp_path / "table.xlsx")
    with pytest.raises(cqk.InputError, match="row 1 must be a mapping"):
        format_table([{}, [1]], "csv")
    with pytest.raises(cqk.InputError, match="unknown table format"):
        format_table(ROWS, "html")
