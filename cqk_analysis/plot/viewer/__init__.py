"""The trace viewer: one HTML page that steps through a run, or through two side by side."""

from cqk_analysis.plot.viewer.page import Page, notebook_html, viewer

__all__ = ["Page", "notebook_html", "viewer"]
