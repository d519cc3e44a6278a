"""Proofs, witnesses, and all that must not be proved."""

import ast
import copy
import inspect
import itertools
import math
import os
import random
import time
from fractions import Fraction

import numpy as np
import pytest

from tests.audit import projections
from tests.audit.projections import by_bisection, by_fixing, by_pivots, by_sorting, onto_the_ball

RIGHT = [(by_sorting, "simplex"), (by_fixing, "simplex"), (onto_the_ball, "l1-ball")]


def truth(y, radius, kind="simplex"):
    """In Fractions, from the largest of the thresholds of all the subsets."""
    y = [Fraction(value) for value in np.asarray(y).tolist()]
    sizes = y if kind == "simplex" else [abs(value) for value in y]
    subsets = (s for k in range(len(y)) for s in itertools.combinations(sizes, k + 1))
    tau = max((sum(subset) - Fraction(radius)) / len(subset) for subset in subsets)
    if kind == "simplex":
        return [float(max(value - tau, 0)) for value in y]
    return [math.copysign(max(abs(value) - max(tau, 0), 0), value) for value in y]


def is_wrong(function, y, radius, expected):
    try:
        x = np.asarray(function(np.array(y, float), radius), float)
    except Exception:
        return True
    return x.shape != (len(y),) or not np.abs(x - expected).max() < 1e-9


@pytest.mark.parametrize(("function", "kind"), RIGHT)
def test_a_right_function_is_proved_with_its_scope(checked, function, kind):
    check = checked("exact", function, kind)
    assert (check.status, check.n, check.witness) == ("holds", 2, None)
    assert "n <= 2, radii 1, 3 and 1/2" in check.scope


SWAPS = {
    ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Add, ast.Div: ast.Mult, ast.USub: ast.UAdd,
    ast.Gt: ast.Lt, ast.Lt: ast.Gt, ast.LtE: ast.GtE, ast.Eq: ast.LtE, ast.Or: ast.And,
}  # fmt: skip
MUTANTS_OF_EACH = 12
NAMES = {"maximum": "minimum", "max": "min", "cumsum": "array", "sort": "array", "sum": "max"}


def mutants(function):
    """Every function that differs from this one in one operator, number or name."""
    tree = ast.parse(inspect.getsource(function))
    for k, node in enumerate(ast.walk(tree)):
        changes = []
        if type(getattr(node, "op", None)) in SWAPS:
            changes = [("op", SWAPS[type(node.op)]())]
        elif isinstance(node, ast.Compare):
            changes = [("ops", [swap()]) for swap in (SWAPS[type(node.ops[0])], ast.GtE, ast.NotEq)]
        elif isinstance(node, ast.Constant) and type(node.value) is int:
            changes = [("value", node.value + step) for step in (1, -1)]
        elif isinstance(node, ast.Attribute) and node.attr in NAMES:
            changes = [("attr", NAMES[node.attr])]
        elif isinstance(node, ast.Name) and node.id in ("z", "radius"):
            changes = [("id", "ONE")]
        for field, value in changes:
            changed = copy.deepcopy(tree)
            setattr(list(ast.walk(changed))[k], field, value)
            names = {"np": np, "ONE": 1, "__name__": "mutant"}
            exec(compile(changed, "mutant.py", "exec"), names)
            yield names[function.__name__], ast.unparse(changed)


def test_every_mutant_that_differs_on_a_grid_is_caught(checked):
    points = [y for n in (1, 2, 3) for y in itertools.product((-1, 0, 0.5, 2), repeat=n)]
    caught = 0
    for function, kind in RIGHT:
        grid = [(y, r, truth(y, r, kind)) for y in points for r in (1.0, 3.0)]
        listed = list(mutants(function))
        random.Random(0).shuffle(listed)
        differing = (each for each in listed if any(is_wrong(each[0], *case) for case in grid))
        for mutant, source in itertools.islice(differing, MUTANTS_OF_EACH):
            check = checked("exact", mutant, kind, max_n=3)
            caught += 1
            assert check.status == "violated", source
            expected = truth(check.witness.y, check.witness.radius, kind)
            assert is_wrong(mutant, check.witness.y, check.witness.radius, expected), source
            assert check.witness.expected == pytest.approx(expected)
    assert caught >= 30


def test_the_whole_vector_is_judged_and_the_witness_is_small(checked):
    found = checked("exact", lambda y, r: np.sort(by_sorting(y, r))).witness
    assert (found.y.tolist(), found.radius) == ([1, 0], 1)
    assert (found.expected.tolist(), found.got.tolist()) == ([1, 0], [0, 1])


@pytest.mark.parametrize(
    ("function", "y"),
    [
        (lambda y, r: by_sorting(np.minimum(y, 12345), r), None),
        (lambda y, r: y if y[0] - 7 * y[-1] == 41 else by_sorting(y, r), None),
        (lambda y, r: by_sorting(y, max(r, 1)), [0]),
        (lambda y, r: y if y.sum() <= r and y.min() >= 0 else by_sorting(y, r), [0]),
        (lambda y, r: by_sorting(y, r)[:, None], [0]),
        (lambda y, r: None, [0]),
    ],
)
def test_faults_that_sampling_would_miss_and_plain_ones(checked, function, y):
    found = checked("exact", function).witness
    assert is_wrong(function, found.y, found.radius, truth(found.y, found.radius))
    assert y is None or found.y.tolist() == y


class Hidden:
    """Code that the stand-ins do not reach."""

    def is_float(self, value):
        return type(value) is np.float64

    def draw(self):
        return random.random()


@pytest.mark.parametrize(
    "is_real",
    [
        lambda y, r: y.dtype == np.float64,
        lambda y, r: y.dtype != object,
        lambda y, r: isinstance(y[0], float) and isinstance(r, float),
        lambda y, r: type(y) is np.ndarray and type(y[0]) is np.float64,
        lambda y, r: type(r) is float,
        lambda y, r: type(y.tolist()[0]) is float,
        lambda y, r: Hidden().is_float(y[0]),
        lambda y, r: not hasattr(y[0], "path"),
        lambda y, r: "computed" not in repr(y),
        lambda y, r: y.__array_interface__["typestr"] != "|O",
        lambda y, r: random.randrange(9) == 8,
        lambda y, r: random.random() < 1e-12,
        lambda y, r: np.random.normal() > 7,
        lambda y, r: Hidden().draw() < 1e-12,
        lambda y, r: os.urandom(8) == bytes(8),
        lambda y, r: time.time() < 0,
    ],
)
def test_a_fault_behind_a_test_of_type_or_of_chance_is_never_proved(checked, is_real):
    def function(y, r):
        return [r + (is_real(y, r) and y[0] > 1e4)]

    assert checked("exact", function, max_n=1).status != "holds"


def test_a_proof_claims_no_size_and_no_radius_that_it_has_not_seen(checked):
    check = checked("exact", lambda y: by_sorting(y) if len(y) < 3 else y)
    assert "n <= 2, radius 1," in check.scope
    assert (
        len(checked("exact", lambda y: by_sorting(y) if len(y) < 3 else y, max_n=3).witness.y) == 3
    )


@pytest.mark.parametrize("draw", projections.DRAWS)
def test_every_draw_of_a_pivot_is_followed(checked, draw):
    check = checked("exact", lambda y: by_pivots(y, draw=draw))
    assert check.status == "holds"
    assert "every random draw" in check.scope


def test_a_fault_on_one_draw_comes_with_its_seed(checked):
    found = checked("exact", lambda y: by_pivots(y) * (np.random.randint(5) != 2)).witness
    np.random.seed(found.seed)
    assert not (by_pivots(found.y) * (np.random.randint(5) != 2)).any()


def test_an_unused_infinity_and_a_last_normalisation_get_through(checked):
    def function(y):
        levels = (np.cumsum([0, *np.sort(y)[::-1]]) - 1) / np.arange(len(y) + 1)
        x = np.maximum(y - levels.max(), 0)
        return x / x.sum()

    assert checked("exact", function).status == "holds"


def test_a_run_that_cannot_go_on_names_its_line(checked):
    def function(y, r):
        math.exp(y[0])
        return by_sorting(y, r)

    check = checked("exact", function)
    assert check.status == "not applicable"
    assert f"line {function.__code__.co_firstlineno + 1} (`math.exp(y[0])`)" in check.scope


def test_a_function_that_keeps_numbers_is_not_proved(checked):
    kept = []

    def warm_started(y, r):
        kept.append(y[0])
        return by_sorting(y, r) + 0 * kept[-2:][0]

    assert checked("exact", warm_started).status == "not applicable"


def test_a_tolerance_is_suggested_and_then_judges(checked):
    check = checked("exact", by_bisection, max_n=1)
    assert (check.status, check.tolerance) == ("violated", 1e-6)
    assert "to within 1e-06" in checked("exact", by_bisection, max_n=1, tolerance=1e-6).scope
    assert checked("exact", by_bisection, max_n=1, tolerance=1e-8).status == "violated"


def test_an_error_that_floats_cannot_show_is_neither_a_proof_nor_a_witness(checked):
    check = checked("exact", lambda y, r: by_sorting(y, r) + 1e-30, max_n=1)
    assert (check.status, check.tolerance) == ("not applicable", 1e-12)
