"""The applied classes against their stated distributions and Condat's published supports."""

from statistics import fmean

import numpy as np
import pytest

import cqk_analysis as cqk
from cqk_analysis.instances import condat, from_spec, knapsack, sensor, sensor_costs


@pytest.mark.parametrize(("kind", "mean_p"), [("A", 1000), ("B", 0.1)])
def test_the_stand_ins_have_the_stated_costs(kind, mean_p):
    n = 200_000  # enough for some draws to come out negative, and be drawn again
    for costs, mean in zip(sensor_costs(n, kind), (mean_p * n, 10 * n), strict=True):
        assert costs.min() > 0
        assert (costs.mean(), costs.std()) == pytest.approx((mean, mean / 4), rel=0.01)


def test_the_partition_class():
    p, q = sensor_costs(1000, "partition", seed=3)
    assert 0 < q.min() < q.max() <= 100
    assert 4 * p * q == pytest.approx(np.full(1000, q.sum() ** 2))


@pytest.mark.parametrize("kind", ["A", "B", "partition"])
def test_a_sensor_problem_solves_its_costs(kind):
    problem, (p, q) = sensor(3000, kind, 5), sensor_costs(3000, kind, 5)
    assert (problem.given, problem.D) == ("D", 1)
    z = problem.w * (problem.b - cqk.solve(problem, "newton").x)
    marginal = 2 * p * z + q  # optimal when it is level where z > 0, and no lower elsewhere
    assert z.min() >= 0
    assert z.sum() == pytest.approx(1)
    assert marginal[z > 0] == pytest.approx(marginal.min(), rel=1e-12)


@pytest.mark.parametrize(("kind", "support", "slack"), [(1, 6, 3), (2, 3282, 80), (3, 21, 18)])
def test_condats_supports_at_a_million(kind, support, slack):
    runs = (cqk.trace(condat(10**6, kind, seed), "newton", "float64") for seed in range(12))
    assert fmean(len(run.support) for run in runs) == pytest.approx(support, abs=slack)


def test_condats_last_class_is_a_vertex():
    assert sorted(condat(9, 4).b) == [0] * 8 + [1]


@pytest.mark.parametrize(("kind", "gap"), [("uncorrelated", 15), ("weak", 5), ("correlated", 5)])
def test_a_knapsack_is_feasible_and_as_correlated_as_stated(kind, gap):
    d, a, b, r, lower, upper = knapsack(5000, kind)
    assert ((lower >= 1) & (lower <= upper) & (upper <= 15)).all()
    assert b @ lower <= r <= b @ upper
    assert (abs(d - b).max(), abs(a - b).max()) == pytest.approx((gap, gap), rel=0.05)
    assert (d == a).all() == (kind == "correlated")


def test_a_seed_names_one_problem():
    assert from_spec("sensor:50,B,seed=2") == sensor(50, "B", 2) != sensor(50, "B", 3)
    assert from_spec("condat:50,3,seed=2") == condat(50, 3, 2) != condat(50, 3, 3)


@pytest.mark.parametrize("build", [sensor, condat, knapsack])
@pytest.mark.parametrize(
    ("arguments", "cause"),
    [({"n": 0}, "n must"), ({"n": 1e12}, "at most"), ({"n": 5, "kind": 9}, "kind")],
)
def test_bad_arguments(build, arguments, cause):
    with pytest.raises(cqk.InputError, match=cause):
        build(**arguments)
