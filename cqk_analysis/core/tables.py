"""How a result shows itself in a notebook: a small table, in which text stays text."""

from collections.abc import Iterable, Sequence
from html import escape

MOST_ROWS = 40


def html_table(header: Sequence[str], rows: Iterable[Sequence[object]], caption: str = "") -> str:
    """The value for a `_repr_html_`. A long table keeps its first and last rows.

    >>> html_table([], [["a<b"]]).count("a&lt;b")
    1
    """
    shown = list(rows)
    if (hidden := len(shown) - MOST_ROWS) > 0:
        shown[MOST_ROWS // 2 : -MOST_ROWS // 2] = [[f"... {hidden:,} more"]]
    head = f"<thead>{_row('th', header)}</thead>" if header else ""
    body = "".join(_row("td", row) for row in shown)
    title = f"<p>{_text(caption)}</p>" if caption else ""
    # The classes keep MathJax from reading a pair of dollar signs as a formula.
    return (
        f'<div class="tex2jax_ignore mathjax_ignore">{title}'
        f"<table>{head}<tbody>{body}</tbody></table></div>"
    )


def _row(tag: str, cells: Sequence[object]) -> str:
    style = "text-align: left; padding: 0.2em 0.6em"
    listed = (f'<{tag} style="{style}">{_text(cell)}</{tag}>' for cell in cells)
    return f"<tr>{''.join(listed)}</tr>"


def _text(cell: object) -> str:
    return escape("" if cell is None else str(cell))
