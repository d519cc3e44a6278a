import math

import pytest

import cqk_analysis as cqk
from cqk_analysis.theory import Check, Comparison, Hypothesis, Report


@pytest.mark.parametrize(
    ("left", "relation", "right", "tolerance", "holds", "slack"),
    [
        (1, "<", 1000, 0, True, 3),
        (1000, "<=", 1, 0, False, -3),
        (5, "<", 5, 0, False, 0),
        (5, "<=", 5, 0, True, 0),
        (10, "<=", 9, 1, True, 0),
        (0, "<", 3, 0, True, math.inf),
        (7, "=", 7, 0, True, math.inf),
        (7, "=", 8, 0, False, -math.inf),
        (7, "=", 8, 100, True, 2),
        (107, "=", 7, 1, False, -2),
        pytest.param(1, "<", 10**5000, 0, True, 5000, id="huge"),
    ],
)
def test_the_slack_is_a_power_of_ten(left, relation, right, tolerance, holds, slack):
    comparison = Comparison("claim", left, relation, right, tolerance)
    assert (comparison.holds, comparison.slack) == (holds, pytest.approx(slack))


def test_the_status_follows_from_hypotheses_and_comparisons():
    true, false = Comparison("true", 1, "<", 10), Comparison("false", 10, "<", 1, where="here")
    met, unmet = Hypothesis("met", True), Hypothesis("unmet", False, "why")
    checks = [
        Check("a", "Theorem 1", [met], [true]),
        Check("b", "Theorem 2", [met, unmet], [true]),
        Check("c", "Theorem 3", [met], [true, false]),
    ]
    assert str(Report(checks)).splitlines() == [
        "a (Theorem 1) holds: true: 1 < 10, slack 10^1.0",
        "b (Theorem 2) not applicable: needs unmet (why)",
        "c (Theorem 3) violated: false: 10 >= 1, slack 10^-1.0 (here)",
    ]
    assert Report(checks[:2]).ok
    assert not Report(checks).ok


def test_every_form_of_a_verdict_gives_its_scope():
    report = cqk.verify(cqk.trace(cqk.Problem([1, 2, 1], [1, 4, 5], D=1), "median", "float64"))
    scope = (
        "this one run of Median Search, on one seed of its random choices; "
        "one b with n = 3, w from 1 to 2, D = 1, float64 arithmetic"
    )
    for each in (report, *report):
        assert each.scope == scope
        assert all(scope in form for form in (str(each), repr(each), each._repr_html_()))


def test_a_notebook_shows_the_content_as_text():
    check = Check("<b>", "Theorem 1", [Hypothesis("met", True)], [Comparison("x", 1, "<", 10)])
    for page in (check._repr_html_(), Report([check])._repr_html_()):
        assert "x: 1 &lt; 10, slack 10^1.0" in page
        assert "&lt;b&gt;" in page
