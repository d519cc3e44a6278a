"""Which of a file's variables pose the problem, or are the point to project."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cqk_analysis.errors import InputError
from cqk_analysis.formats import headings
from cqk_analysis.formats.columns import Column, quoted
from cqk_analysis.formats.contents import Contents, Variable
from cqk_analysis.formats.headings import BY_POSITION


class Roles(NamedTuple):
    """The variables that are `used`, by their roles, and the `rest`."""

    used: dict[str, Variable]
    rest: list[Variable]


def of_problem(contents: Contents) -> Roles:
    """The variables that pose the problem, by their roles, and all the others."""
    variables = _with_positions_named(contents)
    names = [each.name for each in variables if _may_have_a_role(each)]
    is_lone_d = any(each.name == "d" and not each.shape for each in variables)
    if is_lone_d and not {"r", "upper"} & set(names):  # it is D
        names = [name for name in names if name != "d"]
    shown = [each.heading for each in variables if each.shape or each.name in headings.VECTORS]
    wanted = headings.require_problem_names(contents.place, contents.noun, shown, names)
    used, rest = _chosen(contents, variables, wanted)
    if "a" not in used and "p" not in used:  # b is the upper bound, which alone must be finite
        bound = used.pop("b", None) or used.pop("upper")
        used["upper" if "lower" in used else "b"] = bound
    return Roles(used, rest)


def of_point(contents: Contents) -> Roles:
    """y, or else whatever numbers there are: several columns are those of a matrix."""
    variables = contents.variables
    if "y" not in (each.name for each in variables):
        unused = ("w", "upper", "radius", *headings.ROW_NAMES)
        kinds = ("numbers", "other") if contents.noun == "column" else ("numbers",)  # empty, too
        found = [v for v in variables if v.kind in kinds and v.shape and v.name not in unused]
        others = [each for each in variables if each not in found]
        is_table = contents.noun in ("column", "key") and len({v.shape for v in found}) == 1
        is_matrix = is_table and len(found[0].shape) == 1
        if len(found) != 1 and (not is_matrix or any(v.name in ("w", "upper") for v in others)):
            shown = ", ".join(quoted(each.heading) for each in variables[:8]) or "none"
            raise InputError(f"{contents.place} has no {contents.noun} y: it has {shown}")
        variables = [replace(_side_by_side(found), heading="y"), *others]
    names = [each.name for each in variables if _may_have_a_role(each)]
    return _chosen(contents, variables, headings.point_names(names))


def _side_by_side(columns: Sequence[Variable]) -> Variable:
    if len(columns) == 1:
        return columns[0]
    values, width = [each.read() for each in columns], len(columns)
    if not (cells := [each for each in values if isinstance(each, Column)]):
        return Variable.of_array("y", np.column_stack([np.asarray(each) for each in values]))
    texts = [text for row in zip(*(each.texts for each in cells), strict=True) for text in row]
    matrix = Column("y", texts, lambda index: cells[index % width].place(index // width))
    return Variable.of_cells("y", matrix, (columns[0].size, width))


def _may_have_a_role(variable: Variable) -> bool:
    """A column u of words is not one of bounds, but any column w is one of weights."""
    is_letter = variable.name in ("d", "a") or len(variable.heading.strip()) == 1
    is_optional = variable.name in ("d", "a", "lower", "upper") and is_letter
    return not is_optional or variable.kind in ("numbers", "mostly text")


def _chosen(contents: Contents, variables: list[Variable], wanted: Sequence[str]) -> Roles:
    used = {}
    for name in wanted:
        first, *others = (v for v in variables if v.name == name and _may_have_a_role(v))
        if others:
            raise InputError(f"{contents.place} has more than one {contents.noun} {name}")
        if not first.shape and name not in ("lower", "upper") and "a" not in wanted:
            raise InputError(f"{contents.place}: {name} must be a list")
        used[name] = first
    return Roles(used, [each for each in variables if each not in used.values()])


def _with_positions_named(contents: Contents) -> list[Variable]:
    """Numbers with no names are b, or w and b: as columns, or as rows too long to be records."""
    unused = (*headings.ROW_NAMES, *headings.SIDES)
    variables = contents.variables
    found = [each for each in variables if each.shape and each.name not in unused]
    found = [each for each in found if each.kind != "text" or each.name == headings.UNNAMED]
    found = [each for each in found if each.size > 1] or found  # MATLAB's scalars are 1 x 1
    has_row_names = any(each.name in ("", "index") for each in variables)
    if not headings.are_placeholders([each.heading for each in found], has_row_names):
        return variables
    others = [each for each in variables if each not in found]
    shape = found[0].shape
    if len(found) == 1 and len(shape) > 1:
        height, width = shape[0], shape[-1]
        if len(shape) == 2 and width in BY_POSITION:
            found = [_part(found[0], slice(k, None, width)) for k in range(width)]
        elif len(shape) == 2 and height in BY_POSITION and width > height + 1:
            found = [_part(found[0], slice(k * width, (k + 1) * width)) for k in range(height)]
        elif contents.noun == "column":
            found *= width
        else:
            raise InputError(f"{contents.place} has shape {shape}: b, or columns w and b, must fit")
    if len(found) not in BY_POSITION:
        raise InputError(
            f"{contents.place} has {len(found)} columns and no header: add one that names w and b"
        )
    pairs = zip(BY_POSITION[len(found)], found, strict=True)
    return [*(replace(each, heading=name) for name, each in pairs), *others]


def _part(matrix: Variable, part: slice) -> Variable:
    values = matrix.read()
    piece = values[part] if isinstance(values, Column) else values.reshape(-1)[part].copy()
    return replace(matrix, shape=(len(range(matrix.size)[part]),), read=lambda: piece)
