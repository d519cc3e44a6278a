import math
import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cqk_analysis as cqk
from cqk_analysis.tracing import Polynomial, PowerLaw, fit_growth


@given(
    st.lists(st.integers(1, 9), min_size=1, max_size=5),
    st.lists(st.integers(1, 10**8), min_size=7, max_size=10, unique=True),
)
def test_a_polynomial_is_recovered_exactly(multiples, sizes):
    def count(n):
        return sum(multiple * math.comb(n, k) for k, multiple in enumerate(multiples))

    law = fit_growth(sizes, map(count, sizes))
    assert isinstance(law, Polynomial)
    assert law.exponent == len(multiples) - 1 == len(law.fitted) - 1
    assert [*law.fitted, *law.confirmed] == sorted(sizes)
    assert law(10**9 + 7) == count(10**9 + 7)


def test_a_polynomial_needs_two_sizes_left_out_and_no_exception():
    squares = {n: n * n for n in range(10, 15)}
    assert isinstance(fit_growth(squares, squares.values()), Polynomial)
    assert isinstance(fit_growth(range(10, 14), [100, 121, 144, 169]), PowerLaw)
    assert isinstance(fit_growth([*squares, 99], [*squares.values(), 99**2 + 1]), PowerLaw)
    assert isinstance(fit_growth([*squares, 10], [*squares.values(), 101]), PowerLaw)


@pytest.mark.parametrize(
    ("coefficients", "text"),
    [
        ([0], "0"),
        ([1], "1"),
        ([-1, "1/2", "1/2"], "n^2/2 + n/2 - 1"),
        ([100, -1], "-n + 100"),
        (["1/3", 0, 0, "-5/3"], "-5n^3/3 + 1/3"),
    ],
)
def test_a_polynomial_prints_as_one_writes_it(coefficients, text):
    assert str(Polynomial(tuple(map(Fraction, coefficients)), (), ())) == text


@pytest.mark.parametrize(("points", "t"), [(3, 12.706), (4, 4.303), (12, 2.228), (122, 1.980)])
def test_the_interval_is_students(points, t):
    sizes = [10 * (k + 1) for k in range(points)]
    counts = [n * n + (-1) ** k * n * n // 5 for k, n in enumerate(sizes)]
    x, y = np.log(sizes), np.log(counts)
    (slope, intercept), (residual,), *_ = np.polyfit(x, y, 1, full=True)
    margin = t * math.sqrt(residual / (points - 2) / (points * x.var()))
    law = fit_growth(sizes, counts)
    assert (law.exponent, law.intercept) == pytest.approx((slope, intercept))
    assert (law.interval[1] - law.exponent) == pytest.approx(margin, rel=1e-3)
    assert sum(law.interval) == pytest.approx(2 * slope)


def test_the_interval_covers_the_true_exponent_as_often_as_it_says():
    draw, sizes = random.Random(0), [10**k for k in range(2, 7)]
    laws = [
        fit_growth(sizes, [round(n**1.5 * draw.lognormvariate(0, 0.2)) for n in sizes])
        for _ in range(400)
    ]
    assert 365 <= sum(law.interval[0] < 1.5 < law.interval[1] for law in laws) <= 394


def test_seeds_are_averaged():
    law = fit_growth([10, 10, 100, 100, 1000, 1000], [0, 20, 50, 150, 999, 1001])
    assert (law.exponent, law(500)) == pytest.approx((1, 500))


def test_sizes_close_together_overflow_nothing():
    law = fit_growth([10**6, 10**6 + 1, 10**6 + 2], [1, 5, 9])
    assert 1 < law(10**6 + 1) < 9


def test_too_little_gives_no_law_and_nonsense_is_refused():
    assert fit_growth([], []) is fit_growth([4, 8], [1, 1]) is None
    assert fit_growth([4, 8, 16], [0, 1, 0]) is None
    for sizes, counts in (([1, 2], [1]), ([0], [1]), ([1], [-1]), ([1], [0.5])):
        with pytest.raises(cqk.InputError):
            fit_growth(sizes, counts)
