"""Putting the page together."""

from dataclasses import dataclass, field
from html import escape

from cqk_analysis.atomic import PathLike, write_text
from cqk_analysis.tracing import Trace


@dataclass(frozen=True)
class Page:
    """A self-contained HTML page."""

    html: str = field(repr=False)

    def save(self, path: PathLike) -> None:
        """Write the page to `path`."""
        write_text(path, self.html)


def viewer(run: Trace, other: Trace | None = None) -> Page:
    """A page that shows `run`, beside `other` if that is given."""
    return Page("<!doctype html>" + "".join(notebook_html(r) for r in (run, other) if r))


def notebook_html(run: Trace) -> str:
    """What Jupyter shows for a run."""
    return f"<pre>{escape(repr(run))}</pre>"
