"""From the variables of any file to a dataset, with a note of the numbers that were left out."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cqk_analysis.core.rationals import Number, exact, to_float
from cqk_analysis.core.vectors import Vector, as_vector, require_finite, require_positive
from cqk_analysis.errors import InputError
from cqk_analysis.formats import headings, roles
from cqk_analysis.formats.columns import MAY_BE_INFINITE, POSITIVE, Column, quoted, to_vectors
from cqk_analysis.formats.contents import SAMPLE, Contents, Variable
from cqk_analysis.formats.dataset import Dataset, Labels, Reading

_ZERO_DECIMALS = re.compile(r"[.,]0{0,2}$")


def interpret(name: str, contents: Contents, reading: Reading) -> Dataset:
    """The problem or the point that `contents` hold."""
    if any(variable.heading == "..." for variable in contents.variables):
        raise InputError(f"{contents.place} has '...' for columns that were cut: save all of them")
    used, rest = roles.of_point(contents) if reading.goal == "point" else roles.of_problem(contents)
    n = (used["y"].shape or (1,))[0] if "y" in used else max(v.size for v in used.values())
    sides = _sides(contents, used, rest, n)
    values = {role: variable.read() for role, variable in used.items()}
    values |= {side: _first(variable.read()) for side, variable in sides.items()}
    # One decimal mark holds for the whole table, but not for a number in a comment above it.
    cells = [
        replace(value, name=key)
        for key, value in values.items()
        if isinstance(value, Column) and (key in used or sides[key].shape)
    ]
    values |= {column.name: column for column in contents.respell(cells)}
    right_side = {side: _side(name, side, values.pop(side), contents) for side in sides}
    vectors, rounded = _vectors(name, values, contents, reading)
    labelling = _label_variable(rest, n)
    for role, variable in used.items():
        vector, shape = vectors[role], variable.shape
        is_row_of_a_table = labelling and labelling.size == 1 and len(shape) > 1
        if role == "y" and len(shape) == 2 and (1 not in shape or is_row_of_a_table):
            vectors[role] = vector.reshape(shape)
        elif len(shape) > 1 and variable.size not in shape:  # MATLAB's vectors are 1 x n or n x 1
            raise InputError(f"{name}: {role} must be one-dimensional, not of shape {shape}")
        elif len(vector) == 1 and "y" not in used and ("a" in used or role in ("lower", "upper")):
            vectors[role] = np.repeat(vector, n)

    left_out = [each for each in rest if each is not labelling and each not in sides.values()]
    notes = (*contents.notes, *_notes(name, contents.noun, left_out))
    dataset = Dataset(name, vectors, right_side, rounded=rounded, notes=notes)
    if labelling and reading.labels:
        return dataset.labelled(_labels(labelling, contents))
    return dataset


def _sides(
    contents: Contents, used: Mapping[str, Variable], rest: list[Variable], n: int
) -> dict[str, Variable]:
    """c, D, r or the radius: each a single number, or a column that repeats one."""
    takes = ("radius",) if "y" in used else ("r",) if "a" in used else ("c", "d")
    # In JSON a number has a form of its own, so one entry in a list is only a short column.
    takes_columns = "p" not in used and (n > 1 or contents.noun != "key")
    sides = {}
    for each in rest:
        if each.name in takes and (not each.shape or (takes_columns and _is_constant(each))):
            if (side := headings.SIDES[each.name]) in sides:
                raise InputError(f"{contents.place} has more than one {side}")
            sides[side] = each
    return sides


def _is_constant(variable: Variable) -> bool:
    """A spreadsheet may have the number in the first row alone."""
    try:
        values = variable.read() if variable.kind == "numbers" and variable.size else None
    except InputError:
        return False
    if isinstance(values, Column):
        distinct = {_ZERO_DECIMALS.sub("", text) for text in set(values.texts) if text}
        return len(distinct) == 1 and bool(values.texts[0])
    return values is not None and bool((values == values.flat[0]).all())


def _first(values: Column | Vector) -> Column | Vector:
    return values[:1] if isinstance(values, Column) else values.reshape(-1)[:1]


def _side(name: str, side: str, value: Column | Vector, contents: Contents) -> Number:
    if isinstance(value, Column):
        rational = exact(value.texts[0], value.place(0))
        return to_float(rational) if side in contents.stamp.floats else rational
    rational = exact(value[0], f"{name}: {side}")
    return to_float(rational) if value.dtype.kind == "f" else rational


def _vectors(
    name: str, values: Mapping[str, Column | Vector], contents: Contents, reading: Reading
) -> tuple[dict[str, Vector], bool]:
    """Each role's numbers, and whether any text became float64 that had not been one."""
    stamp = contents.stamp
    cells = [value for value in values.values() if isinstance(value, Column)]
    converted = to_vectors(cells, stamp.exactly(reading.exact), stamp.floats)
    vectors = {
        role: converted[role] if isinstance(value, Column) else _checked(name, role, value)
        for role, value in values.items()
    }
    from_text = vectors if contents.rounded else converted
    floats = {role for role, vector in from_text.items() if vector.dtype.kind == "f"}
    return vectors, bool(floats - stamp.floats)


def _checked(name: str, role: str, array: Vector) -> Vector:
    place = f"{name}: {role}"
    if array.dtype.kind not in "fiu":
        raise InputError(f"{place} must be a vector of real numbers, not of {array.dtype}")
    vector = as_vector(array.astype(array.dtype.newbyteorder("="), copy=False).reshape(-1), place)
    if role in POSITIVE:
        require_positive(vector, place)
    elif role not in MAY_BE_INFINITE:
        require_finite(vector, place)
    return vector


def _label_variable(rest: list[Variable], n: int) -> Variable | None:
    """The column called label, name or id, or else the first of text. A lone name is a title."""
    columns = [each for each in rest if each.shape and each.kind != "other"]
    named = (each for name in headings.LABELS for each in columns if each.name == name)
    worded = (
        each
        for each in columns
        if each.kind != "numbers" and each.size == n and each.name not in ("lower", "upper")
    )
    return next(named, None) or next(worded, None)


def _labels(variable: Variable, contents: Contents) -> Labels:
    values = variable.read()
    texts = values.texts if isinstance(values, Column) else list(map(str, values.ravel().tolist()))
    if contents.noun != "column":
        return Labels(variable.name or "label", texts)
    if contents.stamp.is_ours:  # which guards a spreadsheet against formulas
        texts = [re.sub(r"^'(?=\s*[=+@-])", "", text) for text in texts]
    return Labels(variable.heading or "label", texts)


def _notes(name: str, noun: str, left_out: list[Variable]) -> list[str]:
    named = [each for each in left_out if _is_data(each) and not _counts_rows(each)]
    shown = [quoted(each.heading) for each in named if each.heading]
    notes = [f"ignored the {noun}{'s' * (len(shown) > 1)} {', '.join(shown)}"] if shown else []
    if len(shown) < len(named):
        notes.append("ignored the numbers with no heading, and kept the rows in the file's order")
    return [f"{name}: {note}" for note in notes]


def _is_data(variable: Variable) -> bool:
    """Numbers, but for a lone one such as a seed; and whatever is headed as bounds are."""
    is_remark = not variable.shape and variable.name not in (*headings.VECTORS, *headings.SIDES)
    has_numbers = variable.kind in ("numbers", "mostly text") and not is_remark
    return has_numbers or variable.name in ("lower", "upper")


def _counts_rows(variable: Variable) -> bool:
    """Row numbers, as pandas and R add them, say nothing that the order of the rows does not."""
    if variable.name not in headings.ROW_NAMES:
        return False
    try:
        values = variable.read()[:SAMPLE]
    except InputError:
        return False
    texts = values.texts if isinstance(values, Column) else list(map(str, values.tolist()))
    return headings.are_row_numbers(texts)
