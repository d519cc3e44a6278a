"""What the page is told, and what it refuses."""

from dataclasses import replace

import pytest

import cqk_analysis as cqk
from cqk_analysis.instances import corollary1, uniform
from cqk_analysis.plot.viewer import viewer

RUN = cqk.trace(corollary1(6))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: viewer(RUN.problem), "not Problem"),
        (lambda: viewer(RUN, labels=["a"]), "1 entries for 6 elements"),
        (lambda: viewer(RUN, cqk.trace(corollary1(7))), "different problems"),
        (lambda: viewer(RUN, cqk.trace(RUN.problem, "newton")), "cannot be set side by side"),
        (lambda: viewer(cqk.trace(RUN.problem, counts_only=True)), "needs the events"),
        (lambda: viewer(replace(RUN, problem=uniform(50_001))), "limit is 50,000 elements"),
        (
            lambda: viewer(replace(RUN, counts=replace(RUN.counts, examined=10**8))),
            "limit is 20,000,000 elements examined",
        ),
    ],
)
def test_refusals(make, cause):
    with pytest.raises(cqk.InputError, match=cause):
        make()


def test_a_title_that_is_not_valid_unicode_can_be_saved(tmp_path):
    viewer(RUN, title="caf\udce9.csv").save(tmp_path / "page.html")
    assert "caf" in (tmp_path / "page.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("n", "counts_only", "framed"), [(9, False, 1), (9, True, 0), (2001, False, 0)]
)
def test_a_notebook_always_gets_a_summary(n, counts_only, framed):
    run = cqk.trace(uniform(n), counts_only=counts_only)
    html = run._repr_html_()
    assert f"examined {run.counts.examined:,}" in html
    assert html.count("<iframe") == framed
