"""Theorem 8's bound against the true gap, on the instances that make NDTA quadratic."""

import cqk_analysis as cqk
from cqk_analysis.notation import abbreviate
from experiments.harness import Case, Report, Row, Scale

_FAMILIES = ("corollary1", "example1", "ndta-worst")


def plan(scale: Scale) -> list[Case]:
    """Each family at each size."""
    sizes = scale.pick(reduced=(8, *range(10, 101, 10)), full=(8, *range(10, 401, 10)))
    return [{"family": family, "n": n} for family in _FAMILIES for n in sizes]


def measure(family: str, n: int) -> list[Row]:
    """The tightest admissible (K, s), with both sides as shares of the range L_b of b."""
    check = cqk.verify(cqk.trace(cqk.instances.FAMILIES[family].of_size(n), "ndta"))["gap-bound"]
    if not check.decisive:
        return []
    values = check.values
    shares = {"gap": check.decisive.left, "bound": check.decisive.right}
    return [
        {
            "K": values["K"],
            "s": values["s"],
            # As text, because they leave the float range.
            **{
                key: abbreviate(side / values["L_b"], 11).lstrip("~")
                for key, side in shares.items()
            },
            "log10 slack": round(check.decisive.slack, 2),
            "status": check.status,
        }
    ]


def draw(report: Report) -> None:
    """A panel for each family: the bound, the gap, and the slack between them."""
    import matplotlib.pyplot as plt

    figure, panels = plt.subplots(1, 3, figsize=(11, 3.9), layout="constrained", sharey=True)
    for family, ax in zip(_FAMILIES, panels, strict=True):
        rows = [row for row in report.rows if row["family"] == family]
        cqk.plot.gap_bounds({family: {row["n"]: (row["gap"], row["bound"]) for row in rows}}, ax)
        ax.set(title=f"{cqk.instances.FAMILIES[family].label}, $K$ = {rows[-1]['K']}", ylabel="")
    panels[0].set_ylabel(r"$\delta / L_b$")
    report.figure(figure)
    caption = "Theorem 8 on exact runs of NDTA, at the tightest admissible (K, s). "
    report.table(report.rows, caption + "The gap and the bound are divided by the range of b.")
