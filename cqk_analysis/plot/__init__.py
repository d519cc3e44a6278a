"""Figures. Each takes and returns matplotlib Axes, and none calls `show()`."""

from cqk_analysis.plot.growth import *  # noqa: F403
from cqk_analysis.plot.operations import trace
from cqk_analysis.plot.saving import save
from cqk_analysis.plot.steps import step_counts
from cqk_analysis.plot.theorems import *  # noqa: F403
from cqk_analysis.plot.viewer import *  # noqa: F403
from cqk_analysis.plot.worst_cases import *  # noqa: F403

__all__ = ["save", "step_counts", "trace"]
