from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cqk_analysis as cqk
from cqk_analysis.theory import reset_constants
from tests.oracle import small_problems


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


def verified(D, rule, arithmetic="exact"):
    """Three light, low elements and a heavy, high one: the case that the proof bounds."""
    run = cqk.trace(cqk.Problem([10, 10, 10, 25], [1, 1, 1, 15], D=D), "dta", arithmetic, rule)
    return cqk.verify(run)


@pytest.mark.parametrize(
    ("name", "rule", "limit"),
    [
        ("no-reset", "prior", 14 * 150),
        ("no-reset", "updated", 14 * 150),
        ("no-reset-lemma", "updated", 14 * 25),
    ],
)
def test_each_condition_applies_up_to_its_edge(name, rule, limit):
    assert verified(limit, rule)[name].status == "not applicable"
    assert "b_max - b_min < D" in verified(limit, rule)[name].reason
    just_inside = limit + Fraction(1, 10**20)
    assert verified(just_inside, rule)[name].status == "holds"
    assert verified(just_inside, rule, "float64")[name].status == "not applicable"


def test_theorem_5_is_not_credited_with_what_only_our_lemma_gives():
    problem = cqk.Problem([1] * 6, ["0", ".7", ".1", ".5", ".3", ".6"], D=1)
    report = cqk.verify(cqk.trace(problem))
    assert (report["no-reset"].theorem, report["no-reset"].status) == (
        "Theorem 5",
        "not applicable",
    )
    assert (report["no-reset-lemma"].theorem, report["no-reset-lemma"].status) == (
        "our lemma",
        "holds",
    )
    assert cqk.verify(cqk.trace(problem, "dta,prior"))["no-reset-lemma"].status == "not applicable"


@given(small_problems(), st.sampled_from(["updated", "prior"]))
def test_the_inequality_is_that_of_a_search_over_every_step_and_element(problem, rule):
    problem = cqk.Problem(problem.w, problem.b, D=10**9)
    run, S, data = cqk.trace(problem, reset_rule=rule), {0}, problem.exact
    check, margins = cqk.verify(run)["no-reset"], []
    for event in run.events:
        S = {event.index} if event.kind == "reset" else S ^ {event.index}
        if len(S) > max(data.w) / min(data.w):
            outside = set(range(problem.n)) - S
            margins += [event.tau - (data.b[i] - data.D / data.w[i]) for i in outside]
    assert check.status == ("holds" if margins else "not applicable")
    assert not margins or check.right - check.left == min(margins)


def test_the_sharper_condition_cannot_be_weakened():
    problem = cqk.Problem([10, 10, 10, 25], [1, 1, 1, 15], D=14 * 25)
    assert cqk.trace(problem).counts.resets == 1


def test_the_constants_come_from_the_data_and_resets_below_kappa_are_allowed():
    w, b = [10, 25] + [17] * 524, [1, 15] + [8] * 524
    problem = cqk.Problem(w, b, c=Fraction(3, 5) * int(np.dot(w, b)))
    found = cqk.verify(cqk.trace(problem, reset_rule="prior"))["no-reset"]
    assert found.values == {"kappa": 3, "eta": Fraction(1, 150), "gamma": Fraction(3, 5), "N0": 525}
    inequality, largest_reset, second_claim = found.comparisons
    assert (found.status, found.decisive) == ("holds", inequality)
    assert (largest_reset.left, largest_reset.right) == (1, 3)
    assert second_claim.claim.startswith("n > N0")
