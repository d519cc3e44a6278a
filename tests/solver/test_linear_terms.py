"""Knapsacks with d = 0 or a budget, against the conditions for an optimum and against HiGHS."""

import math
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

import cqk_analysis as cqk
from cqk_analysis.solver.knapsack.rational import exact_solution
from cqk_analysis.solver.knapsack.terms import Terms

INF = math.inf


def assert_optimal(solution, d, a, b, r, lower, upper, at_most):
    """The KKT conditions, which are sufficient since the problem is convex."""
    x, tau = solution.x, solution.tau
    assert ((lower <= x) & (x <= upper)).all()
    error, allowed = math.fsum(b * x) - r, 1e-13 * np.abs(b * x).sum()
    assert error <= allowed
    assert error >= -allowed or (at_most and tau == 0)
    assert tau <= 0 or not at_most
    gradient, noise = d * x - a - tau * b, 1e-14 * (np.abs(a) + np.abs(tau * b))
    assert ((gradient <= noise) | (x == lower)).all()
    assert ((gradient >= -noise) | (x == upper)).all()


def by_highs(a, b, r, lower, upper, at_most):
    constraint = {"A_ub": [b], "b_ub": [r]} if at_most else {"A_eq": [b], "b_eq": [r]}
    return linprog(-a, bounds=np.c_[lower, upper], options={"presolve": False}, **constraint)


@st.composite
def small_knapsacks(draw):
    rows, whole = [], st.integers(-3, 3)
    for _ in range(draw(st.integers(1, 5))):
        low, up = sorted([draw(whole), draw(whole)])
        ends = draw(st.sampled_from([low, low, -INF])), draw(st.sampled_from([up, up, INF]))
        rows.append((draw(st.sampled_from([0, 0, 1, 3])), draw(whole), draw(whole), *ends))
    d, a, b, lower, upper = np.array(rows, float).T
    return d, a, b, draw(st.integers(-6, 6)), lower, upper


@settings(max_examples=200)
@given(small_knapsacks(), st.booleans())
def test_every_small_problem_is_solved_or_refused_for_the_right_reason(instance, at_most):
    d, a, b, r, lower, upper = instance
    # Only linear terms can run off, and whether they do is a linear programme.
    ray = (np.where((d == 0) & np.isinf(bound), np.sign(bound), 0) for bound in (lower, upper))
    is_infeasible = by_highs(0 * a, b, r, lower, upper, at_most).status == 2
    if is_infeasible or by_highs(a, b, 0, *ray, at_most).fun < -1e-9:
        with pytest.raises(cqk.InputError, match="infeasible" if is_infeasible else "unbounded"):
            cqk.solve_knapsack(*instance, at_most=at_most)
        return
    assert_optimal(cqk.solve_knapsack(*instance, at_most=at_most), *instance, at_most)
    exactly = exact_solution(Terms(d, a, b, lower, upper), mpq(r), at_most)
    assert_optimal(exactly, *instance, at_most)


@pytest.mark.usefixtures("floats_only")
@pytest.mark.parametrize("n", [40, 3000])
@pytest.mark.parametrize("at_most", [False, True])
@pytest.mark.parametrize("kind", ["prices", "continuous", "one ratio", "no caps"])
def test_linear_programmes_against_highs(n, at_most, kind):
    rng = np.random.default_rng(n)
    a, b = rng.uniform(1, 9, (2, n)).round(1 if kind == "prices" else 16)
    a = 0.1 * b if kind == "one ratio" else a  # so that the ratios differ only by rounding
    lower, upper = np.zeros(n), np.full(n, INF if kind == "no caps" else 1.0)
    for r in (0.0, 0.3 * b.sum(), (1 + at_most) * b.sum()):
        solution = cqk.solve_knapsack(0, a, b, r, lower, upper, at_most=at_most)
        assert_optimal(solution, 0, a, b, r, lower, upper, at_most)
        best = -by_highs(a, b, r, lower, upper, at_most).fun
        assert a @ solution.x == pytest.approx(best, rel=1e-9)


@pytest.mark.usefixtures("floats_only")
@pytest.mark.parametrize("n", [30, 5000, 1_100_000])
@pytest.mark.parametrize("at_most", [False, True])
def test_linear_and_quadratic_terms_together(n, at_most):
    d, a, b, r, lower, upper = cqk.instances.knapsack(n)
    d[::2], a = 0, (10 * a).round()
    solution = cqk.solve_knapsack(d, a, b.round(), r, lower, upper, at_most=at_most)
    assert_optimal(solution, d, a, b.round(), r, lower, upper, at_most)


def test_a_budget_given_as_at_most_is_refused():
    with pytest.raises(cqk.InputError, match="at_most must be True or False, not 5"):
        cqk.solve_knapsack(1, [1, 2], 1, 1, 0, 9, at_most=5)


def test_tied_linear_terms_share_by_least_squares():
    assert cqk.solve_knapsack(0, [1, 2, 9], [1, 2, 1], 6, 0, [5, 5, 1]).x.tolist() == [1, 2, 1]


def test_ratios_that_round_to_one_float_are_told_apart():
    a, b = [1 / 3, 1.0], [1.0, 3.0]
    assert Fraction(a[0]) < Fraction(1, 3)
    assert cqk.solve_knapsack(0, a, b, 3, 0, INF).x.tolist() == [0, 1]
    with pytest.raises(cqk.InputError, match=r"unbounded: .* x\[1\] rises and x\[0\] falls"):
        cqk.solve_knapsack(0, a, b, 3, -INF, INF)
