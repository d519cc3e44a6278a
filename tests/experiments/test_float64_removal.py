from fractions import Fraction

import pytest

from experiments.float64_removal import doubling, steered


def removals(problem, number):
    """NDTA's removals pass by pass, in Python's own floats or Fractions."""
    w, b = ([number(float(value)) for value in vector] for vector in (problem.w, problem.b))
    S, W, tau = [0], w[0], (w[0] * b[0] - number(problem.D)) / w[0]
    for i in range(1, len(b)):
        if b[i] > tau:
            S, W = [*S, i], W + w[i]
            tau += w[i] * (b[i] - tau) / W
    passes = []
    while not passes or passes[-1]:
        passes.append([])
        for i in S:
            if b[i] <= tau and (W := W - w[i]):
                tau += w[i] * (tau - b[i]) / W
                passes[-1].append(i)
        S = [i for i in S if i not in passes[-1]]
    return passes


@pytest.mark.parametrize(
    ("members", "n", "wanted"),
    [
        (steered, 150, [*([k] for k in range(147, -1, -1)), []]),
        (doubling, 200, [[0, 199], *([k] for k in range(198, 1, -1)), []]),
    ],
)
def test_floats_follow_a_quadratic_schedule_far_past_the_families_limits(members, n, wanted):
    problem = next(problem for problem in members(n) if removals(problem, float) == wanted)
    assert removals(problem, Fraction) == wanted
