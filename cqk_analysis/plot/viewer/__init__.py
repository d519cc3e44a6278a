"""The trace viewer: one HTML page that steps through a run, or through two side by side."""

from cqk_analysis.plot.viewer.page import notebook_html as notebook_html
from cqk_analysis.plot.viewer.page import viewer

__all__ = ["viewer"]
