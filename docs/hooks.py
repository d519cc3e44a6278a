"""What MkDocs needs to build the site from pages that are written to be read in the repository.

The README becomes the first page, the notebook is run, the API reference follows `__all__`, and
formulas are typeset as MathML while building, so that the site needs no network.
"""

import html
import inspect
import re
import tempfile
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import nbformat
from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.exceptions import PluginError
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page
from nbclient import NotebookClient

import cqk_analysis

_ROOT = Path(__file__).parent.parent
_FRAMEWORKS = ("torch", "jax")  # documented from their text, because they may not be installed
_LINK = re.compile(r"\]\((?!https?:|#)([^)#]+)")
_FORMULA = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the generated pages, and whatever a page links to outside docs/."""
    pages = {"index.md": _relinked(_ROOT / "README.md"), "tutorial.md": _tutorial()}
    for name in ("cqk_analysis", *cqk_analysis._SUBPACKAGES, *_FRAMEWORKS):
        pages[f"api/{name}.md"] = _reference(name)
    for name, text in pages.items():
        files.append(File.generated(config, name, content=text))
    sources = (_ROOT / "README.md", *(_ROOT / "docs").glob("*.md"))
    linked = {path for source in sources for path in _linked(source)}
    for path in sorted(linked):
        if path.is_file() and not path.is_relative_to(_ROOT / "docs") and path.name != "README.md":
            files.append(File.generated(config, _on_site(path), abs_src_path=str(path)))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """Point the links of a page in docs/ at the site's own files."""
    source = _ROOT / "docs" / page.file.src_uri
    return _relinked(source) if source.is_file() else markdown


def on_page_content(content: str, page: Page, **_: object) -> str:
    """Typeset the formulas. A command that the converter does not know fails the build."""

    def typeset(match: re.Match[str]) -> str:
        display = "block" if match[1] == "div" else "inline"
        formula = convert(html.unescape(match[2]), display=display)
        if unknown := re.search(r"<mi>(\\\w+)</mi>", formula):
            raise PluginError(f"{page.file.src_uri} has {unknown[1]}, which cannot be typeset")
        return f'<{match[1]} class="arithmatex">{formula}</{match[1]}>'

    return _FORMULA.sub(typeset, content)


def _linked(source: Path) -> Iterator[Path]:
    for target in _LINK.findall(source.read_text(encoding="utf-8")):
        yield (source.parent / target).resolve()


def _on_site(path: Path) -> str:
    renamed = {
        "README.md": "index.md",
        "docs/tutorial.ipynb": "tutorial.md",
        "LICENSE": "LICENSE.txt",
    }
    name = path.relative_to(_ROOT.resolve()).as_posix()
    return renamed.get(name, name.removeprefix("docs/"))


def _relinked(source: Path) -> str:
    def relink(match: re.Match[str]) -> str:
        path = (source.parent / match[1]).resolve()
        return f"]({_on_site(path)}" if path.exists() else match[0]

    return _LINK.sub(relink, source.read_text(encoding="utf-8"))


def _reference(name: str) -> str:
    """A name that the top level has too is described there."""
    module = name if name == "cqk_analysis" else f"cqk_analysis.{name}"
    if name in _FRAMEWORKS:
        return f"# {module}\n\n::: {module}\n    options:\n      show_root_heading: false\n"
    package, parts = import_module(module), []
    for export in sorted(package.__all__, key=str.lower):
        value = getattr(package, export)
        if inspect.ismodule(value):
            parts.append(f"- [`{export}`]({export}.md): {(value.__doc__ or '').splitlines()[0]}\n")
        elif package is not cqk_analysis and getattr(cqk_analysis, export, None) is value:
            parts.insert(0, f"- [`{export}`][{value.__module__}.{export}]\n")
        else:
            is_defined = inspect.isclass(value) or inspect.isfunction(value)
            parts.append(f"\n::: {value.__module__ if is_defined else module}.{export}\n\n")
    parts.sort(key=lambda part: not part.startswith("-"))
    return f"# {module}\n\n{(package.__doc__ or '').splitlines()[0]}\n\n{''.join(parts)}"


def _tutorial() -> str:
    """The notebook with the outputs of a fresh run."""
    notebook = nbformat.read(_ROOT / "docs" / "tutorial.ipynb", 4)  # type: ignore[no-untyped-call]
    with tempfile.TemporaryDirectory() as folder:
        NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    parts = []
    for cell in notebook.cells:
        is_code = cell.cell_type == "code"
        parts.append(f"```python\n{cell.source}\n```" if is_code else cell.source)
        for output in cell.get("outputs", ()):
            shown = output.get("data", {"text/plain": output.get("text")})
            if "image/png" in shown:
                parts.append(f'<img alt="A plot" src="data:image/png;base64,{shown["image/png"]}">')
            elif "text/html" in shown:
                parts.append(f"<div>{shown['text/html']}</div>")
            else:
                parts.append(shown.get("text/latex") or f"```text\n{shown['text/plain']}\n```")
    return "\n\n".join([*parts, "[Download this notebook](tutorial.ipynb) to run it yourself."])
