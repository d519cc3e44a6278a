import numpy as np
import pytest

import cqk_analysis as cqk
from tests.gradients.cases import CASES, INFINITIES, bound

jax = pytest.importorskip("jax", reason='needs the extra "jax"')
ours = pytest.importorskip("cqk_analysis.jax", reason='needs the extra "jax"')
check_grads = pytest.importorskip("jax.test_util").check_grads


@pytest.fixture(autouse=True)
def _in_float64():
    jax.config.update("jax_enable_x64", True)
    yield
    jax.config.update("jax_enable_x64", False)


@pytest.mark.parametrize("name", CASES)
def test_values_are_the_solvers_and_gradients_match_finite_differences(name):
    call, arrays = bound(ours, name)
    assert np.array_equal(call(*arrays), bound(cqk, name)[0](*arrays))
    check_grads(call, arrays, order=1, eps=1e-7)


def loss(y, radius, upper):
    return (ours.project_simplex(y, radius, upper=upper) ** 3).sum()


def test_jit_of_vmap_of_grad_agrees_with_the_whole_gradient():
    y, upper = CASES["caps"][2], CASES["caps"][4]
    gradient = jax.grad(loss, (0, 2))
    by_row = jax.jit(jax.vmap(gradient, (1, None, 0)))(y.T, 1.2, upper)
    assert np.allclose(by_row, gradient(y, 1.2, upper), rtol=1e-14)


def test_masks_and_infinite_caps_get_a_gradient_of_zero():
    gradients = np.array(jax.grad(loss, (0, 2))(INFINITIES[0], 3.0, INFINITIES[1]))
    assert np.isfinite(gradients).all()
    assert gradients.any(axis=(1, 2)).all()
    assert not gradients[np.isinf(INFINITIES)].any()


@pytest.mark.parametrize("dtype", ["bfloat16", "float32"])
def test_the_type_is_kept(dtype):
    x = ours.project_simplex(jax.numpy.array([2, 2.5], dtype))
    assert (x.dtype, x.tolist()) == (dtype, [0.25, 0.75])


def test_bad_input_is_named():
    with pytest.raises((jax.errors.JaxRuntimeError, ValueError), match=r"y\[1\] is nan"):
        ours.project_simplex([1, np.nan]).block_until_ready()


def test_the_solvers_take_its_scalars():
    one = jax.numpy.array(1.0)
    assert cqk.solve_knapsack(one, jax.numpy.zeros(2), 1, one, 0, one).x.tolist() == [0.5] * 2
    assert cqk.threshold(cqk.Problem([1, 1], jax.numpy.ones(2), c=one)) == 0.5
