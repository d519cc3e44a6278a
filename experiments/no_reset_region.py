"""Theorem 5's no-reset region, and the resets of instances drawn to come near it."""

import numpy as np

import cqk_analysis as cqk
from experiments.harness import Case, Report, Row, Scale

_W_MIN, _W_MAX, _B_MIN, _B_MAX = 10, 25, 1, 15  # the ranges of the paper's uniform class
_RULES = ("prior", "updated")
_N = 14


def plan(scale: Scale) -> list[Case]:
    """The same instances under both reset rules."""
    instances = scale.pick(reduced=600, full=6000)
    return [{"rule": rule, "instances": instances} for rule in _RULES]


def measure(rule: str, instances: int) -> list[Row]:
    """A row for each reset of exact DTA."""
    rows = []
    for seed in range(instances):
        problem = _instance(seed)
        events = cqk.trace(problem, "dta", reset_rule=rule).events
        sizes = [1, *(event.size for event in events)]
        rows += [
            {"size": size, "D": int(problem.exact.D)}
            for size, event in zip(sizes, events, strict=False)
            if event.kind == "reset"
        ]
    return rows


def _instance(seed: int) -> cqk.Problem:
    """Light, low elements and then a heavy, high one, which is what a reset needs most."""
    generator = np.random.default_rng(seed)
    lead = generator.integers(1, _N - 3)
    w, b = generator.integers(_W_MIN, _W_MAX + 1, _N), generator.integers(_B_MIN, _B_MAX + 1, _N)
    w[:lead] = generator.integers(_W_MIN, _W_MIN + 3, lead)
    b[:lead] = generator.integers(_B_MIN, _B_MIN + 2, lead)
    w[0], b[0], w[lead], b[lead] = _W_MIN, _B_MIN, _W_MAX, _B_MAX
    return cqk.Problem(w, b, D=round(10 ** generator.uniform(2, 4.2)))


def draw(report: Report) -> None:
    """Every reset at its |S| and its problem's (b_max - b_min) / D."""
    constants = cqk.theory.reset_constants(_W_MIN, _W_MAX, _B_MIN, _B_MAX)
    spread, resets, table = _B_MAX - _B_MIN, {}, []
    for rule in _RULES:
        rows = [row for row in report.rows if row["rule"] == rule]
        resets[f"{rule} rule"] = [(row["size"], spread / row["D"]) for row in rows]
        under_eta = [row["size"] for row in rows if spread < row["D"] * constants.eta]
        table.append(
            {
                "rule": rule,
                "instances": rows[0]["instances"],
                "resets": len(rows),
                "under 1/w_max": sum(spread * _W_MAX < row["D"] for row in rows),
                "under eta": len(under_eta),
                "under eta, at kappa or over": sum(size >= constants.kappa for size in under_eta),
            }
        )
    report.figure(cqk.plot.reset_region(resets, _W_MIN, _W_MAX))
    caption = f"Resets of exact DTA by (b_max - b_min) / D, with kappa = {constants.kappa} and "
    report.table(table, caption + f"eta = {constants.eta}. Theorem 5 says the last column is 0.")
