import itertools
from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

import cqk_analysis as cqk
from cqk_analysis.adversary import gap_ratio, realize
from cqk_analysis.adversary.search.nearby_points import simplest_between
from tests.oracle import small_problems


def schedule_of(problem, algorithm="ndta", **options):
    run = cqk.trace(problem, algorithm, **options)
    return [
        sorted(event.index for event in run.events if event.pass_number == number)
        for number in range(1, run.counts.passes)
    ]


def test_corollary_1_at_40():
    wanted = schedule_of(cqk.instances.corollary1(40))
    assert wanted == [[0, 39], *([k] for k in range(38, 1, -1))]
    assert schedule_of(realize("ndta", 40, removals=wanted)) == wanted


@settings(max_examples=60)
@given(
    small_problems(6),
    st.sampled_from(["dta", "ndta"]),
    st.sampled_from(["updated", "prior"]),
    st.sampled_from(["insertion", "reverse", "swap"]),
)
def test_a_schedule_that_happened_is_rebuilt(problem, algorithm, rule, order):
    options = {"reset_rule": rule, "removal_order": order}
    wanted = schedule_of(problem, algorithm, **options)
    built = realize(algorithm, problem.n, wanted, problem.w, **options)
    assert schedule_of(built, algorithm, **options) == wanted


@pytest.mark.parametrize("algorithm", ["dta", "ndta"])
def test_just_the_schedules_that_a_fine_grid_shows_exist(algorithm):
    values = [Fraction(k, 4) for k in range(-12, 13)]
    grid = (cqk.Problem([1] * 3, [0, *b], D=1) for b in itertools.product(values, repeat=2))
    seen = {str(schedule_of(problem, algorithm)) for problem in grid}
    for passes in itertools.product(range(4), repeat=3):
        wanted = [[i for i in range(3) if passes[i] == k] for k in range(1, max(passes) + 1)]
        if all(wanted):
            assert (realize(algorithm, 3, wanted) is not None) == (str(wanted) in seen)


def test_unlisted_elements_do_not_make_a_proof_exponential():
    assert realize("ndta", 24, [[23]]) is None


def test_dta_cannot_remove_all_but_one():
    assert realize("dta", 6, schedule_of(cqk.instances.ndta_worst(6))) is None


def test_the_widest_gap_is_within_1_percent_of_a_known_supremum():
    # With b = (0, -x, y) this schedule needs 0 < x < 1, y >= 1 and 1 + x > y, among others.
    # So min(x, y) / (x + y) comes as close to 1/2 as one likes, which three values cannot pass.
    problem = realize("ndta", 3, [[1], [0]], maximize_gap=True)
    assert schedule_of(problem) == [[1], [0]]
    assert Fraction(100, 202) <= gap_ratio(problem.b) < Fraction(1, 2)


def test_ties_may_widen_the_gap():
    problem = realize("ndta", 6, [[0, 1, 2]], maximize_gap=True)
    assert (schedule_of(problem), len(set(problem.b))) == ([[0, 1, 2]], 2)


def test_the_widest_gap_lies_between_corollary_1_and_theorem_8():
    family = cqk.instances.corollary1(10)
    widest = realize("ndta", 10, schedule_of(family), maximize_gap=True)
    assert schedule_of(widest) == schedule_of(family)
    assert gap_ratio(family.b) < gap_ratio(widest.b) < cqk.theory.gap_bound(10, 5, 2, 1, 1)


@pytest.mark.parametrize(
    ("algorithm", "removals", "cause"),
    [
        ("sort", [[0]], "removal passes"),
        (lambda w, b, D: 0, [[0]], "removal passes"),
        ("ndta", [0, 1], "a list for each pass"),
        ("ndta", [[4]], r"removals\[0\] must be at most 3"),
        ("ndta", [[0], [-1]], r"removals\[1\] must be at least 0"),
        ("ndta", [[0], [0]], "twice"),
        ("ndta", [[], [0]], "empty"),
    ],
)
def test_bad_schedules(algorithm, removals, cause):
    with pytest.raises(cqk.InputError, match=cause):
        realize(algorithm, 4, removals)


ends = st.none() | st.tuples(st.builds(mpq, st.integers(-9, 9), st.integers(1, 5)), st.booleans())


@given(ends, ends)
def test_the_simplest_rational_against_a_listing(low, high):
    def inside(x):
        above = low is None or x > low[0] or (x == low[0] and not low[1])
        return above and (high is None or x < high[0] or (x == high[0] and not high[1]))

    listing = (mpq(p, q) for q in range(1, 11) for p in sorted(range(-99, 100), key=abs))
    assert simplest_between(low, high) == next(filter(inside, listing), None)
