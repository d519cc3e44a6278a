"""What Octave's `save` writes by default: variables, each under "# name:" and "# type:"."""

import math
import re
from dataclasses import dataclass, field

import numpy as np

from cqk_analysis.core.rationals import exact, to_float
from cqk_analysis.errors import InputError
from cqk_analysis.formats.columns import Column
from cqk_analysis.formats.contents import Contents, Variable, as_workspace
from cqk_analysis.formats.inputs import Input, require_expansion

_START = re.compile(rb"[#%] name: [^\r\n]*+[\r\n]++[#%] type: ")
_KEYWORD = re.compile(r"[#%] (name|type|rows|columns|ndims|elements|length): *+(.*)")
_REAL = re.compile(r"(?:global )?(?:float |u?int[0-9]+ )?(?:scalar|matrix)")
_CELL = re.compile(r"[^\s,;|]+")
_SNIFFED = 4096


@dataclass
class _Block:
    """One variable: its keywords, and the numbered lines that follow them."""

    keywords: dict[str, str]
    lines: list[tuple[int, str]] = field(default_factory=list)
    elements: list["_Block"] = field(default_factory=list)


def is_octave(text: Input) -> bool:
    """Whether a variable is declared near the top."""
    return bool(_START.search(text.data, 0, _SNIFFED))


def read_octave(text: Input) -> Contents:
    """The fields of a struct count as variables, and a cell array of strings as a column."""
    blocks: list[_Block] = []
    block = _Block({})
    for number, line in enumerate(map(str.strip, text.lines()), 1):
        if (match := _KEYWORD.match(line)) and match[1] == "name":
            block = _Block({"name": match[2]})
            (blocks[-1].elements if blocks and match[2] == "<cell-element>" else blocks).append(
                block
            )
        elif match:
            block.keywords[match[1]] = match[2]
        elif line and (line[0] not in "#%" or "length" in block.keywords):
            block.lines.append((number, line))
    variables = [_variable(text.name, block) for block in blocks]
    return Contents(text.name, "variable", as_workspace(variables))


def _variable(name: str, block: _Block) -> Variable:
    heading, kind = block.keywords["name"], block.keywords.get("type", "")
    place = f"{name}: {heading}"
    if block.elements and all("string" in e.keywords.get("type", "") for e in block.elements):
        texts = [each.lines[0][1] if each.lines else "" for each in block.elements]
        return Variable.of_cells(heading, Column(heading, texts, lambda k: f"{place}{{{k + 1}}}"))
    if kind.endswith("range") and len(cells := _cells(name, block).texts) == 3:
        return _range(place, heading, *(to_float(exact(text, place)) for text in cells))
    if _REAL.fullmatch(kind):
        return _matrix(name, block)

    def refuse() -> Column:
        raise InputError(f"{place} is of type {kind!r}: save it as a full matrix of real numbers")

    return Variable(heading, "numbers" if "matrix" in kind else "other", (2,), refuse)


def _cells(name: str, block: _Block) -> Column:
    rows = [(number, _CELL.findall(line)) for number, line in block.lines]
    numbers = [number for number, cells in rows for _ in cells]
    heading, texts = block.keywords["name"], [text for _, cells in rows for text in cells]
    return Column(heading, texts, lambda index: f"{name}, row {numbers[index]} ({heading})")


def _matrix(name: str, block: _Block) -> Variable:
    keywords, cells = block.keywords, _cells(name, block)
    width = len(_CELL.findall(block.lines[0][1])) if block.lines else 0
    sizes = [keywords.get("rows", str(len(block.lines))), keywords.get("columns", str(width))]
    if "ndims" in keywords:  # the sizes are on the first line, and the entries go down the columns
        sizes, cells = cells.texts[:width], cells[width:]
    shape = tuple(int(size) if re.fullmatch("[0-9]{1,18}", size) else -1 for size in sizes)
    if min(shape, default=-1) < 0 or math.prod(shape) != len(cells.texts):
        raise InputError(
            f"{name}: {cells.name} is declared as {' x '.join(sizes)}, "
            f"but {len(cells.texts):,} numbers follow"
        )
    if "ndims" in keywords and len(shape) == 2:
        order, by_columns = np.arange(math.prod(shape)).reshape(shape[::-1]).T.ravel(), cells
        texts = [cells.texts[k] for k in order]
        cells = Column(cells.name, texts, lambda index: by_columns.place(int(order[index])))
    return Variable.of_cells(cells.name, cells, shape)


def _range(place: str, heading: str, base: float, limit: float, step: float) -> Variable:
    """With a step of 0, as for ones(1, n), the limit stands for the length."""
    count = min(max((limit - base) / step + 1 + 1e-10 if step else limit, 0), 2.0**62)
    if math.isnan(count):
        raise InputError(f"{place} is a range with no end")
    require_expansion(place, 8 * int(count))
    return Variable(heading, "numbers", (int(count),), lambda: base + step * np.arange(int(count)))
