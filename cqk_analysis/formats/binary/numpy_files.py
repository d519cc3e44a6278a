"""NumPy's .npz and .npy files. Nothing is ever unpickled."""

import io
import math
import zipfile
from functools import partial
from typing import IO, BinaryIO

import numpy as np
from numpy.lib import format as npy

from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError
from cqk_analysis.formats.binary.variables import array_variable, undamaged
from cqk_analysis.formats.columns import Column
from cqk_analysis.formats.contents import Contents, Variable
from cqk_analysis.formats.dataset import Labels
from cqk_analysis.formats.documents import entries
from cqk_analysis.formats.headings import UNNAMED
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.saved.problem_header import Stamp, problem_fields
from cqk_analysis.problem import Problem

_KIND = "NumPy file"


def is_npy(source: Input) -> bool:
    """Whether the bytes are those of one array."""
    return source.data.startswith(npy.MAGIC_PREFIX)


def read_npy(source: Input) -> Contents:
    """The fields of a record array, or else numbers with no name."""
    with undamaged(source.name, _KIND):
        array = _array(source.name, io.BytesIO(source.data), len(source.data))
    named = {key: array[key] for key in array.dtype.names or ()} or {UNNAMED: array}
    variables = [array_variable(source.name, key, value) for key, value in named.items()]
    return Contents(source.name, "array", variables)


def read_npz(name: str, archive: zipfile.ZipFile) -> Contents:
    """The arrays of an archive, each of which is unpacked only if it is needed."""
    members = {m.filename[:-4]: m for m in archive.infolist() if m.filename.endswith(".npy")}
    if not members:
        raise InputError(f"{name} holds no NumPy arrays: save a spreadsheet as CSV or .xlsx")

    def unpacked(key: str) -> Vector:
        with undamaged(name, _KIND), archive.open(members[key]) as stream:
            return _array(f"{name}: {key}", stream, members[key].file_size)

    def values(key: str) -> Column | Vector:
        return array_variable(name, key, unpacked(key)).read()

    fields, variables = {}, []
    for key, member in members.items():
        with undamaged(name, _KIND), archive.open(member) as stream:
            shape, dtype = _header(stream)
        if key in ("format", "version") and not shape and not dtype.hasobject:
            fields[key] = unpacked(key).astype(str).item()
        elif dtype.kind in "SU":
            variables.append(array_variable(name, key, unpacked(key)))
        else:
            is_number = dtype.kind in "fiuc"
            variables.append(
                Variable(key, "numbers" if is_number else "other", shape, partial(values, key))
            )
    return Contents(name, "array", variables, Stamp.of_fields(name, fields))


def write_npz(stream: BinaryIO, problem: Problem, labels: Labels | None) -> None:
    """Machine arrays go in as they are, and rationals as text."""
    arrays = {key: np.asarray(value) for key, value in problem_fields(problem).items()}
    del arrays["float64"]  # each array knows its own type
    for name, vector in (("w", problem.w), ("b", problem.b)):
        arrays[name] = np.array(entries(vector), "S") if vector.dtype == object else vector
    if labels:
        arrays["labels"] = np.array([text.encode() for text in labels.texts], "S")
    np.savez(stream, **arrays)  # type: ignore[arg-type]  # none is called allow_pickle


def _array(place: str, stream: IO[bytes], size: int) -> Vector:
    """Read an array, once its header has shown that it holds no objects and fits in `size`."""
    shape, dtype = _header(stream)
    if dtype.hasobject:
        raise InputError(f"{place} holds Python objects, which are never unpickled: save numbers")
    if math.prod(shape) * max(dtype.itemsize, 1) > size:
        raise InputError(f"{place} declares the shape {shape}, more than its {size:,} bytes hold")
    return npy.read_array(stream, allow_pickle=False)


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[np.generic]]:
    """An array's shape and type. The stream is left at its start."""
    is_first = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(stream)
    stream.seek(0)
    return shape, dtype
