"""Ordinary data are solved in floats, and what is not says why."""

import math
import sys
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq

import cqk_analysis as cqk
from cqk_analysis.core.rationals import exact
from cqk_analysis.errors import CQKWarning
from tests.oracle import oracle_tau
from tests.solver.test_knapsack import assert_accurate, oracle

ODD_BOUNDS = [sys.maxsize, 10**30, Fraction(1, 10), Decimal("0.1"), sys.float_info.max]
SIZES = [20, 1100]
THIRD = 1 + np.longdouble(1) / 3
in_floats = pytest.mark.usefixtures("floats_only")


def assert_near_the_oracle(*given):
    x = cqk.solve_knapsack(*given).x
    d, a, b, r, lower, upper = (
        np.array([exact(v) for v in np.broadcast_to(np.array(column, object), len(x))])
        for column in given
    )
    distance = np.abs(b * (np.array(list(map(mpq, x))) - oracle(d, a, b, r[0], lower, upper)))
    assert distance.sum() <= 3e-13 * np.abs(b * x).sum()


@in_floats
@pytest.mark.parametrize("n", [2, 20, 3000])
def test_an_answer_of_zero(n):
    for a, b in np.random.default_rng(n).uniform(1, 9, (40, 2, n)).round(2):
        assert not cqk.solve_knapsack(1, a, b, 0, -1, 0).x.any()
        assert not cqk.solve_knapsack(a, 4 * b, b, 0, -1, 1).x.any()


@in_floats
@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("bound", ODD_BOUNDS, ids=str)
def test_one_odd_bound(n, bound):
    d, a, b, _, lower, upper = cqk.instances.knapsack(n)
    assert_near_the_oracle(np.round(d), a, b, 0.5 * n, -lower, bound)
    assert_near_the_oracle(np.round(d), a, b, 0.5 * n, [-bound, *-lower[1:]], upper)
    problem = cqk.Problem(b, [bound, *upper[1:].tolist()], c=100.0 * n)
    assert cqk.solve(problem).tau == pytest.approx(float(oracle_tau(problem)), rel=1e-14)


@in_floats
@pytest.mark.parametrize("n", SIZES)
@pytest.mark.parametrize("d", [1e-17, 1e-30, 1e-200])
def test_a_tiny_d(n, d):
    _, a, b, r, lower, upper = cqk.instances.knapsack(n)
    assert_accurate(np.full(n, d), a, b, r, lower, upper)
    assert_accurate(np.full(n, d), a.round(), b.round(), r, lower, upper + math.inf)


@in_floats
@pytest.mark.parametrize("n", SIZES)
def test_long_doubles(n):
    _, a, b, r, lower, upper = cqk.instances.knapsack(n)
    assert_near_the_oracle(THIRD, a * THIRD, b * THIRD, r * THIRD, lower / THIRD, upper * THIRD)
    assert_near_the_oracle(1, 30 + a / 100 * THIRD, 1, 1, 0, 0.5)
    problem = cqk.Problem(b * THIRD, upper * THIRD, c=r * THIRD)
    assert cqk.solve(problem).tau == pytest.approx(float(oracle_tau(problem)), rel=1e-14)


@in_floats
@pytest.mark.parametrize("n", [3, 7, 25, 41, 3000])
def test_float32_caps_of_one_over_n_are_filled(n):
    cap = np.float32(1 / n)
    assert cqk.solve_knapsack(1, np.arange(n), 1, 1, 0, cap).x == pytest.approx(cap, rel=1e-5)
    with pytest.raises(cqk.InputError, match="infeasible"):
        cqk.solve_knapsack(1, np.arange(n), 1, 1.0001, 0, cap)


def test_bounds_that_cross_by_less_than_a_rounding_are_refused():
    third = Fraction(1, 3)
    with pytest.raises(cqk.InputError, match="exceeds upper"):
        cqk.solve_knapsack(1, np.zeros(3), 1, 1, third + Fraction(1, 10**30), third)


def test_what_must_be_slow_is_right_and_warns_once_with_its_cause():
    a = [10**30 + i for i in range(200)]
    with pytest.warns(CQKWarning, match="digits of a or b that float64 would round") as seen:
        assert cqk.solve_knapsack(1, a, 1, 3, 0, 9).x[-3:].tolist() == [0, 1, 2]
    assert [warning.filename for warning in seen] == [__file__]
    with pytest.warns(CQKWarning, match="outside the range of float64"):
        assert cqk.solve(cqk.Problem([1] * 200, [10**400, *[0.5] * 199], c=100.5)).tau == 1
    with pytest.warns(CQKWarning, match="float64 would round q"):
        assert cqk.solve_sensor([1.0] * 2000, range(2**70, 2**70 + 2000)).x[0] == 0.75


def test_the_support_is_that_of_the_bounds_as_given():
    b = [2**60 + 1, 2**60 + 2, 2**60 + 4, 0.5]
    assert cqk.support(cqk.Problem([1] * 4, b, D=3)).tolist() == [1, 2]
