"""What a reset can cost: DTA's widest excess over NDTA for small n, and families for any n."""

import cqk_analysis as cqk
from cqk_analysis.plot.style import BLUE, GREEN, GREY, VERMILION
from experiments.harness import Case, Report, Row, Scale
from experiments.harness.paper import distinct, select

# A search at size n takes the first n of each.
_WEIGHTS = {
    "unit": [1, 1, 1, 1, 1, 1, 1],
    "rising": [1, 2, 4, 8, 16, 32, 64],
    "falling": [64, 32, 16, 8, 4, 2, 1],
    "mixed": [6, 2, 1, 14, 3, 9, 5],
}
# DTA's options, with the family that gives its widest known excess.
_OPTIONS = {"insertion": "extra-pass", "reverse": None, "swap": "swap-trap", "prior": "prior-trap"}
_PROVED = ("insertion", "reverse")
_FAMILY_SIZES = (5, 6, 8, 12, 20, 35, 60, 100, 200)


def plan(scale: Scale) -> list[Case]:
    """Searches of every b, with several weights for the theorem up to n = 5; then the families."""
    largest = scale.pick(reduced=5, committed=6, full=7)
    searches = [
        {"option": option, "weights": weights, "n": n}
        for n in range(4, largest + 1)
        for option in _OPTIONS
        for weights in (_WEIGHTS if option in _PROVED and n <= 5 else ["unit"])
    ]
    with_family = [option for option, family in _OPTIONS.items() if family]
    return searches + [
        {"option": option, "weights": None, "n": n} for option in with_family for n in _FAMILY_SIZES
    ]


def measure(option: str, weights: str | None, n: int) -> list[Row]:
    """The excess in each count: the widest over all b, or with no `weights` that of the family."""
    dta = cqk.algorithm(f"dta,{option}")
    ndta = cqk.algorithm("ndta", removal_order=dta.options.removal_order)
    if weights is None:
        problem = cqk.instances.from_spec(f"{_OPTIONS[option]}:{n}")
        slow, fast = (cqk.trace(problem, each, counts_only=True).counts for each in (dta, ndta))
        return [{"passes": slow.passes - fast.passes, "examined": slow.examined - fast.examined}]
    row = {}
    for count in ("passes", "examined"):
        found = cqk.adversary.separate(dta, ndta, n, _WEIGHTS[weights][:n], None, count)
        assert found.exhaustive
        row[count] = found.difference
    return [row]


def draw(report: Report) -> None:
    """The families' excess against the bound, and the table of searches."""
    ax = cqk.plot.axes_or_new(None)
    sizes = range(_FAMILY_SIZES[0], _FAMILY_SIZES[-1] + 1)
    ax.plot(sizes, [n - 3 for n in sizes], color=GREY, label="the bound for the defaults, $n - 3$")
    for option, label, colour, style in (
        ("insertion", "default options", BLUE, "o"),
        ("swap", "swap order", GREEN, "^:"),
        ("prior", "prior rule", VERMILION, "s:"),
    ):
        excess = [row["examined"] for row in select(report.rows, option=option, weights=None)]
        label += f", on {_OPTIONS[option]}"
        ax.plot(_FAMILY_SIZES, excess, style, color=colour, ms=5, label=label)
    ax.set(xscale="log", yscale="log", xlabel="$n$", ylabel="examined by DTA, less by NDTA")
    ax.grid(color="0.92")
    ax.legend(frameon=False)
    report.figure(ax)
    table = [
        {"option": option, "weights": weights}
        | {
            f"{count}, n = {row['n']}": row[count]
            for count in ("passes", "examined")
            for row in own
        }
        for option in distinct(report.rows, "option")
        for weights in _WEIGHTS
        if (own := select(report.rows, option=option, weights=weights))
    ]
    listed = "; ".join(f"{name} is {w}" for name, w in _WEIGHTS.items() if name != "unit")
    caption = "The most by which DTA exceeds NDTA, over every b, ties included. The weights are "
    report.table(table, caption + f"the first n of a list: {listed}.")
