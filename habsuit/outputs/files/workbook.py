"""Every table of a run in one Excel workbook. Text is never written as a formula or a link."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePath
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from habsuit.outputs.render.page import SIMULATED
from habsuit.outputs.results import Results
from habsuit.outputs.sections.record import file_name
from habsuit.outputs.sections.summary import headline

_MOST_ROWS = 1_048_575  # Excel's limit, less the headings
_FORMATS = {
    "heading": {"bold": True, "bg_color": "#f2f6f8", "bottom": 1},
    "title": {"bold": True, "font_size": 15, "font_color": "#17394b"},
    "wrapped": {"text_wrap": True, "valign": "top"},
    "right": {"align": "right"},
    "date": {"num_format": "yyyy-mm-dd"},
    "large": {"num_format": "#,##0.0"},
    "small": {"num_format": "0.000"},
    "tiny": {"num_format": "0.0E+00"},
}


def write_workbook(results: Results, path: Path) -> None:
    """Numbers are shown rounded and stored in full."""
    label = {"data": "simulated"} if results.simulated else {}
    notes = [(note.level, note.tributary, note.text) for note in results.notes]
    tables = [
        ("tributaries", results.tables["tributaries"].assign(**label)),
        ("totals", _listing(results.totals).assign(**label)),
        *((n, t.assign(**label)) for n, t in results.tables.items() if n != "tributaries"),
        ("notes", pd.DataFrame(notes, columns=["level", "tributary", "text"])),
        ("settings", _listing(results.settings)),
    ]
    try:
        with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
            formats = {name: book.add_format(options) for name, options in _FORMATS.items()}
            _about(book.add_worksheet("about"), results, formats)
            for name, table in tables:
                for start in range(0, max(len(table), 1), _MOST_ROWS):
                    sheet = book.add_worksheet(_sheet_name(name, book))
                    _fill(sheet, table.iloc[start : start + _MOST_ROWS], formats)
    except FileCreateError as error:
        raise error.args[0] from None  # the OSError, which the output folder explains


def _listing(values: Mapping[Any, Any]) -> pd.DataFrame:
    return pd.DataFrame(list(_flattened(values, "")), columns=["name", "value"], dtype=object)


def _flattened(value: Any, name: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict | list | tuple):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value, 1):
            yield from _flattened(item, f"{name}.{key}" if name else str(key))
    else:
        is_path = isinstance(value, PurePath) or name.endswith(".path")
        yield name, file_name(value) if is_path else value


def _sheet_name(name: str, book: xlsxwriter.Workbook) -> str:
    used = {"history", *(sheet.name.lower() for sheet in book.worksheets())}  # Excel keeps History
    base = re.sub(r"[][:*?/\\']", "_", name)
    options = [base[:31], *(f"{base[:26]} ({number})" for number in range(2, 100))]
    return next(option for option in options if option.lower() not in used)


def _about(sheet: Any, results: Results, formats: Mapping[str, Any]) -> None:
    warnings = sum(note.level == "warning" for note in results.notes)
    lines = [
        *([SIMULATED] if results.simulated else []),
        *headline(results),
        "",
        *(["There are warnings: read the notes sheet."] if warnings else []),
        "Each sheet is one table. Areas are in hectares (_ha) and lengths in metres (_m).",
        "Cells hold more digits than the data justify. The report rounds them for quoting.",
        '"unbounded" means that the data set no limit; an empty cell, that there is no value.',
        f"Made with habsuit {results.versions['habsuit']}, seed {results.seed}.",
    ]
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 110)
    sheet.write_string(0, 0, results.title, formats["title"])
    for row, line in enumerate(lines, 2):
        sheet.write_string(row, 0, line, formats["wrapped"])


def _fill(sheet: Any, table: pd.DataFrame, formats: Mapping[str, Any]) -> None:
    sheet.freeze_panes(1, 1)
    if table.size:
        sheet.autofilter(0, 0, len(table), table.shape[1] - 1)
    for at, (name, column) in enumerate(table.items()):
        values = column.tolist()
        longest = max((len(value) for value in values if isinstance(value, str)), default=0)
        sheet.set_column(at, at, min(max(longest + 2, len(str(name)) + 4, 12), 100))
        sheet.write_string(0, at, str(name), formats["heading"])
        for row, value in enumerate(values, 1):
            _write(sheet, row, at, value, formats)


def _write(sheet: Any, row: int, at: int, value: Any, formats: Mapping[str, Any]) -> None:
    value = value.item() if isinstance(value, np.generic) else value
    if pd.isna(value) is True:
        return
    if isinstance(value, bool):
        sheet.write_boolean(row, at, value)
    elif isinstance(value, float) and math.isinf(value):
        sheet.write_string(row, at, "unbounded", formats["right"])
    elif isinstance(value, int | float):
        size = abs(value)
        kind = "large" if size >= 1 else "small" if size >= 0.001 else "tiny"
        sheet.write_number(row, at, value, None if value == int(value) else formats[kind])
    elif isinstance(value, dt.date):
        sheet.write_datetime(row, at, pd.Timestamp(value).tz_localize(None), formats["date"])
    else:
        text = str(value)
        if text.startswith("<r>") and text.endswith("</r>"):
            text += " "  # XlsxWriter would pass it on as XML
        sheet.write_string(row, at, text, formats["wrapped"] if len(text) > 98 else None)
