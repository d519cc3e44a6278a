"""How many bits the quadratic runs need, against what float32 and float64 have."""

import math

import cqk_analysis as cqk
from experiments.harness import Case, Report, Row, Scale

_SERIES = (("corollary1", "ndta"), ("example1", "ndta"), ("example1", "dta"), ("uniform", "ndta"))
_SIZES = (8, 10, 11, 12, 14, 16, 18, 19, 24, 30, 40, 50, 70, 100, 140, 200)


def plan(scale: Scale) -> list[Case]:
    """Each family and algorithm at each size."""
    sizes = scale.pick(reduced=_SIZES[:-2], committed=_SIZES, full=(*_SIZES, 300, 500))
    return [
        {"family": family, "algorithm": algorithm, "n": n}
        for family, algorithm in _SERIES
        for n in sizes
    ]


def measure(family: str, algorithm: str, n: int) -> list[Row]:
    """The least precision from which on mpmath makes the exact decisions."""
    return [{"bits": cqk.bits_needed(cqk.instances.FAMILIES[family].of_size(n), algorithm)}]


def draw(report: Report) -> None:
    """Bits against n, beside log2((n-1)!): the size of Corollary 1's numbers."""
    series: dict[str, dict[int, int]] = {}
    for row in report.rows:
        name = f"{row['algorithm'].upper()} on {row['family']}"
        series.setdefault(name, {})[row["n"]] = row["bits"]
    sizes = sorted({row["n"] for row in report.rows})
    factorials = [math.log2(math.factorial(n - 1)) for n in sizes]
    ax = cqk.plot.precision(series)
    ax.plot(sizes, factorials, "k:", lw=1.2, label=r" $\log_2 (n-1)!$")
    ax.legend(frameon=False, fontsize="small", loc="upper left")
    report.figure(ax)
    table = [
        {"n": n, **{name: bits[n] for name, bits in series.items()}, "log2((n-1)!)": round(size, 1)}
        for n, size in zip(sizes, factorials, strict=True)
    ]
    report.table(table, "The least mpmath precision from which on the exact decisions are made.")
