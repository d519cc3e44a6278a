from collections import Counter

import numpy as np
import pytest

from cqk_analysis import Problem, instances
from cqk_analysis.errors import InputError


@pytest.mark.parametrize("problem", [instances.growing_weights(30), instances.uniform(30)])
def test_a_shuffle_keeps_the_elements_and_the_given_side(problem):
    copy = instances.shuffled(problem, 3)
    before, after = (list(zip(p.exact.w, p.exact.b, strict=True)) for p in (problem, copy))
    assert before != after
    assert sorted(before) == sorted(after)
    assert (copy.given, copy.right_side) == (problem.given, problem.right_side)
    assert copy.b.dtype == problem.b.dtype
    assert copy == instances.shuffled(problem, 3) != instances.shuffled(problem, 4)


def test_every_order_is_about_as_likely():
    problem = Problem(np.ones(3), np.arange(3.0), D=1)
    seen = Counter(tuple(instances.shuffled(problem, seed).b) for seed in range(600))
    assert len(seen) == 6
    assert all(65 < times < 135 for times in seen.values())


@pytest.mark.parametrize(
    ("arguments", "cause"), [(([1, 2], 0), "Problem"), ((instances.dta_worst(3), -1), "seed")]
)
def test_a_shuffle_refuses_bad_arguments(arguments, cause):
    with pytest.raises(InputError, match=cause):
        instances.shuffled(*arguments)


def moves(problem, copy):
    return [after - before for before, after in zip(problem.exact.b, copy.exact.b, strict=True)]


def test_noise_is_a_share_of_the_range_however_small():
    problem = Problem([2] * 300, [0, 50] * 150, c=7)
    copy = instances.perturbed(problem, "1e-400", 5)
    shares = [move * 10**400 / 50 for move in moves(problem, copy)]
    assert -1 <= min(shares) < -0.95 < 0.95 < max(shares) <= 1
    assert (copy.exact.w, copy.D) == (problem.exact.w, problem.D)
    assert copy == instances.perturbed(problem, "1e-400", 5)
    assert copy != instances.perturbed(problem, "1e-400", 6)


def test_relative_noise_is_a_share_of_each_entry():
    problem = instances.corollary1(60)
    moved = moves(problem, instances.perturbed(problem, 0.01, relative=True))
    assert 0.009 < max(abs(move / b) for move, b in zip(moved, problem.b, strict=True)) <= 0.01


def test_noise_leaves_floats_as_floats_and_none_changes_nothing():
    problem = instances.uniform(50)
    copy = instances.perturbed(problem, 1e-3)
    assert copy.b.dtype == np.float64
    assert 0 < np.abs(copy.b - problem.b).max() < 14e-3
    assert instances.perturbed(instances.dta_worst(9), 0) == instances.dta_worst(9)


@pytest.mark.parametrize("size", [-1, "much", float("nan"), None])
def test_a_bad_size_of_noise_is_refused(size):
    with pytest.raises(InputError, match="the size of the noise"):
        instances.perturbed(instances.dta_worst(4), size)
