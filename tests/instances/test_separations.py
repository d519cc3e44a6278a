from fractions import Fraction

import numpy as np
import pytest

import cqk_analysis as cqk
from cqk_analysis.instances import corollary1, corollary1_counts, example1, example1_counts


def summary(run):
    return run.counts.resets, run.counts.examined, run.counts.passes, pytest.approx(float(run.tau))


@pytest.mark.parametrize("arithmetic", ["exact", "mp"])
def test_corollary1_closed_forms(arithmetic):
    for n in range(4, 201):
        dta, ndta = (cqk.trace(corollary1(n), name, arithmetic) for name in ("dta", "ndta"))
        assert summary(dta) == (1, 1, 1, 0)
        assert summary(ndta) == (0, n * (n - 1) // 2 + 1, n - 1, 0)
        assert (dta.counts, ndta.counts) == tuple(corollary1_counts(n, a) for a in ("dta", "ndta"))


@pytest.mark.parametrize("arithmetic", ["exact", "mp"])
@pytest.mark.parametrize("m2", [5, 6, 7, 12, 40])
def test_example1_closed_forms(arithmetic, m2):
    for m1 in (3, 4, 5, 9, 40, 100):
        n = m1 + m2
        dta, ndta = (cqk.trace(example1(m1, m2), name, arithmetic) for name in ("dta", "ndta"))
        assert summary(dta) == (2, m2 * (m2 - 1) // 2, m2 - 2, 3)
        assert summary(ndta) == (0, n * (n - 1) // 2 - 2 * m2 + 1, n - 4, 3)
        assert dta.counts == example1_counts(m1, m2, "dta")
        assert ndta.counts == example1_counts(m1, m2, "ndta")


def test_the_papers_table():
    counts = [cqk.trace(corollary1(n), "ndta").counts.examined for n in (4, 6, 8, 10, 12)]
    assert counts == [7, 16, 29, 46, 67]


def test_the_prior_rule_resets_four_times_on_example1():
    counts = cqk.trace(example1(40, 10), "dta", reset_rule="prior").counts
    assert (counts.resets, counts.examined) == (4, 10 * 11 // 2 - 1)


def test_the_removal_order_matters():
    orders = ("insertion", "reverse", "swap")
    runs = [cqk.trace(corollary1(100), "ndta", removal_order=order) for order in orders]
    assert [run.counts.examined for run in runs] == [4951, 200, 101]


def test_any_admissible_epsilon_gives_the_same_counts():
    assert cqk.trace(example1(6, 6, Fraction(1, 10**30))).counts == example1_counts(6, 6, "dta")


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: corollary1(3), "at least 4"),
        (lambda: corollary1(10**9), "at most 10,000"),
        (lambda: corollary1(4.5), "whole number"),
        (lambda: example1(2, 5), "m1 .* at least 3"),
        (lambda: example1(3, 4), "m2 .* at least 5"),
        (lambda: example1(10**6, 5), "at most 5,000"),
        (lambda: example1(3, 5, 0.5), "strictly between 0 and"),
        (lambda: example1(3, 5, 0), "strictly between 0 and"),
        (lambda: cqk.instances.uniform(5, gamma=1), "gamma"),
        (lambda: cqk.instances.exponential(10**12), "at most"),
    ],
)
def test_parameters_are_checked(build, message):
    with pytest.raises(cqk.InputError, match=message):
        build()


def test_the_random_classes_are_the_papers_and_seeded():
    uniform, exponential = cqk.instances.uniform(10**5, 1), cqk.instances.exponential(10**5, 1)
    ends = [uniform.w.min(), uniform.w.max(), uniform.b.min(), uniform.b.max()]
    assert ends == pytest.approx([10, 25, 1, 15], abs=0.01)
    assert uniform.c == pytest.approx(0.6 * uniform.w @ uniform.b)
    assert [exponential.w.mean(), exponential.b.std()] == pytest.approx([1, 1], abs=0.02)
    assert np.array_equal(uniform.b, cqk.instances.uniform(10**5, 1).b)
    assert not np.array_equal(uniform.b, cqk.instances.uniform(10**5, 2).b)
