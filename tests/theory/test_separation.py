import math
from fractions import Fraction

import pytest

import cqk_analysis as cqk
from cqk_analysis.instances import corollary1, example1


def check(problem, *options):
    return cqk.verify(cqk.trace(problem, *options))["separation"]


@pytest.mark.parametrize("algorithm", ["dta", "ndta"])
def test_every_small_member_is_recognised_and_follows_its_trajectory(algorithm):
    for n in range(4, 20):
        found = check(corollary1(n), algorithm)
        assert (found.status, found.theorem, found.values) == ("holds", "Corollary 1", {"n": n})
    for m1 in range(3, 10):
        for m2 in range(5, 11):
            limit = Fraction(1, 2 * (m1 + m2) ** (m2 - 2) * math.factorial(m2 - 1) // 2)
            for epsilon in (limit * 999 / 1000, limit / 10**9):
                found = check(example1(m1, m2, epsilon), algorithm)
                assert (found.status, found.theorem) == ("holds", "Theorem 7")
                assert found.values == {"m1": m1, "m2": m2, "epsilon": epsilon}


def test_the_data_may_be_typed_in_and_given_by_c():
    b = [-153.0, 1.0, -1.0, -3.0, -9.0, -33.0]
    found = check(cqk.Problem([1.0] * 6, b, c=sum(b) - 1), "ndta")
    assert (found.status, found.left) == ("holds", 16)


@pytest.mark.parametrize("problem", [corollary1(7), example1(4, 6)])
def test_a_change_to_any_entry_makes_it_another_instance(problem):
    others = [cqk.Problem(problem.w, problem.b, D=2)]
    for i in range(problem.n):
        w, b = list(problem.w), list(problem.b)
        w[i], b[i] = 2, b[i] + Fraction(1, 10**30)
        others += [cqk.Problem(w, problem.b, D=1), cqk.Problem(problem.w, b, D=1)]
    assert {check(other).status for other in others} == {"not applicable"}


@pytest.mark.parametrize(
    ("problem", "options", "needs"),
    [
        (corollary1(9), ("ndta", "exact", "updated", "swap"), "insertion order (swap)"),
        (example1(5, 7), ("dta", "exact", "prior"), "updated reset rule (prior)"),
        (example1(40, 12), ("dta", "float64"), "stay distinct when rounded (float64 loses"),
    ],
)
def test_other_runs_are_outside_the_theorem(problem, options, needs):
    report = cqk.verify(cqk.trace(problem, *options))
    assert report.ok
    assert report["separation"].status == "not applicable"
    assert needs in report["separation"].reason


def test_options_that_make_no_difference_are_no_obstacle():
    assert check(corollary1(9), "dta", "float32", "prior", "reverse").status == "holds"
    assert check(example1(5, 7), "ndta", "mp", "prior").status == "holds"
