from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cqk_analysis as cqk
from cqk_analysis.instances import corollary1, dta_worst, extra_pass, prior_trap, swap_trap
from tests.oracle import small_problems


def checked(run):
    return cqk.verify(run)["reset-cost"]


@given(small_problems(), st.sampled_from(["insertion", "reverse"]))
def test_it_holds_whenever_dta_resets(problem, order):
    dta, ndta = (cqk.trace(problem, name, removal_order=order) for name in ("dta", "ndta"))
    check = checked(dta)
    assert check.status == ("holds" if dta.counts.resets else "not applicable")
    if dta.counts.resets:
        due = sum(ndta.active_sizes[: dta.counts.passes]) + check.values["excess"]
        assert check.comparisons[1].right == due


@pytest.mark.parametrize("n", [5, 6, 40])
def test_extra_pass_meets_both_bounds(n):
    passes, examined = checked(cqk.trace(extra_pass(n))).comparisons
    assert (passes.left, passes.right) == (3, 3)
    assert (examined.left, examined.right) == (3 * n - 6, 3 * n - 6)


def test_a_quadratic_ndta_is_not_run_to_its_end():
    assert checked(cqk.trace(corollary1(50))).comparisons[1].right == 50 + 47


@pytest.mark.parametrize(
    ("problem", "spec", "arithmetic", "needs"),
    [
        (extra_pass(8), "ndta", "exact", "a run of DTA"),
        (extra_pass(8), "newton", "exact", "a run of DTA"),
        (prior_trap(8), "dta,prior", "exact", "the updated reset rule"),
        (swap_trap(8), "dta,swap", "exact", "insertion or reverse"),
        (extra_pass(8), "dta", "mp", "exact arithmetic"),
        (dta_worst(8), "dta", "exact", "a reset"),
    ],
)
def test_each_hypothesis_is_named(problem, spec, arithmetic, needs):
    check = checked(cqk.trace(problem, spec, arithmetic))
    assert (check.status, needs in check.reason) == ("not applicable", True)


def test_the_prior_rules_run_passed_off_as_the_listings_breaks_both_bounds():
    listing, prior = (cqk.trace(prior_trap(8), spec) for spec in ("dta", "dta,prior"))
    check = checked(replace(listing, counts=prior.counts, active_sizes=prior.active_sizes))
    assert [comparison.holds for comparison in check.comparisons] == [False, False]


@pytest.mark.parametrize(
    ("order", "w", "excess"),
    [("insertion", [1] * 4, 0), ("reverse", [3, 1, "1/2", 7], 0), ("insertion", [1] * 5, 2)],
)
def test_no_b_at_all_has_a_larger_excess(order, w, excess):
    found = cqk.adversary.separate(f"dta,{order}", f"ndta,{order}", len(w), w, time_limit=None)
    assert (found.difference, found.exhaustive) == (excess, True)
