"""Problems in JSON that other programs wrote."""

from fractions import Fraction

import pytest

import cqk_analysis as cqk


@pytest.mark.parametrize(
    "content",
    [
        '{"w": [1, 2], "b": [0.1, "7/2"], "c": 0.3}',
        '{"W": ["1", 2.0], "Bounds": [1e-1, 3.5], "c": "3/10", "note": {"a": [1]}}',
        '{"w": [1, 2], "b": [0.1, 3.5], "c": 0.3, "D": null}'.encode("utf-16"),
    ],
)
def test_numbers_are_read_exactly_whatever_the_file_is_called(file, content):
    expected = cqk.Problem([1, 2], [Fraction(1, 10), Fraction(7, 2)], c=Fraction(3, 10))
    assert cqk.load(file(content, "data.txt")) == expected


def test_records_and_bare_lists(file):
    records = file('[{"w": 1, "b": 2}, {"b": 4, "w": 3}]')
    assert cqk.load(records, D=1) == cqk.Problem([1, 3], [2, 4], D=1)
    assert cqk.load(file("[2, 4]"), D=1) == cqk.Problem([1, 1], [2, 4], D=1)


def test_a_given_right_side_replaces_the_one_in_the_file(file):
    assert cqk.load(file('{"b": [2, 4], "c": 5}'), D=2) == cqk.Problem([1, 1], [2, 4], D=2)


def test_a_bare_integer_may_pass_pythons_limit_on_digits(file):
    assert cqk.load(file(f'{{"b": [1{"0" * 5000}], "D": 1}}')).b[0] == 10**5000


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ('{"b": [1,\n 2,]}', "row 2, column [34] is not valid JSON"),
        ('{"b": [1, null]}', r"b\[1\] is null"),
        ('{"b": [true]}', r"b\[0\] is true"),
        ('{"b": [NaN]}', r"b\[0\] is NaN"),
        ('{"b": [1e999999999]}', "limit on an exponent"),
        ('{"b": [1], "c": [1]}', "holds neither c nor D"),
        ('{"b": [1], "c": {}}', "c must be a real number"),
        ('{"b": [1], "c": 0, "D": 1}', "both were given"),
        ('{"b": 1}', "b must be a list"),
        ('{"b": [1], "b": [2]}', "the key 'b' more than once"),
        ('{"w": [1], "b": [1, 2], "D": 1}', "w has 1, b has 2"),
        ('{"x": [1]}', "has no key b"),
        ('[{"w": 1, "b": 2}, {"b": 4}]', r"w\[1\] is null"),
        ("7", "must hold a JSON object"),
        ("", "is empty"),
        pytest.param("[" * 100_000, "limit of 32 levels", id="deep"),
        ('{"b": [1], "label": ["表ザ"]}'.encode("cp932"), "try --encoding"),
    ],
)
def test_faults_are_named(file, content, cause):
    with pytest.raises(cqk.InputError, match=rf"data\.json.*{cause}"):
        cqk.load(file(content, "data.json"))
