"""Excel and OpenDocument workbooks."""

from __future__ import annotations

import io
import re
import zipfile
from typing import Any

from habsuit.errors import InputError
from habsuit.inputs import limits
from habsuit.inputs.limits import opened_zip
from habsuit.inputs.tables.cell_text import is_number

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c\s(?:[^<>]*\s)?r="([A-Z]{1,3})([0-9]{1,9})"[^<>/]*>')


def is_workbook(data: bytes) -> bool:
    """Judged by content: databases export text as .xls, and people rename workbooks .csv."""
    return data.startswith((_ZIP, _OLE))


def read_sheets(data: bytes) -> tuple[dict[str, list[list[Any]]], set[str]]:
    """The rows of each sheet, and the names of those that are hidden."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    if data.startswith(_ZIP):
        with opened_zip(io.BytesIO(data), limits.TABLE_BYTES) as archive:
            _check_extent(archive)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        hidden = {s.name for s in book.sheets_metadata if s.visible != SheetVisibleEnum.Visible}
        return {name: _rows(book.get_sheet_by_name(name)) for name in book.sheet_names}, hidden
    except (KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # a damaged file can make the Rust reader panic
        raise InputError(
            f"it cannot be read as a workbook ({error}). Save it again from Excel, with no "
            "password; if it is a zip file, unzip it.",
            code="unreadable_table",
        ) from None


def _check_extent(archive: zipfile.ZipFile) -> None:
    """A sheet is read as a full rectangle, so one far-off cell can take all the memory."""
    for name in archive.namelist():
        if "worksheets/" in name and name.endswith(".xml"):
            letters, rows = b"", 0
            for cell in _FILLED_CELL.finditer(archive.read(name)):
                if (len(cell[1]), cell[1]) > (len(letters), letters):
                    letters = cell[1]
                rows = max(rows, int(cell[2]))
            columns = sum((letter - 64) * 26**at for at, letter in enumerate(reversed(letters)))
            fix = f"Delete stray cells: a sheet reaches to {letters.decode()}{rows}."
            limits.within(rows * columns, limits.CELLS, "cells", fix)


def _rows(sheet: Any) -> list[list[Any]]:
    """A name or date merged down over several rows belongs to each. A merged count does not."""
    rows = sheet.to_python(False)
    for (top, left), (bottom, _) in getattr(sheet, "merged_cell_ranges", None) or ():
        if top < len(rows) and left < len(rows[top]):
            cell = rows[top][left]
            if not is_number(cell) or 1900 < cell < 2100:
                for row in rows[top + 1 : bottom + 1]:
                    row[left] = cell if any(row) else ""
    return rows
