"""The check "inputs": does it change its argument, or hang? What of NaN and -inf?"""

import math

import numpy as np

from cqk_analysis.adversary.auditing import ordinary_data
from cqk_analysis.adversary.auditing.findings import AuditCheck, listed
from cqk_analysis.adversary.auditing.subject import Subject

_ENOUGH_CALLS = 10
_LARGEST = 10  # entries, for the calls of its own that it makes when no other check has


def inputs_check(subject: Subject) -> AuditCheck:
    """Judge the calls on ordinary data, and report two that are not."""
    with subject.share(0.5):
        own = (
            ()
            if subject.calls >= _ENOUGH_CALLS
            else ordinary_data.ordinary("float64", subject.convention.takes_radius)
        )
        for y, radius in own:
            if len(y) <= _LARGEST and not subject.hanging:
                subject.trial(y, radius)
    notes = ""
    with subject.share(1):
        for value in () if subject.hanging else (math.nan, -math.inf):
            y = np.array([0.5, value, 1.0])
            reply = subject.reply(y, 1.0)
            outcome = reply.failure if reply.got is None else f"returns {listed(reply.got, 6)}"
            notes += f" On {listed(y)} it {outcome}."
    return judged(subject, notes)


def judged(subject: Subject, notes: str = "") -> AuditCheck:
    """What the calls so far have shown."""
    if subject.hanging:
        return AuditCheck("inputs", "violated", f"It hangs.{notes}", subject.hanging)
    if subject.changing:
        scope = f"It changes its argument: the witness shows y before and after.{notes}"
        return AuditCheck("inputs", "violated", scope, subject.changing)
    if subject.calls < _ENOUGH_CALLS:
        return AuditCheck("inputs", "not applicable", "The time ran out after too few calls.")
    scope = f"In {subject.calls} calls it left y unchanged, and did not hang.{notes}"
    return AuditCheck("inputs", "holds", scope)
