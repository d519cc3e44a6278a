import math
from fractions import Fraction
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cqk_analysis as cqk
from cqk_analysis.instances import corollary1, dta_worst, example1, growing_weights, ndta_worst
from cqk_analysis.theory import gap_bound, most_passes
from tests.oracle import fraction


def printed_bound(m, s, K, xi, spread):
    product = math.prod(m - j * K for j in range(2, s - 1))
    return spread * (1 + Fraction(K * xi) / (m - (s - 1) * K)) * (K * xi) ** (s - 3) / product


def test_the_remark():
    assert f"{float(gap_bound(10**6, 5, 10, 2.5, 14)):.4e}" == "8.7507e-09"
    assert f"{float(gap_bound(1e6, 7, 10, 2.5, 14)):.4e}" == "5.4697e-18"
    assert most_passes(10**6, 10, 2.5, 1, 15) == 6


@given(st.integers(3, 30), st.integers(1, 5), st.integers(0, 50), st.fractions(1, 9))
def test_the_formula_is_the_printed_one(s, K, spare, xi):
    m = s * K + spare
    assert gap_bound(m, s, K, xi, 7) == printed_bound(m, s, K, xi, 7)


@pytest.mark.parametrize(
    ("arithmetic", "b_min", "b_max", "gap"),
    [
        ("float64", 1, 15, Fraction(1, 2**52)),
        ("float32", 1, 15, Fraction(1, 2**23)),
        ("float32", -15, -5, Fraction(1, 2**21)),
        ("float32", Fraction(1, 3), 2, Fraction(1, 2**25)),
        ("float32", -1, 1, Fraction(1, 2**149)),
        ("mp:200", 4, 5, Fraction(1, 2**197)),
    ],
)
@pytest.mark.parametrize(("m", "K", "xi"), [(300, 1, 1), (1000, 4, 3), (40, 2, 5), (8, 3, 1)])
def test_the_converse_against_a_plain_search(m, K, xi, arithmetic, b_min, b_max, gap):
    lengths = range(3, m // K + 1)
    ruled_out = (s for s in lengths if printed_bound(m, s, K, xi, b_max - b_min) <= gap)
    expected = next((s - 1 for s in ruled_out), None)
    assert most_passes(m, K, xi, b_min, b_max, arithmetic) == expected


def test_numbers_with_no_least_gap_set_no_limit():
    assert most_passes(10**6, 10, 2.5, 1, 15, "exact") is None
    assert most_passes(10**6, 10, 2.5, 0, 15, "mp:64") is None


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (gap_bound, (10, 2, 1, 1, 1), "s must be at least 3"),
        (gap_bound, (10, 4, 3, 1, 1), "s <= m / K"),
        (gap_bound, (10, 3, 0, 1, 1), "K must be at least 1"),
        (gap_bound, (10, 3, 1, 0.5, 1), "xi"),
        (gap_bound, (10, 3, 1, 1, 0), "spread"),
        (gap_bound, (10**9, 10**8, 1, 1, 1), "s must be at most"),
        (most_passes, (10, 1, 1, 2, 2), "b_min < b_max"),
        (most_passes, (10, 1, 1, 1, 2, "float16"), "unknown arithmetic"),
    ],
)
def test_bad_parameters_are_refused(function, arguments, cause):
    with pytest.raises(cqk.InputError, match=cause):
        function(*arguments)


@pytest.mark.parametrize(
    "problem",
    [corollary1(21), example1(5, 20), example1(14, 7), ndta_worst(15), growing_weights(14)],
)
def test_the_tightest_pair_is_that_of_a_search_over_all(problem):
    run, m = cqk.trace(problem, "ndta"), problem.n
    removed = [before - after for before, after in pairwise(run.active_sizes)]
    rises = [before < after for before, after in pairwise(run.thresholds)]
    w, b = sorted(map(fraction, problem.w)), sorted(set(map(fraction, problem.b)))
    bounds = [
        (printed_bound(m, s, K, w[-1] / w[0], b[-1] - b[0]), s, K)
        for K in range(1, m)
        for s in range(3, min(m // K, len(removed)) + 1)
        if max(removed[:s]) <= K and all(rises[:s])
    ]
    check = cqk.verify(run)["gap-bound"]
    assert run.active_sizes[0] == m
    assert check.status == "holds"
    assert (check.right, check.values["s"], check.values["K"]) == min(bounds)
    assert check.values["admissible pairs"] == len(bounds)
    assert check.left == min(high - low for low, high in pairwise(b))


@pytest.mark.parametrize(("n", "slack"), [(8, 3.5), (100, 94.9)])
def test_the_slack_on_corollary1(n, slack):
    check = cqk.verify(cqk.trace(corollary1(n), "ndta"))["gap-bound"]
    assert (round(check.slack, 1), check.values["K"], check.values["s"]) == (slack, 2, n // 2)


def test_the_slack_may_lie_past_the_float_range():
    assert 400 < cqk.verify(cqk.trace(corollary1(400), "ndta"))["gap-bound"].slack < 1000


def test_only_the_first_active_set_counts():
    base = dta_worst(9)
    padded = cqk.Problem([*base.w, 1000], [*base.b, -(10**9)], D=1)
    plain, longer = (cqk.verify(cqk.trace(each))["gap-bound"] for each in (base, padded))
    assert plain.status == "holds"
    assert plain.values == longer.values


@pytest.mark.parametrize(
    ("problem", "found"), [(corollary1(4), "the run has 2"), (corollary1(5), "K = 2, m = 5")]
)
def test_a_short_removal_phase_is_outside_the_theorem(problem, found):
    check = cqk.verify(cqk.trace(problem, "ndta"))["gap-bound"]
    assert check.status == "not applicable"
    assert found in check.reason
