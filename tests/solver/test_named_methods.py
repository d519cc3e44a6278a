import numpy as np
import pytest

import cqk_analysis as cqk


@pytest.mark.parametrize("method", ["dta", "ndta"])
@pytest.mark.parametrize("family", [cqk.instances.uniform, cqk.instances.exponential])
def test_random_classes(method, family):
    problem = family(20_000, seed=3)
    solution = cqk.solve(problem, method)
    assert solution.tau == pytest.approx(cqk.threshold(problem), rel=1e-11)
    assert solution.iterations == cqk.trace(problem, method, arithmetic="float64").counts.passes


@pytest.mark.parametrize("n", [18, 19, 21])
def test_a_wrong_answer_raises(n):
    with pytest.raises(cqk.SolveError, match=r'NDTA failed in float64 .*"auto"'):
        cqk.solve(cqk.instances.corollary1(n), "ndta")


def test_the_raw_answer_is_there_for_the_asking():
    solution = cqk.solve(cqk.instances.corollary1(18), "ndta", check=False)
    assert solution.tau == pytest.approx(-0.13, abs=0.005)
    assert solution.residual > 0.1


def test_a_huge_c_does_not_hide_a_wrong_threshold():
    exact = cqk.instances.corollary1(18)
    problem = cqk.Problem(np.ones(18), [float(b) for b in exact.b], c=float(exact.c))
    assert cqk.solve(problem).tau == 0
    with pytest.raises(cqk.SolveError):
        cqk.solve(problem, "ndta")


@pytest.mark.parametrize("side", [{"D": 1.0}, {"c": 2**101 + 99}])
@pytest.mark.parametrize("method", ["wmva", "variable-fixing"])
def test_a_heavy_element_does_not_excuse_a_wrong_threshold(method, side):
    problem = cqk.Problem([1.0, 2.0**100], [100.0, 2.0], **side)
    assert cqk.threshold(problem) == 99
    assert cqk.solve(problem, method, check=False).tau == 2
    with pytest.raises(cqk.SolveError, match="misses the constraint"):
        cqk.solve(problem, method)


def test_data_that_float64_cannot_hold_raises():
    with pytest.raises(cqk.SolveError, match=r"b\[0\] overflows float64"):
        cqk.solve(cqk.instances.corollary1(200), "dta", check=False)
