import math

import clarabel
import numpy as np
import pytest
from scipy import sparse

import cqk_analysis as cqk


def outside_solver(diagonal, linear, row, value, lower, upper):
    """Minimise sum(diagonal * x**2 + linear * x) with row'x = value and bounds, by Clarabel."""
    n, settings = len(row), clarabel.DefaultSettings()
    settings.verbose = False
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10
    rows = sparse.csc_matrix(np.vstack([row, -np.eye(n), np.eye(n)]))
    sides = np.concatenate([[value], -lower, upper])
    cones = [clarabel.ZeroConeT(1), clarabel.NonnegativeConeT(2 * n)]
    quadratic = sparse.csc_matrix(np.diag(2 * diagonal))
    found = clarabel.DefaultSolver(quadratic, linear, rows, sides, cones, settings).solve()
    assert found.status == clarabel.SolverStatus.Solved
    return np.array(found.x), found.obj_val


@pytest.mark.parametrize("method", ["auto", "dta", "secant"])
@pytest.mark.parametrize("seed", range(3))
def test_allocation_against_clarabel(method, seed):
    p = cqk.instances.uniform(40, seed)
    mean = p.c / p.w.sum()
    x, value = outside_solver(p.w, -2 * mean * p.w, p.w, p.c, np.zeros(40), p.b)
    best = cqk.solve_allocation(p.w, p.b, p.c, method)
    assert best.x == pytest.approx(x, abs=1e-5)
    assert best.objective == pytest.approx(value + mean * p.c, rel=1e-8)


@pytest.mark.parametrize("method", ["auto", "dta", "sort"])
@pytest.mark.parametrize("kind", ["A", "B", "partition"])
def test_sensor_against_clarabel(method, kind):
    p, q = cqk.instances.sensor_costs(40, kind)
    unit = p**-0.5  # the partition class is too badly scaled for an interior point method
    scaled, value = outside_solver(np.ones(40), q * unit, unit, 1, np.zeros(40), 1 / unit)
    best = cqk.solve_sensor(p, q, method)
    assert best.x == pytest.approx(scaled * unit, abs=1e-6)
    assert best.objective == pytest.approx(value, rel=1e-8)


@pytest.mark.parametrize("kind", ["uncorrelated", "weak", "correlated"])
def test_knapsack_against_clarabel(kind):
    d, a, b, r, lower, upper = instance = cqk.instances.knapsack(40, kind)
    x, _ = outside_solver(d / 2, -a, b, r, lower, upper)
    assert cqk.solve_knapsack(*instance).x == pytest.approx(x, abs=2e-4)


@pytest.mark.parametrize("method", ["auto", "dta"])
@pytest.mark.parametrize("quadratic", [1e-2, 1.0, 1e8])
def test_sensor_shares_sum_to_one_under_large_costs(method, quadratic):
    rng = np.random.default_rng(1)
    p, q = quadratic * rng.uniform(1, 2, 10**6), 1e8 + rng.uniform(0, 1e3, 10**6)
    best = cqk.solve_sensor(p, q, method)
    assert abs(math.fsum(best.x) - 1) <= 1e-12
    assert best.x.min() >= 0
    assert (2 * p * best.x + q)[best.x > 0] == pytest.approx(-best.tau, rel=1e-12)


def test_sensor_with_costs_that_floats_cannot_tell_apart():
    assert cqk.solve_sensor([1.0, 1.0], [10**30, 10**30 + 1]).x.tolist() == [0.75, 0.25]
    assert cqk.solve_sensor([1.0, 1.0], [1e30, 2e30]).x.tolist() == [1, 0]
    with pytest.raises(cqk.SolveError):
        cqk.solve_sensor([1.0, 1.0], [1e30, 2e30], "dta")


def test_sensor_with_costs_whose_difference_overflows():
    z = cqk.solve_sensor([1.6e308] * 2, [-1.6e308, 0.0]).x
    assert z == pytest.approx([0.75, 0.25], rel=1e-14)


@pytest.mark.parametrize("method", ["auto", "dta", "wmva"])
def test_allocating_nothing(method):
    x = cqk.solve_allocation([0.1, 0.7, 0.3], [0.3, 0.9, 0.2], 0, method).x
    assert 0 <= x.min() <= x.max() < 1e-15


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cqk.solve_sensor([1, 0], [1, 1]), r"p\[1\] is 0"),
        (lambda: cqk.solve_sensor([1, 1], [1, math.nan]), r"q\[1\] is nan"),
        (lambda: cqk.solve_sensor([1], [1, 2]), "p has 1, q has 2"),
        (lambda: cqk.solve_allocation([1, 1], [5, -1], 1), r"b\[1\] is -1"),
        (lambda: cqk.solve_allocation([1, 1], [5, 1], -1), "c is -1"),
    ],
)
def test_errors_are_in_the_users_terms(call, message):
    with pytest.raises(cqk.InputError, match=message):
        call()


def test_conversions_are_inverse():
    problem = cqk.Problem([2, "1/3", 5], [1, -4, "7/2"], D=3)
    assert cqk.from_projection(*cqk.to_projection(problem)) == problem


def test_a_cost_whose_inverse_overflows():
    assert cqk.solve_sensor([1e-320, 1.0], [1.0, 0.0]).x.tolist() == [0.5, 0.5]


@pytest.mark.parametrize("method", ["auto", "dta"])
@pytest.mark.parametrize("convert", [list, np.array, lambda caps: list(map(str, caps))])
def test_an_allocation_may_have_no_cap(method, convert):
    caps = convert([1, math.inf, 4, math.inf])
    for c, x in ((0, [0, 0, 0, 0]), (9, [1, 2, 2, 2]), (305, [1, 100, 4, 100])):
        assert cqk.solve_allocation([1, 2, 1, 1], caps, c, method).x == pytest.approx(x, rel=1e-14)
