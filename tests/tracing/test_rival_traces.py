"""Comparing runs that have iterations and no events."""

import pytest

import cqk_analysis as cqk
from cqk_analysis.instances import corollary1, uniform


def test_methods_with_the_same_iterates_do_not_diverge():
    problem = uniform(200)
    newton = cqk.trace(problem, "newton")
    assert cqk.first_divergence(newton, cqk.trace(problem, "wmva", "float64")) is None
    assert cqk.first_divergence(newton, cqk.trace(problem, "fpa2", "mp", counts_only=True)) is None


def test_a_rival_against_dta_is_compared_by_iterations():
    parted = cqk.first_divergence(*(cqk.trace(corollary1(6), name) for name in ("newton", "dta")))
    assert str(parted) == "step 0: |S| = 6 with 5 above tau against |S| = 1 with 1 above tau"


def test_the_step_is_the_first_that_fixes_other_elements():
    exact, rounded = (cqk.trace(corollary1(30), "wmva", name) for name in ("exact", "float64"))
    step = cqk.first_divergence(exact, rounded).step
    assert exact.active_sizes[: step + 1] == rounded.active_sizes[: step + 1]
    assert exact.active_sizes[: step + 2] != rounded.active_sizes[: step + 2]


def test_a_wrong_turn_of_the_median_search_shows_though_the_sizes_agree():
    runs = [cqk.trace(cqk.Problem([1] * 7, range(7), D=D), "median") for D in (0.5, 20)]
    assert runs[0].active_sizes == runs[1].active_sizes
    assert cqk.first_divergence(*runs).step == 1


@pytest.mark.parametrize("method", ["wmva", "newton", "secant", "median", "heap", "fpa2"])
def test_bits_needed_is_where_the_iterations_start_to_agree(method):
    problem = corollary1(12)
    bits, truth = cqk.bits_needed(problem, method), cqk.trace(problem, method)
    assert cqk.trace(problem, method, f"mp:{bits}").active_sizes == truth.active_sizes
    if bits > 2:
        assert cqk.first_divergence(truth, cqk.trace(problem, method, f"mp:{bits - 1}"))


def test_what_needs_events_says_that_a_rival_has_none():
    run = cqk.trace(corollary1(6), "newton", reset_rule="prior")
    assert run.label == "Newton in exact"
    with pytest.raises(cqk.InputError, match="newton has only iterations"):
        run.require_events("this")
