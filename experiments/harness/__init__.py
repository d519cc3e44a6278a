"""What the experiments share. `experiments/__main__.py` states the convention that they follow."""

from experiments.harness.report import Report
from experiments.harness.results import Case, Row
from experiments.harness.scale import Scale

__all__ = ["Case", "Report", "Row", "Scale"]
