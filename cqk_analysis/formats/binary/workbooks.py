"""Excel's .xlsx files, read by openpyxl. A sheet is then read as the text that it would export."""

import csv
import io
import re
import warnings
import zipfile
from contextlib import closing
from dataclasses import replace
from itertools import chain
from typing import Any

from cqk_analysis.errors import InputError
from cqk_analysis.formats.binary.variables import undamaged
from cqk_analysis.formats.columns import quoted
from cqk_analysis.formats.contents import Contents
from cqk_analysis.formats.dataset import Reading
from cqk_analysis.formats.inputs import Input, require_expansion
from cqk_analysis.formats.text.delimited import read_delimited
from cqk_analysis.formats.text.layout import find_layout, top_lines

_CELL_BYTES = 64


def is_workbook(archive: zipfile.ZipFile) -> bool:
    """Whether an archive has the parts of a workbook."""
    return {"[Content_Types].xml", "xl/workbook.xml"} <= set(archive.namelist())


def read_workbook(source: Input, reading: Reading) -> Contents:
    """The first sheet with a header that we know, or else the first that holds anything."""
    with undamaged(source.name, "workbook"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        sheets = _sheets(source)
    if not sheets:
        raise InputError(f"{source.name} is empty")

    def is_headed(title: str) -> bool:
        layout = find_layout(source.name, top_lines(sheets[title]), reading)
        return bool(layout and layout.headings)

    title = next(filter(is_headed, sheets), next(iter(sheets)))
    contents = read_delimited(sheets.pop(title), reading)
    others = ", ".join(map(quoted, sheets))
    notes = [f"{source.name}: read the sheet {quoted(title)}, and not {others}"] * bool(sheets)
    return replace(contents, notes=(*notes, *contents.notes))


def _sheets(source: Input) -> dict[str, Input]:
    """Each sheet that holds anything as tab-separated text, with a line for each of its rows."""
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(source.data), read_only=True, data_only=data_only)
        for data_only in (True, False)
    )
    sheets = {}
    with closing(values), closing(formulas):
        for sheet in values.worksheets:
            rows, unset = _rows(source.name, sheet)
            for cell in chain.from_iterable(_cells(formulas[sheet.title])) if unset else ():
                if cell.data_type == "f" and cell.coordinate in unset:
                    raise InputError(
                        f"{source.name}, cell {cell.coordinate} of {quoted(sheet.title)} is a "
                        "formula with no stored value: save the file from a spreadsheet program"
                    )
            if any(map(any, rows)):
                sheets[sheet.title] = Input(source.name, _as_text(rows).encode(errors="replace"))
    return sheets


def _cells(sheet: Any) -> Any:
    sheet.reset_dimensions()  # some programs declare them wrongly
    return sheet.iter_rows()


def _rows(name: str, sheet: Any) -> tuple[list[list[str]], set[str]]:
    """The text of every cell, and the addresses of those that were written with no value."""
    rows: list[list[str]] = []
    width, size, unset = 1, 0, set()
    for cells in _cells(sheet):
        rows.append([_text(cell.value) for cell in cells])
        # One far cell makes a sheet of many empty ones, and one long text can fill many cells.
        width, size = max(width, len(cells)), size + sum(map(len, rows[-1]))
        require_expansion(name, size + _CELL_BYTES * width * len(rows))
        written = (cell for cell in cells if hasattr(cell, "coordinate"))
        unset |= {c.coordinate for c in written if c.value is None and c.data_type == "n"}
    return rows, unset


def _text(value: object) -> str:
    """On one line. A float is the decimal that was typed, and 1.234 must not pass for 1234."""
    text = "" if value is None else " ".join(str(value).split())
    return text + "0" if isinstance(value, float) and re.search(r"\.[0-9]{3}$", text) else text


def _as_text(rows: list[list[str]]) -> str:
    margin = min(next(k for k, cell in enumerate(row) if cell) for row in rows if any(row))
    width = max(map(len, rows))
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows((row + [""] * width)[margin:width] if any(row) else [] for row in rows)
    return text.getvalue()
