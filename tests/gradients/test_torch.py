import numpy as np
import pytest

import cqk_analysis as cqk
from tests.gradients.cases import CASES, INFINITIES, bound

torch = pytest.importorskip("torch", reason='needs the extra "torch"')
ours = pytest.importorskip("cqk_analysis.torch", reason='needs the extra "torch"')


def tensors(arrays):
    return [torch.tensor(array, requires_grad=True) for array in arrays]


@pytest.mark.parametrize("name", CASES)
def test_values_are_the_solvers_and_gradients_match_finite_differences(name):
    call, arrays = bound(ours, name)
    assert np.array_equal(call(*tensors(arrays)).detach(), bound(cqk, name)[0](*arrays))
    assert torch.autograd.gradcheck(call, tensors(arrays), check_forward_ad=True)
    assert torch.autograd.gradgradcheck(lambda *v: call(*v) ** 2, tensors(arrays), fast_mode=True)


def loss(y, radius, upper):
    return (ours.project_simplex(y, radius, upper=upper) ** 3).sum()


def test_vmap_of_grad_and_compile_agree_with_a_plain_backward_pass():
    y, radius, upper = tensors([CASES["caps"][2].T, 1.2, CASES["caps"][4]])
    expected = torch.autograd.grad(loss(y.T, radius, upper), (y, upper))
    by_row = torch.vmap(torch.func.grad(loss, (0, 2)), (1, None, 0))(y, radius, upper)
    torch.testing.assert_close((by_row[0].T, by_row[1]), expected)
    whole = torch.compile(loss, backend="aot_eager", fullgraph=True)
    torch.testing.assert_close(torch.autograd.grad(whole(y.T, radius, upper), (y, upper)), expected)


def test_masks_and_infinite_caps_get_a_gradient_of_zero():
    arguments = tensors(INFINITIES)
    loss(arguments[0], 3.0, arguments[1]).backward()
    for tensor in arguments:
        assert tensor.grad.isfinite().all()
        assert tensor.grad.any()
        assert not tensor.grad[tensor.isinf()].any()


@pytest.mark.parametrize("dtype", ["float16", "bfloat16", "float32"])
def test_the_type_is_kept(dtype):
    x = ours.project_simplex(torch.tensor([2, 2.5], dtype=getattr(torch, dtype)))
    assert (x.dtype, x.tolist()) == (getattr(torch, dtype), [0.25, 0.75])


def test_bad_input_is_named():
    with pytest.raises(cqk.InputError, match=r"y\[1\] is nan"):
        ours.project_simplex(torch.tensor([1, np.nan]))
    with pytest.raises(cqk.InputError, match=r"radius has shape \(2,\), but y needs \(3,\)"):
        ours.project_l1_ball(torch.ones(3, 2), torch.ones(2))


def test_the_solvers_take_its_scalars():
    assert cqk.solve_knapsack(1, torch.zeros(2), 1, torch.tensor(1.0), 0, 1).x.tolist() == [0.5] * 2
    assert cqk.threshold(cqk.Problem([1, 1], torch.ones(2), c=torch.tensor(1.0))) == 0.5
