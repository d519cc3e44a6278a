import math

import pytest

import cqk_analysis as cqk
from cqk_analysis.instances import median_trap, sort_trap


@pytest.mark.parametrize(
    ("build", "victim", "spared"), [(median_trap, "median", "sort"), (sort_trap, "sort", "median")]
)
def test_a_trap_is_quadratic_for_its_victim_alone(build, victim, spared):
    for n in (250, 500):
        problem = build(n)
        assert cqk.trace(problem, victim).comparisons > n * n / 8
        for other in (spared, "dta", "dta,prior", "ndta", "newton"):
            assert cqk.trace(problem, other).comparisons < 2 * n * math.log2(n)


@pytest.mark.parametrize("build", [median_trap, sort_trap])
def test_a_trap_is_a_permutation_within_its_limits(build):
    for n in range(1, 40):
        assert sorted(build(n).b) == list(range(n))
    for n in (0, 4001):
        with pytest.raises(cqk.InputError, match=r"n of \w+-trap"):
            build(n)
