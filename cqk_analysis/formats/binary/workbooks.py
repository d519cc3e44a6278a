"""Excel's .xlsx files, read by openpyxl. A sheet is then read as the text that it would export."""

import csv
import io
import warnings
import zipfile
from contextlib import closing
from dataclasses import replace

from cqk_analysis.errors import InputError
from cqk_analysis.formats.binary.arrays import undamaged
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
        for sheet, as_typed in zip(values.worksheets, formulas.worksheets, strict=True):
            sheet.reset_dimensions()  # some programs declare them wrongly
            as_typed.reset_dimensions()
            rows: list[list[str]] = []
            width, blanks = 1, set()
            for row in sheet.iter_rows():
                width = max(width, len(row))  # one far cell makes a sheet of many empty ones
                require_expansion(source.name, _CELL_BYTES * width * (len(rows) + 1))
                rows.append([_text(cell.value) for cell in row])
                blanks |= {
                    c.coordinate
                    for c in row
                    if c.value is None and c.data_type == "n" and hasattr(c, "row")
                }
            for cell in (cell for row in as_typed.iter_rows() for cell in row) if blanks else ():
                if cell.data_type == "f" and cell.coordinate in blanks:
                    raise InputError(
                        f"{source.name}, cell {cell.coordinate} of {quoted(sheet.title)} is a "
                        "formula with no stored value: save the file from a spreadsheet program"
                    )
            if any(map(any, rows)):
                sheets[sheet.title] = Input(source.name, _as_text(rows).encode(errors="replace"))
    return sheets


def _text(value: object) -> str:
    """On one line. A float becomes the shortest decimal that stands for it, as it was typed."""
    return "" if value is None else " ".join(str(value).split())


def _as_text(rows: list[list[str]]) -> str:
    margin = min(next(k for k, cell in enumerate(row) if cell) for row in rows if any(row))
    width = max(map(len, rows))
    text = io.StringIO()
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerows((row + [""] * width)[margin:width] if any(row) else [] for row in rows)
    return text.getvalue()
