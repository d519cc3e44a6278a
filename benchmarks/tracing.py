"""Tracing against plain transcriptions of the listings: `python -m benchmarks.tracing`."""

from fractions import Fraction
from functools import partial

import numba
import numpy as np

import cqk_analysis as cqk
from benchmarks.harness import medians, peak_bytes, report
from cqk_analysis.core.vectors import Vector


def plain_ndta(w: list[Fraction], b: list[Fraction], D: Fraction) -> Fraction:
    """NDTA, with no log."""
    S, W, tau = [0], w[0], b[0] - D / w[0]
    for i in range(1, len(b)):
        if b[i] > tau:
            S.append(i)
            W += w[i]
            tau += w[i] * (b[i] - tau) / W
    while True:
        kept = []
        for i in S:
            if b[i] <= tau:
                W -= w[i]
                tau += w[i] * (tau - b[i]) / W
            else:
                kept.append(i)
        if len(kept) == len(S):
            return tau
        S = kept


def plain_dta(w: Vector, b: Vector, c: float, x: Vector) -> float:
    """Algorithm 1, with no counts and no checks."""
    D = -c
    for i in range(len(b)):
        D += w[i] * b[i]
    S, J = np.empty(len(b), np.uint32), np.empty(len(b), np.uint32)
    S[0], size, buffered, W, tau = 0, 1, 0, w[0], b[0] - D / w[0]
    for i in range(1, len(b)):
        if b[i] > tau:
            W += w[i]
            tau += w[i] * (b[i] - tau) / W
            if tau <= b[i] - D / w[i]:
                for slot in range(size):
                    J[buffered + slot] = S[slot]
                buffered, size, W, tau = buffered + size, 0, w[i], b[i] - D / w[i]
            S[size], size = i, size + 1
    for j in J[:buffered]:
        if b[j] > tau:
            S[size], size, W = j, size + 1, W + w[j]
            tau += w[j] * (b[j] - tau) / W
    before = -1
    while size != before:
        before, size = size, 0
        for j in S[:before]:
            if b[j] <= tau:
                W -= w[j]
                tau += w[j] * (tau - b[j]) / W
            else:
                S[size], size = j, size + 1
    for i in range(len(b)):
        x[i] = min(b[i], tau)
    return float(tau)


def exact_trace() -> None:
    """A full exact trace against a loop on Fractions."""
    p = cqk.instances.corollary1(2000)
    w, b = ([Fraction(int(value)) for value in vector] for vector in (p.w, p.b))
    if plain_ndta(w, b, Fraction(1)) != cqk.trace(p, "ndta").tau:
        raise SystemExit("the two disagree")
    time = medians(
        {"plain": lambda: plain_ndta(w, b, Fraction(1)), "trace": lambda: cqk.trace(p, "ndta")}, 3
    )
    what = "NDTA on corollary1(2000): Fraction loop / exact trace"
    report(what, time["plain"] / time["trace"], at_least=5)


def function_trace() -> None:
    """Tracing a user's function against calling it on Fractions."""
    cases = {
        "corollary1(1000)": cqk.instances.corollary1(1000),
        "corollary1(100)": cqk.instances.corollary1(100),
        "uniform(10000)": cqk.instances.uniform(10_000),
    }
    mine = cqk.algorithm(plain_ndta)
    for name, p in cases.items():
        data = p.exact
        w, b, (D,) = (
            [Fraction(*map(int, v.as_integer_ratio())) for v in row]
            for row in (data.w, data.b, [data.D])
        )
        time = medians(
            {"call": partial(plain_ndta, w, b, D), "trace": partial(cqk.trace, p, mine)}, 5
        )
        report(
            f"NDTA as a function, {name}: exact trace / call on Fractions",
            time["trace"] / time["call"],
            at_most=5,
        )


def mp_trace() -> None:
    """A trace in "mp" against an exact one."""
    for n, rounds in ((1000, 7), (10_000, 1)):
        p = cqk.instances.corollary1(n)
        time = medians(
            {name: partial(cqk.trace, p, "ndta", name) for name in ("exact", "mp")}, rounds
        )
        what = f"NDTA on corollary1({n}): mp trace / exact trace ({time['exact']:.2g} s)"
        report(what, time["mp"] / time["exact"], at_most=2)


def compiled_dta() -> None:
    """`solve`, its check included, against the listing in numba."""
    p, x, plain = cqk.instances.uniform(10**7), np.zeros(10**7), numba.njit(plain_dta)
    if abs(plain(p.w, p.b, p.c, x) - cqk.solve(p, "dta").tau) > 1e-9:
        raise SystemExit("the two disagree")
    work = {
        "plain": lambda: plain(p.w, p.b, p.c, x),
        "solve": lambda: cqk.solve(p, "dta", out=x),
        "counts": lambda: cqk.trace(p, "dta", "float64", counts_only=True),
    }
    time = medians(work)
    report("DTA, n = 1e7: solve / plain numba", time["solve"] / time["plain"], at_most=1.2)
    report("DTA, n = 1e7: counts-only trace / plain numba", time["counts"] / time["plain"])
    memory = peak_bytes(lambda: cqk.solve(p, "dta")) / (p.w.nbytes + p.b.nbytes)
    report("DTA, n = 1e7: memory of solve / input", memory, at_most=3)


if __name__ == "__main__":
    exact_trace()
    function_trace()
    mp_trace()
    compiled_dta()
