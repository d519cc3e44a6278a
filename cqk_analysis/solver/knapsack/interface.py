"""`solve_knapsack`, and the checks on its arguments."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from cqk_analysis.core.labels import require_aligned
from cqk_analysis.core.rationals import exact, to_float
from cqk_analysis.core.vectors import Vector, float_vector, require_one_length
from cqk_analysis.errors import InputError
from cqk_analysis.notation import abbreviate
from cqk_analysis.solver.knapsack.equation import trusted_solution
from cqk_analysis.solver.knapsack.passes import Terms
from cqk_analysis.solver.knapsack.rational import exact_solution, require_feasible
from cqk_analysis.solver.options import starting_point
from cqk_analysis.solver.shared.arrays import is_between, place, real_array, require_all
from cqk_analysis.solver.shared.numerics import BLOCK
from cqk_analysis.solver.shared.outputs import deliver, require_out, room_for
from cqk_analysis.solver.shared.threads import thread_count
from cqk_analysis.solver.solution import Solution

_NAMES = ("d", "a", "b", "lower", "upper")


def solve_knapsack(
    d: Any,
    a: Any,
    b: Any,
    r: Any,
    lower: Any,
    upper: Any,
    out: Vector | None = None,
    *,
    threads: int | None = None,
    warm_start: float | None = None,
) -> Solution:
    """Minimise sum(d * x**2) / 2 - a'x subject to b'x = r and lower <= x <= upper, where d > 0.

    Bounds may be infinite or equal, b may have any sign, and a single number stands for every
    entry. The answer is x = clip((a + tau * b) / d, lower, upper), and it meets the constraint
    within 1e-13 * sum(|b * x|). An infeasible r is refused with the feasible range. `out`,
    `threads` and `warm_start` are those of `solve`.

    The projection of y onto the capped simplex, with sum 1 and no entry above 0.5:

    >>> solve_knapsack(1, [3, 1.25, 1], 1, 1, 0, 0.5).x.tolist()
    [0.5, 0.375, 0.125]
    """
    require_aligned(d=d, a=a, b=b, lower=lower, upper=upper)
    arrays = list(map(real_array, (d, a, b, lower, upper), _NAMES))
    n, target = _common_length(arrays), exact(r, "r")
    threads, start = thread_count(threads, 2 * n), starting_point(warm_start)
    out = np.empty(n) if out is None else out
    require_out(out, (n,))
    solution = None
    if not any(array.dtype.hasobject for array in arrays) and (to_float(target) or not target):
        terms, room = _terms(arrays, n), room_for(out, *arrays)
        solution = trusted_solution(terms, to_float(target), room, threads, start)
    if solution is None:
        _require_valid(*arrays)
        columns = [np.broadcast_to(array, n) for array in arrays]
        require_feasible(columns[2], target, columns[3], columns[4])
        solution = exact_solution(columns, target)
    return replace(solution, x=deliver(solution.x, out))


def _common_length(arrays: list[Vector]) -> int:
    vectors = {name: array for name, array in zip(_NAMES, arrays, strict=True) if array.ndim}
    for name, vector in vectors.items():
        if vector.ndim > 1:
            raise InputError(f"{name} must be one-dimensional, not of shape {vector.shape}")
    require_one_length(**vectors)
    return max(map(len, vectors.values()), default=1)


def _terms(arrays: list[Vector], n: int) -> Terms:
    d, a, b, lower, upper = (
        float_vector(array if array.ndim else np.full(n if name == "a" else min(n, BLOCK), array))
        for name, array in zip(_NAMES, arrays, strict=True)
    )
    return d, a, b, lower, upper


def _require_valid(d: Vector, a: Vector, b: Vector, lower: Vector, upper: Vector) -> None:
    require_all(is_between(0, d, math.inf), d, "d", "it must be finite and positive")
    for name, array in (("a", a), ("b", b)):
        require_all(is_between(-math.inf, array, math.inf), array, name, "it must be finite")
    for name, array, infinity in (("lower", lower, -math.inf), ("upper", upper, math.inf)):
        valid = is_between(-math.inf, array, math.inf) | (array == infinity)
        require_all(valid, array, name, f"it must be finite or {infinity}")
    if np.any(crossed := lower > upper):
        index = (int(np.argmax(crossed)),)
        low, high = (
            f"{place(name, index[: array.ndim])} = {abbreviate(array[index[: array.ndim]], 17)}"
            for name, array in (("lower", lower), ("upper", upper))
        )
        raise InputError(f"{low} exceeds {high}")
