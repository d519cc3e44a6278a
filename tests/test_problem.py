import math
import pickle
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cqk_analysis as cqk
from cqk_analysis.core.vectors import exact_dot
from tests.oracle import fraction


def test_exact_data_stays_exact():
    b = [1, Fraction(1, 3), "7/2", "0.1", Decimal("2.5"), mpmath.mpf(0.75), 10**400, np.int8(3)]
    problem = cqk.Problem([1] * 8, b, D="1/7")
    expected = [1, Fraction(1, 3), Fraction(7, 2), Fraction(1, 10), 2.5, 0.75, 10**400, 3]
    assert list(map(fraction, problem.b)) == expected
    assert fraction(problem.c) == sum(map(Fraction, expected)) - Fraction(1, 7)


def test_float_arrays_are_not_copied():
    w, b = np.ones(4), np.arange(8.0)[::2]
    problem = cqk.Problem(w, b, c=1)
    assert problem.w is w
    assert problem.b is b


def test_the_side_not_given_is_derived_without_cancellation():
    assert cqk.Problem(np.ones(3), [1e20, 1.0, -1e20], c=0.25).D == 0.75
    assert cqk.Problem(np.ones(2), [1e20, 3.0], c=1e20).D == 3


@pytest.mark.parametrize("convert", [list, np.array])
@pytest.mark.parametrize(
    ("w", "b", "sides", "message"),
    [
        ([], [], {"D": 1}, "empty"),
        ([1.0], [1.0, 2.0], {"D": 1}, "w has 1, b has 2"),
        ([1.0, 0.0], [1.0, 2.0], {"D": 1}, r"w\[1\] is 0"),
        ([1, -2], [1, 2], {"D": 1}, r"w\[1\] is -2"),
        ([1.0, math.inf], [1.0, 0.0], {"D": 1}, r"w\[1\] is inf"),
        ([math.nan, 1.0], [1.0, 2.0], {"D": 1}, r"w\[0\] is nan"),
        ([1.0, 1.0], [1.0, math.nan], {"c": 1}, r"b\[1\] is nan"),
        ([1, 1], [1, -math.inf], {"D": 1}, r"b\[1\] is -inf"),
        ([1], [1], {}, "neither"),
        ([1], [1], {"c": 0, "D": 1}, "both"),
        ([1], [1], {"c": math.nan}, "c is nan"),
        ([1], [1], {"D": -1}, "D = -1 is negative"),
        ([1, 2], [3, 4], {"c": 12}, r"c = 12 exceeds sum\(w\*b\) = 11"),
        ([1.0, 1.0], [9e15, -1.0], {"c": 9e15}, "exceeds .* by 1:"),
        ([1, 1], ["1", "one"], {"D": 1}, r"b\[1\] is 'one'"),
        ([1, 1], ["1", "1/0"], {"D": 1}, "divides by zero"),
        ([1, 1], ["1", "1e999999999"], {"D": 1}, "limit on an exponent"),
    ],
)
def test_bad_input_names_its_cause(convert, w, b, sides, message):
    with pytest.raises(cqk.InputError, match=message):
        cqk.Problem(convert(w), convert(b), **sides)


def test_a_bad_entry_far_into_a_long_array_is_found():
    w = np.ones(100_000)
    w[77_777] = -1
    with pytest.raises(cqk.InputError, match=r"w\[77777\]"):
        cqk.Problem(w, np.ones(100_000), D=1)


def test_unit_weights_are_recognised():
    w = np.ones(100_000)
    assert cqk.Problem(w, w, D=1).has_unit_weights
    assert not cqk.Problem(np.append(w[1:], 2), w, D=1).has_unit_weights


def test_a_tight_problem_cannot_be_traced():
    with pytest.raises(cqk.InputError, match="need D > 0"):
        cqk.trace(cqk.Problem([1, 2], [3, 4], c=11))


def test_problems_survive_pickling():
    problem = cqk.instances.example1(5, 6)
    assert pickle.loads(pickle.dumps(problem)) == problem != cqk.instances.example1(6, 5)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=8))
def test_exact_dot(values):
    u, v = np.resize(values, 210), np.resize(values[::-1][1:], 210)
    expected = sum(Fraction(x) * Fraction(y) for x, y in zip(u, v, strict=True))
    assert fraction(exact_dot(u, v)) == expected
