"""The checks "float64" and "float32": is it right on ordinary data, and where does that end?"""

import math
from collections.abc import Sequence
from dataclasses import replace

from cqk_analysis.adversary.auditing import ordinary_data
from cqk_analysis.adversary.auditing.findings import AuditCheck, Witness, tolerance_for
from cqk_analysis.adversary.auditing.ordinary_data import MOST_ORDINARY_RATIO, OrdinaryInput
from cqk_analysis.adversary.auditing.shrinking import shrunk
from cqk_analysis.adversary.auditing.subject import Subject

_ROUNDING = {"float64": 1e-9, "float32": 1e-3}
_LIMIT_ERROR = 1e-3
_TRIES_OF_A_TYPE = 8


def float_check(subject: Subject, dtype: str) -> AuditCheck:
    """Try the ordinary inputs, and then ever larger ones."""
    if dtype != "float64" and subject.convention.takes_list:
        return AuditCheck(dtype, "not applicable", "It takes a list, whose floats are float64.")
    if subject.hanging and subject.hanging.y.dtype == dtype:
        return AuditCheck(dtype, "violated", "It fails on ordinary data.", subject.hanging)
    listed = ordinary_data.ordinary(dtype, subject.convention.takes_radius)
    if dtype != "float64" and (refusal := _declined(subject, listed)):
        return AuditCheck(dtype, "not applicable", f"It takes no {dtype} array: it {refusal}.")
    # The largest inputs come last, so that a slow function is still searched for its limit.
    small = [case for case in listed if len(case.y) <= 1000]
    if not (trials := _tried(subject, small, 0.6)):
        return AuditCheck(dtype, "not applicable", "The time ran out before it gave an answer.")
    beyond, reach = _first_beyond(subject, dtype)
    if len(trials) == len(small) and tolerance_for(max(each.error for each in trials)):
        trials += _tried(subject, listed[len(small) :], 0.7)
    limit = beyond.ratio if beyond else None
    if violation := _violation(subject, dtype, trials):
        return _with_limit(violation, limit)
    scope = (
        f"Right to within {max(subject.tolerance, _ROUNDING[dtype]):g} on {len(trials)} ordinary "
        f"inputs, with n up to {len(trials[-1].y):,}."
    )
    if len(trials) < len(listed):
        scope += f" The time ran out before the other {len(listed) - len(trials)}."
    if beyond:
        scope += f" Limit: it fails at max|y| / radius = {limit:.3g}."
    elif reach == math.inf:
        scope += " No limit found, up to the largest float."
    else:
        scope += f" The time ran out in the search for a limit, at max|y| / radius = {reach:.3g}."
    check = AuditCheck(dtype, "holds", scope, beyond, limit)
    return _with_integers(subject, check) if dtype == "float64" else check


def _with_integers(subject: Subject, check: AuditCheck) -> AuditCheck:
    """`check`, which holds on floats, after arrays of integers. It may turn those away."""
    listed = ordinary_data.integers(subject.convention.takes_radius)
    if refusal := _declined(subject, listed):
        return replace(check, scope=f"{check.scope} It takes no array of integers: it {refusal}.")
    trials = _tried(subject, listed, 0.5)
    if trials and (violation := _violation(subject, check.name, trials)):
        scope = f"It fails on an array of integers. On floats: {check.scope}"
        return replace(violation, scope=scope, limit=check.limit)
    if len(trials) < len(listed):
        return replace(check, scope=f"{check.scope} The time ran out on arrays of integers.")
    return check


def reconsidered(subject: Subject, check: AuditCheck, suspects: Sequence[Witness]) -> AuditCheck:
    """`check`, after the inputs on which the exact check saw floats go wrong."""
    trials = []
    with subject.share(1):
        for each in suspects if check.status != "violated" else ():
            if each.ratio <= MOST_ORDINARY_RATIO:
                trials.append(subject.trial(each.y, each.radius, each.seed or 0))
    violation = _violation(subject, check.name, trials) if trials else None
    return _with_limit(violation, check.limit) if violation else check


def _declined(subject: Subject, listed: Sequence[OrdinaryInput]) -> str:
    """The error with which it turns away this type of array, if it takes the same in float64."""
    failure = ""
    with subject.share(0.3):
        spread = [case for case in listed if len(case.y) <= 10]
        for y, radius in spread[:: max(len(spread) // _TRIES_OF_A_TYPE, 1)]:
            reply = subject.reply(y, radius)
            if not reply.failure.startswith("raises"):
                return ""
            if subject.reply(y.astype(float), radius).got is not None:
                failure = reply.failure
        return failure
    return ""


def _tried(subject: Subject, listed: Sequence[OrdinaryInput], share: float) -> list[Witness]:
    """Up to the first fault that no tolerance excuses."""
    trials = []
    with subject.share(share):
        for seed, (y, radius) in enumerate(listed):
            trials.append(subject.trial(y, radius, seed))
            if trials[-1].error > subject.tolerance and not tolerance_for(trials[-1].error):
                break
    return trials


def _violation(subject: Subject, dtype: str, trials: Sequence[Witness]) -> AuditCheck | None:
    worst = max(trials, key=lambda trial: trial.error)
    allowed = subject.tolerance + _ROUNDING[dtype]
    if worst.error <= allowed:
        return None
    least = max(allowed, min(worst.error / 10, _LIMIT_ERROR))
    first = next(trial for trial in trials if trial.error > least)
    witness = shrunk(subject, first, least, MOST_ORDINARY_RATIO)
    tolerance = tolerance_for(worst.error)
    scope = f"Off by up to {worst.error:.2g}" if tolerance else "It fails"
    return AuditCheck(dtype, "violated", f"{scope} on ordinary data.", witness, None, tolerance)


def _with_limit(violation: AuditCheck, limit: float | None) -> AuditCheck:
    witness = violation.witness
    if witness and witness.error > _LIMIT_ERROR:
        limit = witness.ratio if limit is None else min(limit, witness.ratio)
    return replace(violation, limit=limit)


def _first_beyond(subject: Subject, dtype: str) -> tuple[Witness | None, float]:
    """The failure with the least max|y| / radius, and the last ratio tried: infinite after all."""
    allowed, reach = max(_LIMIT_ERROR, subject.tolerance), 0.0
    with subject.share(0.5):
        for batch in ordinary_data.extreme(dtype):
            for y, radius in sorted(batch, key=lambda case: abs(case.y).max()):
                first = subject.trial(y, radius, is_ordinary=False)
                reach = first.ratio
                if first.error > allowed:
                    return shrunk(subject, first, allowed, first.ratio), reach
        reach = math.inf
    return None, reach
