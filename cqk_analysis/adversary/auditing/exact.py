"""The check "exact": is the whole vector right for every y, in exact arithmetic?"""

import time

from cqk_analysis.adversary.auditing.findings import AuditCheck, Witness
from cqk_analysis.adversary.auditing.proving import RADII, Findings, prove
from cqk_analysis.adversary.auditing.shrinking import shrunk
from cqk_analysis.adversary.auditing.subject import HANGS, Subject
from cqk_analysis.adversary.auditing.worker import Crashed, Silent
from cqk_analysis.errors import SolveError

_LARGEST_HINT = 64  # entries


def exact_check(
    subject: Subject, max_n: int, hint: Witness | None
) -> tuple[AuditCheck, list[Witness]]:
    """The check, and the inputs on which it saw real floats go wrong."""
    found = _findings(subject, max_n, hint if hint and len(hint.y) <= _LARGEST_HINT else None)
    if first := found.witness:
        if first.failure.startswith(HANGS):
            subject.hanging = subject.hanging or first
        least = max(subject.tolerance, min(first.error / 2, 1e-3))
        witness = shrunk(subject, first, least, max(first.ratio, 3))
        scope = f"Wrong at n = {len(witness.y)}, and confirmed on floats."
        check = AuditCheck("exact", "violated", scope, witness, tolerance=found.tolerance)
        return check, [witness]
    if found.doubt:
        check = AuditCheck("exact", "not applicable", f"{found.doubt}.", tolerance=found.tolerance)
        return check, found.suspects
    if not found.n:
        scope = "The time ran out before every path for n = 1 was taken."
        return AuditCheck("exact", "not applicable", scope, n=0), []
    radii = "radius 1"
    if subject.convention.takes_radius:
        radii = f"radii {', '.join(map(str, RADII[:-1]))} and {RADII[-1]}"
    scope = (
        f"Proved{f' to within {subject.tolerance:g}' * bool(subject.tolerance)} for every y with "
        f"n <= {found.n}, {radii}{', and every random draw' * found.is_random}, in exact "
        f"arithmetic on a float64 {'list' if subject.convention.takes_list else 'array'} "
        f"({found.paths:,} paths)."
    )
    return AuditCheck("exact", "holds", scope, n=found.n, paths=found.paths), []


def _findings(subject: Subject, max_n: int, hint: Witness | None) -> Findings:
    found = Findings()
    left = subject.until - time.time()
    deadline = time.time() + max(0.85 * left, left - 2)  # the rest is for shrinking a witness
    arguments = (subject.convention, subject.kind, subject.tolerance, max_n, deadline, hint)
    try:
        for found in subject.worker.stream(subject.until + subject.patience, prove, *arguments):  # noqa: B007
            pass
    except Silent:
        pass  # the sizes that it finished stay proved
    except Crashed as crash:
        found.doubt = f"A symbolic run crashes Python ({crash.cause}){crash.place}"
    except SolveError as error:
        found.doubt = f"A symbolic run cannot go on: {error}"
    return found
