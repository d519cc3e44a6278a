from dataclasses import replace

import pytest
import sympy

import cqk_analysis as cqk
from cqk_analysis.theory import derivations
from cqk_analysis.theory.identities import PASS_SIZES


def test_each_identity_is_proved_and_a_false_one_is_not():
    listed = derivations()
    assert {each.topic for each in listed} == {"invariant", "equivalence", "reset rules", "counts"}
    for each in listed:
        assert each.proved, each
        assert not replace(each, right=each.right + 1).proved, each


def test_the_latex_shows_the_update_as_it_is_stated():
    assert r"\tau + \frac{w_{i} \left(b_{i} - \tau\right)}{W + w_{i}}" in derivations()[0].latex


@pytest.mark.parametrize(("family", "algorithm"), PASS_SIZES)
@pytest.mark.parametrize(("m1", "m2"), [(3, 5), (4, 9), (11, 6)])
def test_the_pass_sizes_and_closed_forms_are_those_of_real_runs(family, algorithm, m1, m2):
    def value(text):
        return int(sympy.sympify(text).subs({"n": m1 + m2, "m2": m2}))

    spec = f"example1:{m1},{m2}" if family == "Example 1" else f"corollary1:{m1 + m2}"
    run = cqk.trace(cqk.instances.from_spec(spec), algorithm.lower())
    stretches, examined, passes = PASS_SIZES[family, algorithm]
    ends = [list(map(value, stretch.split(".."))) for stretch in stretches]
    assert run.active_sizes == [size for end in ends for size in range(end[0], end[-1] - 1, -1)]
    assert (run.counts.examined, run.counts.passes) == (value(examined), value(passes))
