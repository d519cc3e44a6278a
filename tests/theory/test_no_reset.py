from fractions import Fraction

import numpy as np
import pytest

import cqk_analysis as cqk
from cqk_analysis.theory import reset_constants


@pytest.mark.parametrize("gamma", [0.6, "0.6", Fraction(3, 5), np.float64(0.6), np.float32(0.6)])
@pytest.mark.parametrize("number", [int, float])
def test_the_papers_constants(number, gamma):
    constants = reset_constants(*map(number, (10, 25, 1, 15)), gamma)
    assert (constants.kappa, constants.eta, constants.n0) == (3, Fraction(1, 150), 525)


def test_a_whole_weight_ratio_still_leaves_eta_positive():
    constants = reset_constants(0.1, 0.3, -1, 1)
    assert (constants.kappa, constants.eta, constants.n0) == (4, Fraction(5, 6), None)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((0, 1, 1, 2), "w_min"),
        ((2, 1, 1, 2), "w_min"),
        ((1, 2, 3, 2), "b_min <= b_max"),
        ((1, 2, 1, 2, 1), "gamma"),
        ((1, 2, 0, 2, 0.5), "b_min > 0"),
        ((1, float("nan"), 1, 2), "w_max"),
    ],
)
def test_bad_parameters_are_refused(arguments, cause):
    with pytest.raises(cqk.InputError, match=cause):
        reset_constants(*arguments)


def check(D, rule, arithmetic="exact"):
    """Three light, low elements and a heavy, high one: the case that the proof bounds."""
    run = cqk.trace(cqk.Problem([10, 10, 10, 25], [1, 1, 1, 15], D=D), "dta", arithmetic, rule)
    return cqk.verify(run)["no-reset"]


@pytest.mark.parametrize(("rule", "limit"), [("prior", 14 * 150), ("updated", 14 * 25)])
def test_each_condition_applies_up_to_its_edge(rule, limit):
    assert check(limit, rule).status == "not applicable"
    assert "b_max - b_min < D" in check(limit, rule).reason
    just_inside = limit + Fraction(1, 10**20)
    assert check(just_inside, rule).status == "holds"
    assert check(just_inside, rule, "float64").status == "not applicable"


def test_the_sharper_condition_cannot_be_weakened():
    problem = cqk.Problem([10, 10, 10, 25], [1, 1, 1, 15], D=14 * 25)
    assert cqk.trace(problem).counts.resets == 1


def test_the_constants_come_from_the_data_and_resets_below_kappa_are_allowed():
    w, b = [10, 25] + [17] * 524, [1, 15] + [8] * 524
    problem = cqk.Problem(w, b, c=Fraction(3, 5) * int(np.dot(w, b)))
    found = cqk.verify(cqk.trace(problem, reset_rule="prior"))["no-reset"]
    assert found.values == {"kappa": 3, "eta": Fraction(1, 150), "gamma": Fraction(3, 5), "N0": 525}
    assert (found.status, found.left, found.right) == ("holds", 1, 3)
    assert found.comparisons[-1].claim.startswith("n > N0")
