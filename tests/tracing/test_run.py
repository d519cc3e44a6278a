import pickle
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cqk_analysis as cqk
from cqk_analysis.core.rationals import exact
from cqk_analysis.instances import corollary1, example1
from tests.oracle import fraction, oracle_tau, small_problems

RUNS = st.fixed_dictionaries(
    {
        "algorithm": st.sampled_from(["dta", "ndta"]),
        "reset_rule": st.sampled_from(["updated", "prior"]),
        "removal_order": st.sampled_from(["insertion", "reverse", "swap"]),
    }
)


@settings(max_examples=600)
@given(small_problems(), RUNS)
def test_exact_runs_agree_with_the_oracle_and_their_own_logs(problem, options):
    run, tau = cqk.trace(problem, **options), oracle_tau(problem)
    assert fraction(run.tau) == tau
    assert list(map(fraction, run.x)) == [min(fraction(b), tau) for b in problem.b]
    S = {0}
    for event in run.events:
        S = {event.index} if event.kind == "reset" else S ^ {event.index}
        assert event.size == len(S)
        assert sum(problem.w[i] * (problem.b[i] - event.tau) for i in S) == problem.D
    assert sorted(S) == run.support.tolist()
    kinds, counts = [event.kind for event in run.events], run.counts
    tally = [kinds.count(kind) for kind in ("add", "reset", "remove")]
    assert tally == [counts.additions, counts.resets, counts.removals]
    assert (sum(run.active_sizes), len(run.active_sizes)) == (counts.examined, counts.passes)


@given(small_problems(), RUNS, st.sampled_from(["mp", "mp:80", "float64", "float32"]))
def test_rounded_runs_come_close(problem, options, arithmetic):
    run = cqk.trace(problem, arithmetic=arithmetic, **options)
    assert abs(fraction(exact(run.tau)) - oracle_tau(problem)) < 2.0 ** (14 - run.bits)
    bare = cqk.trace(problem, arithmetic=arithmetic, counts_only=True, **options)
    assert (bare.counts, bare.tau, len(bare.events)) == (run.counts, run.tau, 0)


@pytest.mark.parametrize(("native", "emulated"), [("float64", "mp:53"), ("float32", "mp:24")])
@pytest.mark.parametrize("algorithm", ["dta", "ndta"])
def test_compiled_runs_round_exactly_as_the_listing_does(native, emulated, algorithm):
    for problem in (cqk.instances.exponential(300), corollary1(18), example1(9, 6)):
        ours, theirs = (cqk.trace(problem, algorithm, name) for name in (native, emulated))
        assert cqk.first_divergence(ours, theirs) is None
        assert [float(e.tau) for e in ours.events] == [float(e.tau) for e in theirs.events]


def test_a_run_by_hand():
    run = cqk.trace(cqk.Problem([1, 1, 1, 1], [3, 0, 5, 1], D=3), reset_rule="prior")
    log = [(e.kind, e.index, e.phase, e.pass_number, e.tau, e.size) for e in run.events]
    assert log == [("reset", 2, "scan", 0, 2, 1), ("add", 0, "buffer", 0, Fraction(5, 2), 2)]


def test_the_log_is_linear_when_the_work_is_quadratic():
    run = cqk.trace(corollary1(300), "ndta")
    assert (len(run.events), run.counts.examined) == (598, 44_851)


def test_float64_on_corollary1():
    runs = {n: cqk.trace(corollary1(n), "ndta", "float64") for n in (12, 18, 19, 21, 200)}
    assert abs(runs[12].tau) == pytest.approx(8e-10, rel=0.1)
    assert runs[18].tau == pytest.approx(-0.13, abs=0.005)
    assert runs[21].tau == pytest.approx(-163, abs=0.5)
    assert runs[19].breakdown.startswith("S emptied")
    assert runs[19].events[-1].size == 0
    assert runs[200].breakdown == "b[0] overflows float64"


@pytest.mark.parametrize(
    ("problem", "cause"),
    [
        (cqk.Problem([1e308, 1e308], [1e-300, 1.0], D=1e308), "overflow"),
        (cqk.Problem([1.0, 1.0], [1e20, 1.0], c=1e20), "D rounds to 0"),
    ],
)
def test_a_breakdown_is_recorded(problem, cause):
    assert cqk.trace(problem, "ndta", "float64").breakdown.startswith(cause)


def test_bits_needed():
    assert [cqk.bits_needed(corollary1(n), "ndta") for n in (10, 19, 30)] == [21, 55, 106]


def test_first_divergence():
    truth = cqk.trace(corollary1(19), "ndta")
    assert cqk.first_divergence(truth, cqk.trace(corollary1(19), "ndta", "mp:55")) is None
    rounded = cqk.trace(corollary1(19), "ndta", "mp:54")
    parted = cqk.first_divergence(truth, rounded)
    decisions = [[(e.kind, e.index, e.pass_number) for e in r.events] for r in (truth, rounded)]
    assert decisions[0][: parted.step] == decisions[1][: parted.step]
    assert decisions[0][parted.step :][:1] != decisions[1][parted.step :][:1]


def test_mp_leaves_the_users_precision_alone_and_pickles_whole():
    with mpmath.workprec(10):
        run = cqk.trace(example1(9, 6), "ndta", "mp:300")
        assert mpmath.mp.prec == 10
    assert run.events == cqk.trace(example1(9, 6), "ndta", "mp:300").events
    copy = pickle.loads(pickle.dumps(run))
    assert copy.events == run.events
    assert np.array_equal(copy.x, run.x)


@pytest.mark.parametrize(
    "options",
    [
        {"algorithm": "quick"},
        {"arithmetic": "double"},
        {"arithmetic": "mp:1"},
        {"reset_rule": "never"},
        {"removal_order": "random"},
    ],
)
def test_bad_options(options):
    with pytest.raises(cqk.InputError, match=r"choose from|at least"):
        cqk.trace(corollary1(5), **options)
