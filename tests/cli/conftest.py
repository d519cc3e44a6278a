import math

import pytest

from cqk_analysis.cli import output


@pytest.fixture(autouse=True)
def _no_lines_of_progress(monkeypatch):
    """Or what a command prints on standard error would depend on the speed of the machine."""
    monkeypatch.setattr(output, "_SECONDS_BETWEEN_LOG_LINES", math.inf)
