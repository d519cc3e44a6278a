import pytest

import cqk_analysis as cqk
from cqk_analysis.adversary import WorstCase


def test_unproved_costs_are_hollow_and_labels_stay_text(tmp_path):
    results = [
        WorstCase("_f$x^$", cqk.instances.ndta_worst(n), cost, exhaustive=n < 9)
        for n, cost in ((9, 40), (3, 6))
    ]
    ax = cqk.plot.worst_cases(results)
    line, hollow = ax.lines[:2]
    assert line.get_xydata().tolist() == [[3, 6], [9, 40]]
    assert (hollow.get_xydata().tolist(), hollow.get_markerfacecolor()) == ([[9, 40]], "white")
    assert ax.get_legend().get_texts()[0].get_text() == r"_f\$x^\$"
    cqk.plot.save(ax, tmp_path / "p.png", close=True)


def test_nothing_to_plot():
    with pytest.raises(cqk.InputError, match="no worst cases"):
        cqk.plot.worst_cases([])


def test_one_result_needs_no_list():
    ax = cqk.plot.worst_cases(cqk.adversary.worst_case("ndta", 3))
    assert ax.lines[0].get_xydata().tolist() == [[3, 6]]


def test_a_separation_has_both_costs_and_their_laws():
    ax = cqk.plot.separation(cqk.adversary.separate("ndta", "dta", range(2, 7)))
    slow, fast = (line.get_ydata().tolist() for line in ax.lines[::2])
    assert (slow, fast) == ([3, 6, 10, 15, 21], [1] * 5)
    labels = [text.get_text() for text in ax.get_legend().get_texts()]
    assert labels == ["NDTA: $n^2/2 + n/2$", "DTA: $1$"]
    with pytest.raises(cqk.InputError, match="result of separate"):
        cqk.plot.separation([])
