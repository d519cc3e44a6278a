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
