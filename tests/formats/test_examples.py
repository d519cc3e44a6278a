import re
import shutil
import subprocess

import pytest

import cqk_analysis as cqk
from cqk_analysis.adversary import separate, worst_case
from cqk_analysis.formats.examples import latex_example
from tests.adversary import written


def rows(text):
    """The cells of the tables, without their headers."""
    bodies = "".join(re.findall(r"\\midrule\n(.*?)\\bottomrule", text, re.DOTALL))
    return [line.removesuffix(r" \\").replace("$", "").split(" & ") for line in bodies.splitlines()]


def test_the_example_holds_the_instance_and_every_event():
    found = worst_case("ndta", 22)
    text = latex_example(found)
    b = re.search(r"\$b = \((.*?)\)\$", text)[1].split(r",\allowbreak ")
    run = cqk.trace(cqk.Problem([1] * 22, b, D=re.search(r"\$D = (\d+)\$", text)[1]), "ndta")
    assert run.counts.examined == 253
    events = [[e.kind, str(e.index + 1), str(e.size)] for e in run.events]
    assert [[row[1], row[2], row[4]] for row in rows(text)] == [["start", "1", "1"], *events]
    assert text.count(r"\begin{tabular}") == 2


def test_a_rival_lists_iterations_and_a_function_comparisons():
    found = separate(cqk.algorithm(written.michelot, "50% & $x_1$"), "heap", 2)
    text = latex_example(found)
    assert len(rows(text)) == found.costs[0] + cqk.trace(found.problem, "heap").counts.passes
    assert r"50\% \& \$x\_1\$" in text
    assert "50% " not in text


def test_anything_else_is_refused():
    with pytest.raises(cqk.InputError, match="at one size, not Separations"):
        latex_example(separate("ndta", "dta", [2]))


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="no pdflatex on PATH")
def test_it_compiles_with_the_packages_that_it_names(tmp_path):
    found = separate(cqk.algorithm(written.michelot, r"\\undefined % $"), "dta", 3, [1, "1/2", 3])
    preamble = r"\documentclass{article}\usepackage{booktabs}\newtheorem{example}{Example}"
    body = f"\\begin{{document}}\n{latex_example(found)}\\end{{document}}"
    (tmp_path / "e.tex").write_text(preamble + body)
    command = ["pdflatex", "-halt-on-error", "-draftmode", "-no-shell-escape", "e.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL)
    assert done.returncode == 0, done.stdout
