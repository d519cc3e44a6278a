import itertools
import math
import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest
import z3
from gmpy2 import mpq

import cqk_analysis as cqk
from benchmarks.adversary import DepthFirst
from cqk_analysis.adversary import counterexample, worst_case
from cqk_analysis.adversary.runs import Attack
from cqk_analysis.adversary.search.beam import Growth
from cqk_analysis.adversary.search.exploration import Exploration
from cqk_analysis.adversary.subjects import checked_weights, subject_of
from cqk_analysis.runtime.watchdog import Watchdog
from tests.adversary import written

ORDERS = ("insertion", "reverse", "swap")


def objective_of(algorithm, n, w=None, rule="updated", order="insertion", checks_tau=False):
    return Attack(subject_of(algorithm, rule, order), checked_weights(n, w), checks_tau)


def explored(objective, pause=math.inf):
    exploration = Exploration.of_everything(objective)
    while not exploration.is_finished:
        exploration.step(Watchdog(math.inf), pause)
    return exploration


@pytest.mark.parametrize("n", range(2, 8))
@pytest.mark.parametrize(("algorithm", "short_by"), [("ndta", 0), ("dta", 1)])
def test_the_exhaustive_maxima(algorithm, short_by, n):
    found = worst_case(algorithm, n)
    assert (found.cost, found.exhaustive) == (n * (n + 1) // 2 - short_by, True)
    run = cqk.trace(found.problem, algorithm)
    assert run.counts.examined == found.cost
    assert all(check.status != "violated" for check in cqk.verify(run).checks)
    assert max(max(abs(v.numerator), v.denominator) for v in found.problem.b) < 10**5


@pytest.mark.parametrize("algorithm", ["dta", "ndta"])
def test_with_no_bound_every_path_of_a_plain_search_is_walked_once(algorithm):
    exploration = explored(objective_of(algorithm, 4, checks_tau=True))
    plain = DepthFirst(algorithm, 4).explore()
    assert (exploration.runs, exploration.best.score) == (plain.paths, plain.cost)


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize(
    ("algorithm", "rule"), [("ndta", "updated"), ("dta", "updated"), ("dta", "prior")]
)
def test_no_run_passes_the_ceiling_of_its_branch(algorithm, rule, order):
    w = [2, 1, 5, 1]
    objective, watchdog = objective_of(algorithm, 4, w, rule, order), Watchdog(math.inf)
    grid = itertools.product([0], *[[-9, -2, mpq(-1, 4), 0, 1]] * 3)
    walks = {walk.constraints: walk for walk in (objective.walk(b, watchdog) for b in grid)}
    for one, other in itertools.permutations(walks.values(), 2):
        pairs = zip(one.constraints, other.constraints, strict=False)
        assert other.score <= one.ceilings[[a == b for a, b in pairs].index(False)]
    unbounded = explored(objective_of(algorithm, 4, w, rule, order, checks_tau=True))
    assert explored(objective).best.score == unbounded.best.score


def test_pausing_after_every_decision_loses_no_branch():
    assert explored(objective_of(written.by_heap, 4), pause=0).best.score == 17
    assert explored(objective_of(written.by_heap, 4)).best.score == 17


@pytest.mark.parametrize(
    "function",
    [
        written.michelot,
        written.michelot_in_place,
        written.ndta,
        written.ndta_swapping,
        written.by_sorting,
        written.by_heap,
        written.newton,
    ],
)
def test_no_input_on_a_grid_costs_more_than_the_proved_maximum(function):
    w = [1, 3, 2]
    found = worst_case(function, 3, w)
    assert found.exhaustive
    assert written.comparisons(function, found.problem) == found.cost
    for b in itertools.product([-20, -1, "-1/5", 0, "1/3", 1], repeat=3):
        assert written.comparisons(function, cqk.Problem(w, b, D=1)) <= found.cost


def test_a_cost_that_only_an_exact_tie_reaches_is_found():
    def tied(w, b, D):
        if 7 * b[0] == 3 * b[1] + 1 and b[1] >= 1000 and b[1] <= 1000:
            return min(b)
        return 0

    found = worst_case(tied, 2)
    assert (found.cost, found.exhaustive, 7 * found.problem.b[0]) == (4, True, 3001)
    assert worst_case(lambda w, b, D: b[0] > 0 and b[0] <= 0 and min(b), 2).cost == 2


@pytest.mark.parametrize("w", [None, [1 + 7 * i % 11 for i in range(30)]])
@pytest.mark.parametrize(
    ("function", "most"),
    [
        (written.michelot, 465),
        (written.michelot_in_place, 465),
        (written.michelot_over_all, 931),
        (written.ndta, 494),
        (written.ndta_backwards, 494),
        (written.ndta_swapping, 494),
    ],
)
def test_one_round_of_growth_comes_near_the_maximum_at_30(function, most, w):
    growth = Growth(objective_of(function, 30, w))
    while not growth.rounds:
        growth.step(Watchdog(math.inf), math.inf)
    assert 0.9 * most <= growth.best.score <= most


def test_a_search_that_runs_out_of_time_claims_no_proof():
    seen = []
    found = worst_case(written.ndta, 30, time_limit=1, progress=lambda *pair: seen.append(pair))
    assert not found.exhaustive
    assert written.comparisons(written.ndta, found.problem) == found.cost
    assert (0, 1) in seen


def test_ctrl_c_keeps_the_best():
    calls = itertools.count()

    def interrupted(w, b, D):
        if next(calls) == 300:
            raise KeyboardInterrupt
        return written.michelot(w, b, D)

    found = worst_case(interrupted, 12)
    assert (found.interrupted, found.exhaustive, found.cost) == (True, False, 78)


def test_unknown_from_z3_is_no_proof(monkeypatch):
    monkeypatch.setattr(z3, "Z3_solver_check", lambda *_: z3.Z3_L_UNDEF)
    monkeypatch.setattr(z3.Solver, "reason_unknown", lambda _: "timeout")
    assert not worst_case(written.michelot, 4, time_limit=0.3).exhaustive
    with pytest.raises(cqk.SolveError, match="time ran out"):
        counterexample(written.michelot, 4, time_limit=0.3)
    with pytest.raises(cqk.SolveError, match="time ran out"):
        cqk.adversary.realize("ndta", 4, [[3]], time_limit=0.3)
    monkeypatch.setattr(z3.Solver, "reason_unknown", lambda _: "incomplete")
    with pytest.raises(cqk.SolveError, match="z3 could not decide"):
        worst_case(written.michelot, 4)


def test_a_run_that_swallows_the_deadline_is_not_scored():
    def dawdling(w, b, D):
        if b[0] > 5:
            try:
                while True:
                    time.sleep(0.001)
            except BaseException:
                pass
        return 0

    assert not worst_case(dawdling, 1, time_limit=0.3).exhaustive


def test_executors_reach_the_same_proof(tmp_path):
    (tmp_path / "mine.py").write_text("def f(w, b, D):\n    return sorted(b)[0]\n")
    alone = worst_case(f"{tmp_path}/mine.py:f", 5)
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        shared = worst_case(f"{tmp_path}/mine.py:f", 5, executor=pool)
        with pytest.raises(cqk.InputError, match="cannot be sent to other processes"):
            worst_case(lambda w, b, D: 0, 3, executor=pool)
    assert (shared.cost, shared.exhaustive) == (alone.cost, True)
    with ThreadPoolExecutor(2) as pool:
        assert worst_case("dta", 6, executor=pool).exhaustive
        assert worst_case(written.michelot, 9, time_limit=1.5, executor=pool).cost == 45


@pytest.mark.parametrize(
    "name", ["wmva", "variable-fixing", "newton", "median", "heap", "sort", "fpa2"]
)
def test_the_linear_rivals(name):
    found = worst_case(name, 3)
    assert found.exhaustive
    assert cqk.trace(found.problem, name).counts.examined == found.cost
    assert counterexample(name, 3, w=[2, 1, 3]) is None


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (("secant", 3), {}, "not linear in b"),
        (("nope", 3), {}, "unknown algorithm"),
        ((7, 3), {}, "a name or a function"),
        ((lambda b: 0, 3), {}, r"must take \(w, b, D\)"),
        (("dta", 0), {}, "n must be at least 1"),
        (("dta", 10**9), {}, "n must be at most 200"),
        (("dta", 3, [1, 2]), {}, "w has 2 entries"),
        (("dta", 2, [1, 0]), {}, r"w\[1\] is 0"),
        (("dta", 3), {"time_limit": 0}, "time_limit"),
        (("dta", 3), {"time_limit": math.nan}, "time_limit"),
        (("dta", 3), {"executor": 2}, "Executor"),
        ((written.ndta, 3), {"removal_order": "swap"}, "dta and ndta only"),
    ],
)
def test_bad_arguments(arguments, options, cause):
    with pytest.raises(cqk.InputError, match=cause):
        worst_case(*arguments, **options)
