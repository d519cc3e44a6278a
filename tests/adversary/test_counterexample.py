import itertools
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

import cqk_analysis as cqk
from cqk_analysis.adversary import counterexample, prove, worst_case
from tests.adversary import written
from tests.oracle import fraction, oracle_tau


def tau_of(function, problem):
    return function(list(map(fraction, problem.w)), list(map(fraction, problem.b)), Fraction(1))


@pytest.mark.parametrize("w", [[1] * 5, [3, 1, "1/2", 7, 2]])
@pytest.mark.parametrize("algorithm", ["dta", "ndta"])
def test_theorems_4_and_6(algorithm, w):
    for n in range(1, 6):
        assert counterexample(algorithm, n, w[:n]) is None


@pytest.mark.parametrize("order", ["reverse", "swap"])
def test_theorem_4_with_the_other_options(order):
    assert counterexample("dta", 4, [1, 4, 2, 9], reset_rule="prior", removal_order=order) is None


@pytest.mark.parametrize(
    "function",
    [
        written.michelot,
        written.michelot_over_all,
        written.michelot_in_place,
        written.ndta,
        written.ndta_backwards,
        written.ndta_swapping,
        written.by_sorting,
        written.by_heap,
        written.newton,
    ],
)
def test_right_functions_have_none(function):
    assert counterexample(function, 3, [3, 1, 7]) is None


@pytest.mark.parametrize(("passes", "n"), [(1, 3), (1, 5), (3, 5), (10, 30)])
def test_stopping_early_is_caught(passes, n):
    function = written.ndta_cut_short(passes)
    problem = counterexample(function, n)
    assert problem.n == n
    assert tau_of(function, problem) != oracle_tau(problem)


def test_stopping_is_not_early_when_n_is_small():
    assert counterexample(written.ndta_cut_short(3), 4) is None


def test_a_fault_at_one_point_is_found():
    def needle(w, b, D):
        is_needle = 7 * b[0] == 1234 and b[1] + b[0] == -5
        return written.michelot(w, b, D) + (Fraction(1, 10**40) if is_needle else 0)

    assert list(counterexample(needle, 2).b) == [Fraction(1234, 7), Fraction(-1269, 7)]


def test_an_input_that_raises_is_a_counterexample():
    def divides(w, b, D):
        return written.michelot(w, b, D) + 0 // len([v for v in b if v != 77])

    assert list(counterexample(divides, 2).b) == [77, 77]
    with pytest.raises(cqk.InputError, match=r"line \d+ .*ZeroDivisionError.*b = \[77, 77\]"):
        cqk.adversary.worst_case(divides, 2)


@pytest.mark.parametrize("function", [written.condat, written.with_numpy, written.quickselect])
def test_right_functions_for_unit_weights_have_none(function):
    assert counterexample(function, 4) is None


def test_ignoring_the_weights_is_caught_only_with_unequal_ones():
    def unweighted(w, b, D):
        return written.michelot([1] * len(b), b, D)

    assert counterexample(unweighted, 3) is None
    assert counterexample(unweighted, 3, [1, 2, 1]) is not None


def test_a_tolerance_is_a_fault():
    def tolerant(w, b, D):
        tau = (sum(b) - D) / 2
        return max(b) - D if min(b) < tau - 1e-12 else tau

    problem = counterexample(tolerant, 2)
    assert 0 < abs(problem.b[0] - problem.b[1]) - 1 <= Fraction(2, 10**12)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-6, 1e-7, 1e-9, 1e-12])
def test_a_counterexample_survives_the_rounding_of_a_float_constant(tolerance):
    def tolerant(w, b, D):
        tau = (sum(b) - D) / 2
        return max(b) - D if min(b) <= tau + tolerance else tau

    problem = counterexample(tolerant, 2)
    assert 0 < 1 - abs(problem.b[0] - problem.b[1]) < 2 * Fraction(str(tolerance))
    assert tau_of(tolerant, problem) != oracle_tau(problem)


def test_ctrl_c_is_not_none():
    calls = itertools.count()

    def interrupted(w, b, D):
        if next(calls) == 20:
            raise KeyboardInterrupt
        return written.michelot(w, b, D)

    with pytest.raises(KeyboardInterrupt):
        counterexample(interrupted, 4)


@pytest.mark.parametrize("value", [None, 0, float("nan"), float("-inf")])
def test_a_tau_that_ignores_b_is_wrong(value):
    assert counterexample(lambda w, b, D: value, 2) is not None


def test_returning_x_is_refused():
    with pytest.raises(cqk.InputError, match="must return the number tau, not list"):
        counterexample(lambda w, b, D: b, 2)


@pytest.mark.usefixtures("patient_start")
def test_running_out_of_time_is_not_none():
    with pytest.raises(cqk.SolveError, match="time ran out"):
        counterexample(written.michelot, 20, time_limit=0.3)


def test_a_counterexample_is_a_problem_that_says_what_is_wrong():
    def mean(w, b, D):
        return (sum(b) - D) / len(b)

    found = pickle.loads(pickle.dumps(counterexample(mean, 2)))
    assert found == cqk.Problem(found.w, found.b, D=1)
    assert (found.expected, found.got) == (oracle_tau(found), tau_of(mean, found))
    cut = sum(max(value - found.got, 0) for value in found.b)
    assert found.reason.startswith(f"its tau is too low: sum(w * max(b - tau, 0)) is {cut}")
    b = f"[{found.b[0]}, {found.b[1]}]"
    for shown in (str(found), repr(found), found._repr_html_()):
        assert all(text in shown for text in (b, f"tau = {found.expected}", f"returns {found.got}"))


def test_a_proof_states_its_scope():
    verdict = prove(written.with_numpy, 3)  # which ignores w
    assert (bool(verdict), verdict.scope) == (True, "n = 3, w all 1, D = 1, exact arithmetic")
    assert all(verdict.scope in shown for shown in (str(verdict), verdict._repr_html_()))
    verdict = prove(written.with_numpy, 2, [2, 2])
    assert (bool(verdict), verdict.scope) == (False, "n = 2, w all 2, D = 1, exact arithmetic")
    with pytest.raises(cqk.InputError, match="given weights"):
        prove("dta", 3, "search")


@pytest.mark.parametrize(
    "draw",
    [
        lambda: random.Random(1).randrange(9),
        lambda: int(np.random.default_rng(1).integers(9)),
    ],
)
def test_a_proof_says_when_it_rests_on_one_seed(draw):
    def seeded(w, b, D):
        return written.michelot(w, b, D) + 0 * draw()

    assert prove(seeded, 2).scope.endswith(", one seed of seeded")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda b: [x - 1 for x in b],
        lambda b: [min(x, 1000) for x in b],
    ],
)
@pytest.mark.parametrize("zero", [0, 0.0])
def test_a_float_does_not_switch_the_cross_check_off(spoil, zero):
    def sniffing(w, b, D):
        is_symbolic = "computed" in repr(b[0])
        return written.michelot(w, b if is_symbolic else spoil(b), D) + zero

    with pytest.raises(cqk.InputError, match="another on Fractions"):
        counterexample(sniffing, 2)


def test_a_tie_that_floats_tip_does_not_spoil_a_proof():
    def tied(w, b, D):
        is_tipped = 3 * b[0] == 1 and (b[0] + 0.1) - 0.1 != b[0]
        return written.michelot(w, b, D) + is_tipped

    assert tied([1], [Fraction(1, 3)], 1) == Fraction(1, 3)
    assert counterexample(tied, 1) is None

    def converting(w, b, D):
        return float(b[0] - D) + (3 * b[0] == 1 and float(b[0]) != b[0])

    assert converting([1], [Fraction(1, 3)], 1) > 0
    assert counterexample(converting, 1) is None


def test_a_projection_is_a_wrong_signature():
    with pytest.raises(cqk.InputError, match=r"must take \(w, b, D\)"):
        counterexample(lambda v, z=1, tol=1e-4: v, 3)


def test_a_division_by_zero_is_a_fault_only_if_its_infinity_is_used():
    def in_an_array(w, b, D):
        sums = np.cumsum([0 * D, *sorted(b, reverse=True)])
        return max(((sums - D) / np.arange(len(b) + 1))[1:])

    def one_by_one(w, b, D):
        descending = sorted(b, reverse=True)
        return max([(sum(descending[:k]) - D) / k for k in range(len(b) + 1)][1:])

    for function in (in_an_array, one_by_one):
        assert counterexample(function, 3) is None
        assert worst_case(function, 3).exhaustive
    assert prove(one_by_one, 2).scope.endswith("x / 0 infinite")
    assert "ZeroDivisionError" in counterexample(lambda w, b, D: b[0] / (0 * D), 2).outcome
