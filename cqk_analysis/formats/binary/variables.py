"""What the binary readers share: arrays as variables, and the errors of other libraries."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from cqk_analysis.core.vectors import Vector
from cqk_analysis.errors import InputError
from cqk_analysis.formats.columns import Column
from cqk_analysis.formats.contents import Variable
from cqk_analysis.formats.inputs import Input, require_expansion


def array_variable(name: str, heading: str, array: Vector) -> Variable:
    """An array of numbers or of text."""
    if array.dtype.kind not in "SU":
        return Variable.of_array(heading, array)
    values = array.ravel().tolist()
    encoded = (v if isinstance(v, bytes) else v.encode(errors="replace") for v in values)
    texts = [text.decode(errors="replace") for text in encoded]

    def place(index: int) -> str:
        return f"{name}: {heading}" + f"[{index}]" * bool(array.shape)

    return Variable.of_cells(heading, Column(heading, texts, place), array.shape)


def opened_zip(source: Input) -> zipfile.ZipFile | None:
    """The archive that `source` is, if it is one, and if its members are within the limit."""
    if not source.data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    with undamaged(source.name, "NumPy file or workbook"):
        archive = zipfile.ZipFile(io.BytesIO(source.data))
    require_expansion(source.name, sum(member.file_size for member in archive.infolist()))
    return archive


@contextmanager
def undamaged(name: str, kind: str) -> Iterator[None]:
    """Turn whatever a library raises on reading a `kind` of file into an `InputError`."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except ModuleNotFoundError as error:
        raise InputError(
            f"{name} is a {kind}, and reading one needs {str(error.name).partition('.')[0]}: "
            "pip install '.[files]' in a clone"
        ) from None
    except Exception as error:  # zipfile, its codecs and each parser raise a dozen kinds
        raise InputError(f"{name} is a {kind}, but damaged: {error}") from error
