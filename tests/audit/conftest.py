import inspect
import math

import pytest

from cqk_analysis.adversary import audit
from cqk_analysis.adversary.auditing import auditor


class InThisProcess:
    """A `Worker` for functions that neither hang nor crash, without the cost of starting one."""

    seconds_preparing = 0

    def __init__(self, function, end, tick):
        self.function, self.end = function, end

    def __enter__(self):
        return self

    def __exit__(self, *error):
        pass

    def run(self, until, task, *arguments):
        result = task(self.function, *arguments)
        return list(result) if inspect.isgenerator(result) else result

    stream = run


@pytest.fixture
def checked(monkeypatch, recwarn):
    """One check of an audit that is bounded by sizes, and not by time."""
    monkeypatch.setattr(auditor, "Worker", InThisProcess)

    def check(name, function, kind="simplex", max_n=2, **options):
        return audit(function, kind, math.inf, max_n=max_n, checks=[name], **options)[name]

    return check
