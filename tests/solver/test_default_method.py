import math
import multiprocessing
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given

import cqk_analysis as cqk
from tests.oracle import oracle_tau, small_problems
from tests.solver.hard_data import BOUNDS, WEIGHTS, draw


def assert_accurate(problem, solution):
    w, b, x = ([mpq(v) for v in a.tolist()] for a in (problem.w, problem.b, solution.x))
    tau, side = mpq(solution.tau), mpq(problem.right_side)
    assert x == [min(v, tau) for v in b]
    if problem.given == "c":
        error = sum(u * v for u, v in zip(w, x, strict=True)) - side
        scale = sum(u * abs(v) for u, v in zip(w, x, strict=True))
    else:
        error = sum(u * (v - y) for u, v, y in zip(w, b, x, strict=True)) - side
        scale = side + abs(tau) * sum(u for u, v in zip(w, b, strict=True) if v >= tau)
    assert abs(error) <= mpq(1e-13) * scale
    assert solution.residual <= 1e-13


def hard_problem(rng, w, b):
    """The threshold lies anywhere among the bounds, or far below them, or all but on one."""
    t = rng.choice(b) - rng.choice([0, 1e-9, 1, 1e6]) * rng.random() * np.abs(b).min()
    if rng.random() < 0.5:
        return cqk.Problem(w, b, D=float(w @ np.maximum(b - t, 0)) or float(w.min()))
    x = np.minimum(b, t)
    return cqk.Problem(w, b, c=float(w @ x - 1e-12 * (w @ np.abs(x))))


@given(small_problems())
def test_exact_data_gives_the_rounded_exact_answer(problem):
    tau = oracle_tau(problem)
    assert cqk.solve(problem).tau == cqk.threshold(problem) == float(tau)
    assert cqk.support(problem).tolist() == [i for i, b in enumerate(problem.b) if b > tau]


@pytest.mark.parametrize("bounds", BOUNDS)
@pytest.mark.parametrize("weights", WEIGHTS)
def test_accuracy_on_hard_data(bounds, weights):
    rng = np.random.default_rng(list(map(ord, bounds + weights)))
    for n in (1, 2, 7, 7, 70, 70, 2500, 6000):
        problem = hard_problem(rng, WEIGHTS[weights](rng, n), BOUNDS[bounds](rng, n))
        assert_accurate(problem, cqk.solve(problem))


@pytest.mark.parametrize("weight", [1e-150, 1, 1e148])
@pytest.mark.parametrize("bound", [1e-150, 1, 1e150])
def test_accuracy_at_the_ends_of_the_range(weight, bound):
    rng = np.random.default_rng(5)
    for n in (3, 40, 3000):
        problem = hard_problem(rng, weight * rng.uniform(1, 2, n), bound * rng.normal(size=n))
        assert_accurate(problem, cqk.solve(problem))


def test_beyond_the_range_it_is_right_or_raises():
    rng, solved = np.random.default_rng(6), 0
    for _ in range(400):
        w, b = 10 ** rng.uniform(-320, 308, (2, rng.integers(1, 5)))
        side = 10 ** rng.uniform(-320, 308)
        problem = cqk.Problem(w, b, **({"D": side} if rng.random() < 0.5 else {"c": -side}))
        try:
            assert_accurate(problem, cqk.solve(problem))
            solved += 1
        except cqk.SolveError:
            assert not 1e-300 < abs(oracle_tau(problem)) < 1e308
    assert solved > 200


@pytest.mark.parametrize("n", [*range(18, 24), 50, 100, 170])
def test_corollary1_in_floats(n):
    exact = cqk.instances.corollary1(n)
    problem = cqk.Problem(np.ones(n), [float(b) for b in exact.b], D=1.0)
    assert cqk.solve(problem).tau == cqk.solve(exact).tau == 0


def test_an_answer_outside_the_float_range_raises():
    with pytest.raises(cqk.SolveError, match=r"x\[0\] lies outside the float range"):
        cqk.solve(cqk.instances.corollary1(200))


def test_a_huge_c_does_not_hide_the_threshold():
    problem = cqk.Problem(np.ones(4), [-(2.0**53), -0.75, 3.0, 5.0], c=-(2.0**53) + 2)
    assert cqk.solve(problem).tau == 1.375


def test_a_heavy_element_does_not_hide_the_threshold():
    problem = cqk.Problem([1.0, 2.0**100, 1.0], [100.0, 1.0, -50.0], c=2.0**100)
    assert cqk.solve(problem).x.tolist() == [50, 1, -50]


def test_long_lists_of_integers_are_solved_in_floats(monkeypatch):
    b = list(range(2000))
    assert cqk.threshold(cqk.Problem([1] * 2000, [v + 2**60 for v in b], D=1)) == 2.0**60 + 2048
    monkeypatch.delattr(cqk.Problem, "exact")
    assert cqk.threshold(cqk.Problem([1] * 2000, b, D=2)) == 1997.5


@pytest.mark.parametrize("method", ["auto", "dta", "newton"])
def test_tight_problems_return_b(method):
    for problem in (cqk.Problem([1, 2], [3, 4], c=11), cqk.Problem([1.0, 2.0], [3.0, 4.0], D=0)):
        assert cqk.solve(problem, method).x.tolist() == [3, 4]
        assert not len(cqk.support(problem))


def test_zero_c_gives_zero_x():
    assert not cqk.solve(cqk.Problem([0.1, 0.7], [0.3, 0.0], c=0)).x.any()


def test_support_is_that_of_the_exact_threshold():
    rng = np.random.default_rng(7)
    for _ in range(150):
        n = rng.choice([2, 5, 40, 500])
        w, b = draw(WEIGHTS, rng, n), draw(BOUNDS, rng, n)
        problem = cqk.Problem(w, b, D=rng.random())
        if rng.random() < 0.7:
            problem = hard_problem(rng, w, b) if n > 2 else cqk.Problem(w, b, c=problem.exact.c)
        tau = oracle_tau(problem)
        expected = [i for i, b in enumerate(problem.b.tolist()) if Fraction(b) > tau]
        assert cqk.support(problem).tolist() == expected


@pytest.mark.parametrize("bounds", BOUNDS)
def test_large_input_takes_few_passes_and_any_threads_agree(bounds):
    rng, n = np.random.default_rng(8), 2_200_000
    w, b = draw(WEIGHTS, rng, n), BOUNDS[bounds](rng, n)
    problem = cqk.Problem(w, b, D=float(w @ (b - b.min())) / 50 or 1.0)
    one, three = (cqk.solve(problem, threads=count) for count in (1, 3))
    assert (one.tau, one.residual) == (three.tau, three.residual)
    assert np.array_equal(one.x, three.x)
    scale = problem.D + abs(one.tau) * w[b >= one.tau].sum()
    assert abs((w * (b - one.x)).sum() - problem.D) <= 1e-13 * scale
    assert one.iterations <= 8


@pytest.mark.parametrize("shift", [0, 1e-3, 0.05, -0.05, 3, -1e9, 1e300])
def test_a_warm_start_costs_at_most_one_more_pass(shift):
    for seed in range(4):
        problem = cqk.instances.uniform(200_000, seed)
        cold = cqk.solve(problem)
        warm = cqk.solve(problem, warm_start=cold.tau + shift)
        assert warm.tau == pytest.approx(cold.tau, rel=1e-14)
        assert warm.iterations <= cold.iterations + 1


def test_out_may_be_strided_or_overlap_the_bounds():
    w, room = np.ones(3), np.array([1.0, 4.0, 5.0, 0.0, 0.0, 0.0])
    for out in (np.empty(3), np.empty(6)[::2], np.ma.zeros(3), room[1:4]):
        assert cqk.solve(cqk.Problem(w, room[:3], c=5), out=out).x is out
        assert out.tolist() == [1, 2, 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"out": np.empty(3)}, r"out has shape \(3,\)"),
        ({"out": np.empty(2, np.float32)}, "out holds float32"),
        ({"out": np.broadcast_to(0.0, 2)}, "read-only"),
        ({"out": [0, 0]}, "NumPy array"),
        ({"method": "fastest"}, "unknown method"),
        ({"threads": 0}, "threads must be at least 1"),
        ({"warm_start": math.nan}, "warm_start is nan"),
        ({"warm_start": 1, "method": "dta"}, "warm start"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(cqk.InputError, match=message):
        cqk.solve(cqk.Problem([1.0, 1.0], [1.0, 2.0], D=1), **options)


def test_concurrent_calls_agree_and_leave_the_input_alone():
    problems = [cqk.instances.exponential(30_000, seed) for seed in range(4)]
    before = [(problem.w.copy(), problem.b.copy()) for problem in problems]
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(cqk.threshold, problems * 10))
    assert found == [cqk.solve(problem).tau for problem in problems] * 10
    assert np.array_equal(before, [(problem.w, problem.b) for problem in problems])


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="no fork here")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_threads_work_after_a_fork():
    problem = cqk.instances.uniform(2_200_000)
    tau = cqk.solve(problem, threads=2).tau
    context = multiprocessing.get_context("fork")
    found = context.Value("d")
    child = context.Process(
        target=lambda: setattr(found, "value", cqk.solve(problem, threads=2).tau), daemon=True
    )
    child.start()
    child.join(120)
    assert found.value == tau


def test_a_large_out_is_written_whole_at_any_alignment():
    problem = cqk.instances.uniform(2**21 + 13)
    expected = cqk.solve(problem).x
    for offset in range(1, 9):
        room = np.full(problem.n + 10, -1.0)
        cqk.solve(problem, out=room[offset : offset + problem.n])
        assert np.array_equal(room[offset : offset + problem.n], expected)
        assert room[offset - 1] == room[offset + problem.n] == -1


@pytest.mark.parametrize("seed", range(6))
def test_accuracy_past_the_cache(seed):
    rng, n = np.random.default_rng(seed), 81_000
    problem = hard_problem(rng, draw(WEIGHTS, rng, n), draw(BOUNDS, rng, n))
    assert_accurate(problem, cqk.solve(problem))
