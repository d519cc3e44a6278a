import pytest
from hypothesis import given
from hypothesis import strategies as st

import cqk_analysis as cqk
from cqk_analysis import instances
from tests.oracle import oracle_tau, small_problems

SMALLEST = {"ndta-worst": 2, "dta-worst": 2, "reverse-worst": 3, "growing-weights": 3}
ORDERS = ("insertion", "reverse", "swap")


@pytest.mark.parametrize("algorithm", ["dta", "ndta"])
@pytest.mark.parametrize("name", SMALLEST)
def test_closed_forms_match_exact_runs(name, algorithm):
    family = instances.family_named(name)
    for n in [*range(SMALLEST[name], 25), 120]:
        problem = instances.from_spec(f"{name}:{n}")
        run = cqk.trace(problem, algorithm)
        assert (problem.n, run.counts) == (n, family.counts(n, algorithm))
        assert run.tau == oracle_tau(problem)


@pytest.mark.parametrize(
    ("name", "algorithm", "order", "short_by"),
    [
        ("ndta-worst", "ndta", "insertion", 0),
        ("ndta-worst", "ndta", "swap", 0),
        ("dta-worst", "dta", "insertion", 1),
        ("dta-worst", "dta", "swap", 1),
        ("reverse-worst", "dta", "reverse", 1),
        ("reverse-worst", "ndta", "reverse", 1),
    ],
)
def test_every_removal_order_has_a_quadratic_family(name, algorithm, order, short_by):
    for n in range(3, 40):
        run = cqk.trace(instances.from_spec(f"{name}:{n}"), algorithm, removal_order=order)
        assert run.counts.examined == n * (n + 1) // 2 - short_by


@given(small_problems(4), st.sampled_from(["updated", "prior"]), st.sampled_from(ORDERS))
def test_dta_removes_nothing_if_the_support_is_one_element(problem, rule, order):
    run = cqk.trace(problem, "dta", reset_rule=rule, removal_order=order)
    assert len(run.support) > 1 or run.active_sizes == [1]


@pytest.mark.parametrize("name", SMALLEST)
def test_sizes_out_of_range_are_refused(name):
    for n in (SMALLEST[name] - 1, 10_001):
        with pytest.raises(cqk.InputError, match=f"n of {name}"):
            instances.from_spec(f"{name}:{n}")
