"""Theorem 5: DTA cannot reset once its active set has kappa elements."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from cqk_analysis.algorithms.recorder import RESET
from cqk_analysis.core.rationals import Rational, as_typed
from cqk_analysis.errors import InputError
from cqk_analysis.notation import abbreviate
from cqk_analysis.theory.evidence import Evidence, extremes
from cqk_analysis.theory.report import Check, Comparison, Hypothesis, until_unmet

_SECOND_CLAIM = "n > N0 gives b_max - b_min < D*eta"


@dataclass(frozen=True)
class ResetConstants:
    """If b_max - b_min < D * eta, as it is when n > n0, no reset happens at |S| >= kappa."""

    kappa: int
    eta: Rational
    n0: int | None


def reset_constants(
    w_min: Any, w_max: Any, b_min: Any, b_max: Any, gamma: Any = None
) -> ResetConstants:
    """The constants of Theorem 5, exactly. `n0` needs b_min > 0 and gamma = c / sum(w * b).

    A float means the decimal that it prints as, because the floors are sharp: the binary number
    nearest to 0.6 would give 524 here.

    >>> reset_constants(10, 25, 1, 15, 0.6)
    ResetConstants(kappa=3, eta=mpq(1,150), n0=525)
    """
    w_min, w_max = as_typed(w_min, "w_min"), as_typed(w_max, "w_max")
    b_min, b_max = as_typed(b_min, "b_min"), as_typed(b_max, "b_max")
    if not 0 < w_min <= w_max:
        raise InputError(f"0 < w_min <= w_max fails for {abbreviate(w_min)}, {abbreviate(w_max)}")
    if b_min > b_max:
        raise InputError(f"b_min <= b_max fails for {abbreviate(b_min)}, {abbreviate(b_max)}")
    kappa = int(w_max // w_min) + 1
    eta = 1 / w_max - 1 / (kappa * w_min)
    if gamma is None:
        return ResetConstants(kappa, eta, None)
    gamma = as_typed(gamma, "gamma")
    if not 0 < gamma < 1:
        raise InputError(f"gamma must lie strictly between 0 and 1, not at {abbreviate(gamma)}")
    if b_min <= 0:
        raise InputError(f"N0 needs b_min > 0, not {abbreviate(b_min)}: leave gamma out")
    return ResetConstants(kappa, eta, int((b_max - b_min) // ((1 - gamma) * w_min * b_min * eta)))


def check_no_reset(evidence: Evidence) -> Check:
    """The paper's condition, for both reset rules, and a sharper one for the rule "updated".

    That rule resets only if rho = b[i] - D / w[i] reaches the weighted mean of b over S, so
    b_max - b_min < D / w_max excludes every reset. Since eta < 1 / w_max, this asks for less.
    """
    check = partial(Check, "no-reset", "Theorem 5")
    run, data = evidence.run, evidence.data
    is_dta = Hypothesis(
        "a run of DTA", run.algorithm == "dta", f"this is {evidence.algorithm.label}"
    )
    hypotheses = until_unmet(is_dta, evidence.has_events, evidence.has_answer)
    if not hypotheses[-1].met:
        return check(hypotheses)
    (w_min, w_max), (b_min, b_max) = extremes(run.problem.w), evidence.b_range
    gamma = data.c / (data.c + data.D) if b_min > 0 and data.c > 0 else None
    constants = reset_constants(w_min, w_max, b_min, b_max, gamma)
    values = {"kappa": constants.kappa, "eta": constants.eta}
    if constants.n0 is not None:
        values |= {"gamma": gamma, "N0": constants.n0}

    spread, paper_limit, sharp_limit = b_max - b_min, data.D * constants.eta, data.D / w_max
    # A rounded run can fall on either side of a condition that is met by less than its tolerance.
    doubt = evidence.tolerance.beside(data.D + w_max * max(b_max, -b_min)) / w_max
    is_updated = run.reset_rule == "updated"
    name, limit = ("D/w_max", sharp_limit) if is_updated else ("D*eta", paper_limit)
    found = f"{abbreviate(spread, 12)} against {abbreviate(limit, 12)}"
    if doubt:
        found += f" less a tolerance of {abbreviate(doubt, 9)}"
    is_long = constants.n0 is not None and evidence.n > constants.n0
    if is_long and spread >= paper_limit:  # the second claim has failed, not a hypothesis
        return check(hypotheses, [Comparison(_SECOND_CLAIM, spread, "<", paper_limit)], values)
    hypotheses.append(Hypothesis(f"b_max - b_min < {name}", spread + doubt < limit, found))
    if not hypotheses[-1].met:
        return check(hypotheses, values=values)

    steps = np.flatnonzero(evidence.events.actions == RESET)
    sizes = np.append(1, evidence.events.sizes)[steps]
    comparisons = []
    if spread + doubt < paper_limit:
        where = f"event {steps[sizes.argmax()]}" if len(steps) else "no reset happened"
        largest = int(sizes.max(initial=0))
        comparisons.append(
            Comparison("|S| at a reset < kappa", largest, "<", constants.kappa, where=where)
        )
    if is_updated:
        comparisons.append(Comparison("resets = 0 under the updated rule", len(steps), "=", 0))
    if is_long:
        comparisons.append(Comparison(_SECOND_CLAIM, spread, "<", paper_limit))
    return check(hypotheses, comparisons, values)
