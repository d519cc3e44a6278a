"""Every family's closed forms against exact runs, under every option that they accept."""

from itertools import product

import pytest

import cqk_analysis as cqk
from cqk_analysis import instances
from tests.oracle import oracle_tau

SMALLEST = {
    "corollary1": 4,
    "example1": 8,
    "ndta-worst": 2,
    "dta-worst": 2,
    "reverse-worst": 3,
    "growing-weights": 3,
    "extra-pass": 5,
    "swap-trap": 4,
    "prior-trap": 2,
    "updated-trap": 3,
}
SPECS = [
    ",".join(parts)
    for parts in product(["dta", "dta,prior", "ndta"], ["insertion", "reverse", "swap"])
]


def has_closed_form(family, spec):
    try:
        family.counts(*family.shape(10), spec)
    except cqk.InputError:
        return False
    return True


def test_no_family_with_closed_forms_is_left_out():
    assert set(SMALLEST) == {name for name, family in instances.FAMILIES.items() if family.counts}


@pytest.mark.parametrize("name", SMALLEST)
def test_closed_forms_match_exact_runs(name):
    family = instances.family_named(name)
    specs = [spec for spec in SPECS if has_closed_form(family, spec)]
    assert {"dta,insertion", "ndta,insertion"} <= set(specs)
    for n in [*range(SMALLEST[name], 25), 120]:
        problem = family.of_size(n)
        tau = oracle_tau(problem)
        for spec in specs:
            run = cqk.trace(problem, spec, counts_only=True)
            assert (problem.n, run.counts, run.tau) == (
                n,
                family.counts(*family.shape(n), spec),
                tau,
            )


@pytest.mark.parametrize(
    ("name", "spec", "examined"),
    [
        ("ndta-worst", "ndta,swap", 465),
        ("dta-worst", "dta,swap", 464),
        ("reverse-worst", "dta,reverse", 464),
        ("reverse-worst", "ndta,reverse", 464),
        ("swap-trap", "dta,swap", 434),
        ("swap-trap", "ndta,swap", 32),
        ("prior-trap", "dta,prior", 464),
        ("prior-trap", "dta,prior,swap", 464),
        ("updated-trap", "dta,prior", 2),
        ("growing-weights", "dta,prior,reverse", 1),
    ],
)
def test_other_options_have_closed_forms(name, spec, examined):
    assert instances.family_named(name).counts(30, spec).examined == examined


@pytest.mark.parametrize(
    ("algorithm", "message"),
    [
        ("ndta,swap", "no closed form for NDTA, swap order"),
        ("newton", "need the algorithm dta or ndta, not 'newton'"),
        (cqk.algorithm(lambda w, b, D: 0, name="mine"), "not 'mine'"),
    ],
)
def test_a_run_with_no_closed_form_is_refused(algorithm, message):
    with pytest.raises(cqk.InputError, match=message):
        instances.corollary1_counts(10, algorithm)


@pytest.mark.parametrize("name", SMALLEST)
def test_sizes_out_of_range_are_refused(name):
    for n in (SMALLEST[name] - 1, 10_001):
        with pytest.raises(cqk.InputError, match=f"n of {name}"):
            instances.family_named(name).of_size(n)


def test_every_family_is_described_in_one_line():
    assert all(10 < len(family.description) <= 72 for family in instances.FAMILIES.values())
