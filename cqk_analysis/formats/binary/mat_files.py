"""MATLAB's .mat files up to version 7, read by SciPy."""

import io
import math
import struct
import zlib
from collections.abc import Iterator

import numpy as np

from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError
from cqk_analysis.formats.binary.variables import array_variable, undamaged
from cqk_analysis.formats.contents import Contents, Variable, as_workspace
from cqk_analysis.formats.inputs import Input, require_expansion

_HEADER, _TAG, _COMPRESSED = 128, 8, 15
_PIECE = 1 << 14  # which expands to 17 MB at the most


def is_mat(source: Input) -> bool:
    """Whether the bytes begin as a MAT-file does."""
    return source.data.startswith((b"MATLAB 5.0 MAT-file", b"MATLAB 7.3 MAT-file"))


def read_mat(source: Input) -> Contents:
    """The fields of a struct count as variables, and a cell array of strings as a column."""
    name = source.name
    if source.data.startswith(b"MATLAB 7.3"):
        raise InputError(f"{name} is a MAT-file of version 7.3: write it with save -v7")
    with undamaged(name, "MAT-file"):
        from scipy.io import loadmat, whosmat

        size = 0
        for piece in _expanded_pieces(source.data):
            require_expansion(name, size := size + piece)
        for _, shape, kind in whosmat(io.BytesIO(source.data)):
            require_expansion(name, 8 * math.prod(shape) * (kind != "sparse"))
        arrays = loadmat(io.BytesIO(source.data))
        named = [(key, value) for key, value in arrays.items() if not key.startswith("__")]
        variables = [each for key, value in named for each in _variables(name, key, value)]
    return Contents(name, "variable", as_workspace(variables))


def _expanded_pieces(data: bytes) -> Iterator[int]:
    """The sizes of what the compressed variables expand to. The file does not declare them."""
    tag, position = "<II" if data[_HEADER - 2 : _HEADER] == b"IM" else ">II", _HEADER
    while position + _TAG <= len(data):
        kind, length = struct.unpack_from(tag, data, position)
        start, position = position + _TAG, min(position + _TAG + length, len(data))
        unpacker = zlib.decompressobj()
        for at in range(start, position, _PIECE) if kind == _COMPRESSED else ():
            yield len(unpacker.decompress(data[at : min(at + _PIECE, position)]))


def _variables(name: str, key: str, value: object) -> Iterator[Variable]:
    def refuse() -> Vector:
        raise InputError(f"{name}: {key} must be a full matrix of real numbers")

    if not isinstance(value, np.ndarray):  # it is sparse
        yield Variable(key, "numbers", getattr(value, "shape", ()), refuse)
    elif value.dtype.names and value.size == 1 and type(value) is np.ndarray:
        for field in value.dtype.names:
            yield from _variables(name, field, value[field].item())
    elif value.dtype.kind == "U":  # a matrix of characters pads its rows, and one row is a title
        yield array_variable(name, key, np.strings.rstrip(value).squeeze()[...])
    elif not value.dtype.hasobject:
        yield array_variable(name, key, value)
    elif not value.dtype.names and all(np.asarray(cell).dtype.kind == "U" for cell in value.flat):
        yield array_variable(name, key, np.array(["".join(cell) for cell in value.flat], str))
    else:
        yield Variable(key, "other", value.shape, refuse)
