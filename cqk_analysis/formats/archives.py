"""NumPy's .npz and .npy files. Nothing is ever unpickled."""

import io
import math
import zipfile
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import IO, Any, BinaryIO

import numpy as np
from numpy.lib import format as npy

from cqk_analysis.core.vectors import Vector, as_vector, require_finite, require_positive
from cqk_analysis.errors import InputError
from cqk_analysis.formats import limits
from cqk_analysis.formats.columns import (
    LABEL_NAMES,
    POSITIVE,
    Column,
    canonical,
    require_data_names,
    to_vectors,
)
from cqk_analysis.formats.dataset import Dataset, Labels, Reading
from cqk_analysis.formats.documents import entries
from cqk_analysis.formats.inputs import Input
from cqk_analysis.formats.saved.problem_header import Stamp, problem_fields
from cqk_analysis.formats.text.headerless import NAMES
from cqk_analysis.problem import Problem

_ZIP_MAGIC = (b"PK\x03\x04", b"PK\x05\x06")
_FIELDS = ("format", "version", "c", "d")


def is_numpy(source: Input) -> bool:
    """Whether the bytes are those of an archive or of one array."""
    return source.data.startswith((*_ZIP_MAGIC, npy.MAGIC_PREFIX))


def read_numpy(source: Input, reading: Reading) -> Dataset:
    """The arrays w and b, b alone, or p and q, with c or D if the file has one."""
    name = source.name
    with _undamaged(name):
        if source.data.startswith(_ZIP_MAGIC):
            arrays = _archive(source, LABEL_NAMES if reading.labels else ())
        else:
            arrays = _lone_array(source)
    fields = {
        key: _scalar(array)
        for key, array in arrays.items()
        if canonical(key) in _FIELDS and array.size == 1
    }
    stamp = Stamp.of_fields(name, fields)
    keys = require_data_names(name, arrays, "array")
    vectors = {column: _vector(name, column, arrays[key]) for column, key in keys.items()}
    dataset = Dataset(name, vectors, stamp.right_side)
    for key, array in arrays.items():
        # A single name or id is the problem's own.
        if reading.labels and canonical(key) in LABEL_NAMES and array.ndim:
            return dataset.labelled(Labels(canonical(key), _texts(array)))
    return dataset


def write_archive(stream: BinaryIO, problem: Problem) -> None:
    """Machine arrays go in as they are, and rationals as text."""
    fields = problem_fields(problem)
    del fields["float64"]  # each array knows its own type
    for name, vector in (("w", problem.w), ("b", problem.b)):
        fields[name] = np.array(entries(vector), "S") if vector.dtype == object else vector
    np.savez(stream, **fields)


@contextmanager
def _undamaged(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # zipfile, its codecs and NumPy's parser raise a dozen kinds
        raise InputError(f"{name} is a damaged NumPy file: {error}") from error


def _archive(source: Input, labels: Collection[str]) -> dict[str, Vector]:
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        members = {m.filename[:-4]: m for m in archive.infolist() if m.filename.endswith(".npy")}
        if not members:
            raise InputError(f"{source.name} holds no NumPy arrays: save a spreadsheet as CSV")
        if (expanded := sum(member.file_size for member in members.values())) > limits.MAX_BYTES:
            raise InputError(
                f"{source.name} expands to {expanded:,} bytes: the limit is {limits.MAX_BYTES:,}"
            )
        arrays = {}
        for key, member in members.items():
            arrays[key] = np.zeros(())  # one that is not needed stays unread, and may hold anything
            if canonical(key) in ("w", "b", "p", "q", *labels, *_FIELDS):
                with archive.open(member) as stream:
                    if canonical(key) in labels and _header(stream)[1].hasobject:
                        continue  # as pandas gives text: the numbers are sound without it
                    arrays[key] = _array(f"{source.name}: {key}", stream, member.file_size)
        return arrays


def _lone_array(source: Input) -> dict[str, Vector]:
    array = _array(source.name, io.BytesIO(source.data), len(source.data))
    if array.dtype.names:
        return {key: array[key] for key in array.dtype.names}
    columns = array.reshape(-1, 1) if array.ndim == 1 else array
    if columns.ndim != 2 or columns.shape[1] not in NAMES:
        raise InputError(f"{source.name} has shape {array.shape}: b, or columns w and b, must fit")
    return dict(zip(NAMES[columns.shape[1]], columns.T, strict=True))


def _array(place: str, stream: IO[bytes], size: int) -> Vector:
    """Read an array, once its header has shown that it holds no objects and fits in `size`."""
    shape, dtype = _header(stream)
    if dtype.hasobject:
        raise InputError(f"{place} holds Python objects, which are never unpickled: save numbers")
    if math.prod(shape) * max(dtype.itemsize, 1) > size:
        raise InputError(f"{place} declares the shape {shape}, more than its {size:,} bytes hold")
    return npy.read_array(stream, allow_pickle=False)


def _header(stream: IO[bytes]) -> tuple[tuple[int, ...], np.dtype[Any]]:
    """An array's shape and type. The stream is left at its start."""
    is_first = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0)(stream)
    stream.seek(0)
    return shape, dtype


def _scalar(array: Vector) -> Any:
    return _texts(array)[0] if array.dtype.kind in "SU" else array.item()


def _texts(array: Vector) -> list[str]:
    values = array.ravel().tolist()
    encoded = (v if isinstance(v, bytes) else str(v).encode(errors="replace") for v in values)
    return [text.decode(errors="replace") for text in encoded]


def _vector(name: str, column: str, array: Vector) -> Vector:
    if array.ndim == 2 and 1 in array.shape:  # as MATLAB holds a vector
        array = array.ravel()
    if array.dtype.kind in "SU" and array.ndim == 1:
        cells = Column(column, _texts(array), lambda index: f"{name}: {column}[{index}]")
        return to_vectors([cells], exactly=True)[column]
    place = f"{name}: {column}"
    if array.dtype.kind not in "fiu":
        raise InputError(f"{place} must be a vector of real numbers, not of {array.dtype}")
    vector = as_vector(array.astype(array.dtype.newbyteorder("="), copy=False), place)
    (require_positive if column in POSITIVE else require_finite)(vector, place)
    return vector
