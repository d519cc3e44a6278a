"""All ten methods against the exact oracle, and what sets each rival apart."""

import math
import pickle
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

import cqk_analysis as cqk
from cqk_analysis.algorithms import ALGORITHMS
from cqk_analysis.core.rationals import exact
from cqk_analysis.instances import condat, corollary1, example1, exponential, sensor, uniform
from tests.oracle import fraction, oracle_tau, small_problems

RIVALS = [name for name, algorithm in ALGORITHMS.items() if not algorithm.logs_events]
FIXING = ["wmva", "variable-fixing", "newton"]

SUITE = {
    "one element": ([2], [3], 1),
    "ties in b": ([1, 2, 1, 3, 1], [4, 2, 4, 2, 2], 5),
    "tau on a bound": ([1, 1, 2, 1], [5, 3, 3, 1], 2),
    "tau on the least bound": ([1, 1, 1], [5, 3, 1], 6),
    "all b equal": ([1, 2, 3, 4], [7, 7, 7, 7], 3),
    "negative b": ([3, 1, 2, 5], [-1, -8, -2.5, -4], 6),
    "c is zero": ([3, 1, 7, 2], [-1.1, 2.3, 0.7, 5], 13.9),
    "one active": ([1] * 40, [*range(39), 100], 0.5),
    "all active": ([1, 2, 3], [1, 2, 3], 1000),
}


def both_forms(w, b, D):
    by_d = cqk.Problem(w, b, D=D)
    return by_d, cqk.Problem(w, b, c=by_d.exact.c)


def test_the_names():
    assert " ".join(RIVALS) == "wmva secant variable-fixing newton median heap sort fpa2"


@pytest.mark.parametrize("method", ALGORITHMS)
@pytest.mark.parametrize("case", SUITE)
def test_the_shared_suite(method, case):
    for problem in both_forms(*SUITE[case]):
        tau = oracle_tau(problem)
        x = [min(fraction(bound), tau) for bound in problem.b]
        assert list(map(fraction, cqk.trace(problem, method).x)) == x
        assert cqk.solve(problem, method).x == pytest.approx(list(map(float, x)), abs=1e-10)
        assert abs(fraction(exact(cqk.trace(problem, method, "mp").tau)) - tau) < 1e-15


@pytest.mark.parametrize("method", RIVALS)
@settings(max_examples=80)
@given(problem=small_problems(max_size=24))
def test_small_problems_with_many_ties(method, problem):
    tau = oracle_tau(problem)
    run = cqk.trace(problem, method)
    assert (fraction(run.tau), run.breakdown, len(run.events)) == (tau, None, 0)
    assert run.support.tolist() == [i for i, bound in enumerate(problem.b) if bound > tau]
    assert len(run.active_sizes) == len(run.thresholds) == run.counts.passes > 0
    assert cqk.solve(problem, method).tau == pytest.approx(float(tau), abs=1e-8)


@pytest.mark.parametrize("method", RIVALS)
def test_random_classes_in_both_machine_floats(method):
    for problem in (uniform(700, 1), exponential(700, 2), sensor(700, "A"), condat(700, 2)):
        tau = float(oracle_tau(problem))
        assert cqk.solve(problem, method).tau == pytest.approx(tau, rel=1e-8)
        single = cqk.trace(problem, method, "float32")
        assert {type(value) for value in (single.tau, *single.thresholds)} == {np.float32}
        assert single.tau == pytest.approx(tau, rel=2e-3)


@pytest.mark.parametrize("method", RIVALS)
def test_exact_runs_end_on_the_answer_of_the_hard_families(method):
    assert cqk.trace(corollary1(40), method).tau == 0
    assert cqk.trace(example1(14, 7), method).tau == 3
    awkward = cqk.Problem([Fraction(1, k) for k in range(2, 30)], range(28), D=Fraction(5, 7))
    assert fraction(cqk.trace(awkward, method).tau) == oracle_tau(awkward)


@pytest.mark.parametrize("method", RIVALS)
def test_wild_scales_end_and_a_sound_run_is_finite(method):
    generator = np.random.default_rng(3)
    for spread in (10, 100, 300) * 30:
        w, b = 10.0 ** generator.uniform(-spread, spread, (2, 12))
        problem = cqk.Problem(w, b * generator.choice([-1, 1], 12), D=1)
        run = cqk.trace(problem, method, "float64")
        assert run.counts.passes <= 100
        assert run.breakdown or math.isfinite(run.tau)


@pytest.mark.parametrize("method", ALGORITHMS)
@pytest.mark.parametrize("order", ["sorted", "reversed", "constant", "two values", "organ pipe"])
def test_no_order_is_quadratic_at_a_million(method, order):
    n = 10**6
    rising = np.arange(n, dtype=float)
    b = {
        "sorted": rising,
        "reversed": rising[::-1].copy(),
        "constant": np.ones(n),
        "two values": rising % 2,
        "organ pipe": np.minimum(rising, n - rising),
    }[order]
    problem = cqk.Problem(np.ones(n), b, D=b.sum() / 100)
    run = cqk.trace(problem, method, "float64", counts_only=True)
    assert run.breakdown is None
    assert run.counts.examined <= 2 * n * math.log2(n)
    assert np.maximum(b - run.tau, 0).sum() == pytest.approx(problem.D, rel=1e-8)


def test_median_search_halves_and_is_linear():
    for n in (1000, 100_000):
        run = cqk.trace(uniform(n), "median", "float64")
        sizes = run.active_sizes
        assert all(size // 2 - 1 <= then <= size // 2 for size, then in pairwise(sizes))
        assert run.counts.examined < 10 * n


@given(small_problems(max_size=14))
def test_the_fixing_methods_have_the_same_exact_iterates(problem):
    first, *others = (cqk.trace(problem, method) for method in [*FIXING, "fpa2"])
    for run in others:
        assert (run.active_sizes, run.thresholds) == (first.active_sizes, first.thresholds)


@pytest.mark.parametrize("build", [uniform, exponential])
def test_the_fixing_methods_have_the_same_sizes_in_float64(build):
    for seed in range(8):
        problem = build(100_000, seed)
        sizes = [cqk.trace(problem, method, "float64").active_sizes for method in FIXING]
        assert sizes[0] == sizes[1] == sizes[2]
        assert sizes[0][0] == problem.n


@pytest.mark.parametrize("arithmetic", ["exact", "mp"])
def test_corollary1_costs_newton_n_passes_past_the_papers_limit(arithmetic):
    run = cqk.trace(corollary1(120), "newton", arithmetic)
    assert (run.active_sizes, run.breakdown) == (list(range(120, 0, -1)), None)
    assert run.counts.examined == 120 * 121 // 2


def test_the_limit_is_a_breakdown_in_machine_floats():
    run = cqk.trace(corollary1(150), "newton", "float64")
    assert (run.counts.passes, run.breakdown) == (100, "no convergence in 100 iterations")
    with pytest.raises(cqk.SolveError):
        cqk.solve(corollary1(150), "newton")
    assert cqk.solve(corollary1(150), "newton", check=False).tau == run.tau


def test_the_secant_steps_worked_by_hand():
    # phi is -5/2 at 13/2 and -1/2 at 17/2, so the step of 2 grows by 2 / (5 - 1).
    # At 11 phi is 1, and the secant through the last two points follows.
    run = cqk.trace(cqk.Problem([1, 1], [4, 10], D=1), "secant")
    assert list(map(fraction, run.thresholds[:4])) == [6.5, 8.5, 11, Fraction(28, 3)]


def test_subtracting_the_free_weight_is_what_loses_variable_fixing():
    problem = cqk.Problem([1e17, 1.0], [0.0, 5.0], c=3.0)
    assert "cancelled" in cqk.trace(problem, "variable-fixing", "float64").breakdown
    assert cqk.solve(problem, "wmva").tau == cqk.solve(problem, "newton").tau == 3


def test_newton_comes_back_when_rounding_starts_it_past_every_bound():
    starts = [cqk.Problem([0.1 * k, 0.2, 0.4], [0.7] * 3, D=1e-300) for k in range(1, 40)]
    runs = [cqk.trace(start, "newton", "float64") for start in starts]
    assert any(run.initial_tau > 0.7 for run in runs)
    assert {run.tau for run in runs} == {0.7}


@pytest.mark.parametrize("method", RIVALS)
def test_the_data_is_left_alone_and_a_run_pickles(method):
    problem = uniform(50)
    cqk.solve(problem, method)
    assert problem == uniform(50)
    run = cqk.trace(problem, method, "mp:80")
    assert pickle.loads(pickle.dumps(run)).thresholds == run.thresholds
