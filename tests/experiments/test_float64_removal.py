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


@pytest.mark.parametrize(("members", "n"), [(steered, 150), (doubling, 200)])
def test_floats_follow_corollary_1s_schedule_far_past_its_own_limit(members, n):
    wanted = [[0, n - 1], *([k] for k in range(n - 2, 1, -1)), []]
    problem = next(problem for problem in members(n) if removals(problem, float) == wanted)
    assert removals(problem, Fraction) == wanted
