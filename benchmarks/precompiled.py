"""That nothing is compiled after `cqk compile`: `python -m benchmarks.precompiled`.

It compiles into an empty folder, and then makes random calls of every kind in this process. It
exits 1 if they compile anything: cli/precompiling.py then needs another call.
"""

import os
import random
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

import numpy as np

import cqk_analysis as cqk
from benchmarks.harness import report
from cqk_analysis.algorithms import ALGORITHMS
from cqk_analysis.core.vectors import Vector, read_only
from cqk_analysis.runtime import cache

Call = Callable[[], object]

_ROUNDS = 1500
_pick, _draw = random.Random(0).choice, np.random.default_rng(0)


def _in_any_form(values: Vector) -> Vector:
    array = values.astype(_pick(["float64", "float32", "float16", "int64"]))
    strided = np.repeat(array, 2, axis=-1)[..., ::2]
    return _pick([array, read_only(array), np.asfortranarray(array), strided])


def _projections(n: int) -> Iterator[Call]:
    shape, axis = _pick([((n,), 0), ((n,), 0), ((3, n), 1), ((n, 3), 0), ((2, n, 2), 1)])
    y = _in_any_form(_draw.normal(size=shape) * _pick([1e-3, 1, 100]))
    radius, weights = _pick([0, 1, n / 5]), _in_any_form(_draw.uniform(1, 2, n))
    out = _pick([None, y, np.empty(shape), np.empty(shape, order="F")])
    yield partial(cqk.project_l1_ball, y, radius, _pick([None, weights]), axis, out)
    simplex = partial(cqk.project_simplex, y, radius, axis=axis, out=out)
    yield partial(simplex, weights=_pick([None, weights]), at_most=_pick([False, True]))
    yield partial(simplex, upper=_pick([None, 0.9]), max_nonzero=_pick([None, 2]))


def _solvers(n: int) -> Iterator[Call]:
    w = _in_any_form(_pick([np.ones(n), _draw.uniform(1, 3, n)]))
    b = _in_any_form(_pick([_draw.uniform(1, 9, n), np.sort(1 + _draw.exponential(9, n))]))
    problem = _pick([cqk.Problem(w, b, c=0.9 * n), cqk.Problem(w, b, D=_pick([1, n / 2]))])
    yield partial(cqk.solve, problem, out=_pick([None, np.empty(n)]), warm_start=_pick([None, 2]))
    yield partial(cqk.support, problem)
    yield partial(cqk.solve_sensor, w, b)
    yield partial(cqk.solve_allocation, w, b, n / 2)
    yield partial(cqk.solve_knapsack, _pick([w, 0, 1]), b, w, 0.4 * n, 0, _pick([1, b]))
    if n <= 30_000:
        name = _pick([*ALGORITHMS, "dta,prior,swap", "ndta,reverse"])
        yield partial(cqk.solve, problem, name)
        arithmetic, counts_only = _pick(["float64", "float32"]), _pick([False, True])
        yield lambda: cqk.trace(problem, name, arithmetic, counts_only=counts_only).costs


def main() -> None:
    """Count the kernels that the random calls had to compile."""
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NUMBA_CACHE_DIR"] = folder
        start, command = time.perf_counter(), [sys.executable, "-m", "cqk_analysis", "compile"]
        subprocess.run([*command, "--jobs", "2"], check=True, capture_output=True)
        report("seconds for cqk compile --jobs 2", time.perf_counter() - start)
        made = 0
        for turn in range(_ROUNDS):
            n = _pick([1, 3, 17, 100, 1000, 5000, 30_000, 150_000]) if turn % 150 else 2_300_000
            for call in (*_projections(n), *_solvers(n)):
                with suppress(cqk.CQKError):  # such as caps that cannot hold the radius
                    call()
                    made += 1
    compiled, loaded = cache.tally["saved"], cache.tally["loaded"]
    report(f"kernels compiled by {made:,} later calls", compiled, aside=f"{loaded} loaded")
    sys.exit(bool(compiled))


if __name__ == "__main__":
    main()
