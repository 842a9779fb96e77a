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

from habsuit.outputs.render.page import LIMITS, SIMULATED
from habsuit.outputs.results import Results
from habsuit.outputs.sections import limits
from habsuit.outputs.sections.answer import headline
from habsuit.outputs.sections.brief import byline
from habsuit.outputs.sections.plain_table import plain_table, which_to_use
from habsuit.outputs.sections.record import file_name

_MOST_ROWS = 1_048_575  # Excel's limit, less the headings
_PROSE_LETTERS = 100  # the least width of the summary's sentences
_LINE_PT = 15
_FORMATS = {
    "heading": {"bold": True, "bg_color": "#f2f6f8", "bottom": 1},
    "title": {"bold": True, "font_size": 15, "font_color": "#17394b"},
    "wrapped": {"text_wrap": True, "valign": "top"},
    "bold": {"bold": True, "text_wrap": True},
    "right": {"align": "right"},
    "date": {"num_format": "yyyy-mm-dd"},
    "large": {"num_format": "#,##0.0"},
    "small": {"num_format": "0.000"},
    "tiny": {"num_format": "0.0E+00"},
}


def write_workbook(results: Results, path: Path) -> None:
    """Numbers are shown rounded and stored in full."""
    label = {"data": "simulated"} if results.simulated else {}
    notes = [(n.level, n.tributary, n.text, n.code, n.about) for n in results.notes]
    tables = [
        ("tributaries", results.tables["tributaries"].assign(**label)),
        ("totals", _listing(results.totals).assign(**label)),
        *((n, t.assign(**label)) for n, t in results.tables.items() if n != "tributaries"),
        ("notes", pd.DataFrame(notes, columns=["level", "tributary", "text", "code", "about"])),
        ("settings", _listing(results.settings)),
    ]
    try:
        with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
            formats = {name: book.add_format(options) for name, options in _FORMATS.items()}
            _summary(book.add_worksheet("summary"), results, formats)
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


def _summary(sheet: Any, results: Results, formats: Mapping[str, Any]) -> None:
    table = plain_table(results)
    widths = [_width(name, column.tolist()) for name, column in table.items()]
    widths += [_PROSE_LETTERS - sum(widths)] * (sum(widths) < _PROSE_LETTERS)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    for at, width in enumerate(widths):
        sheet.set_column(at, at, width)
    lines = [
        (results.title, "title"),
        *((text, "wrapped") for text in (byline(results), SIMULATED * results.simulated) if text),
        *((text, "wrapped") for text in headline(results)),
        (LIMITS, "bold"),
        *((f"{n}. {text}", "wrapped") for n, text in enumerate(limits.of_river(results), 1)),
        (which_to_use(results), "bold"),
    ]
    for row, (text, look) in enumerate(lines):
        # Excel does not fit the height of merged cells to their text.
        height = _LINE_PT * math.ceil(len(text) / sum(widths) or 1) + 9 * (look != "wrapped")
        sheet.set_row(row, height)
        sheet.merge_range(row, 0, row, len(widths) - 1, "", formats[look])
        sheet.write_string(row, 0, _as_text(text), formats[look])
    _cells(sheet, table, len(lines) + 1, formats)


def _about(sheet: Any, results: Results, formats: Mapping[str, Any]) -> None:
    warnings = sum(note.level == "warning" for note in results.notes)
    lines = [
        *([SIMULATED] if results.simulated else []),
        which_to_use(results),
        *(["There are warnings: read the notes sheet."] if warnings else []),
        "Each later sheet is one table. Areas are in hectares (_ha) and lengths in metres (_m).",
        "Cells hold more digits than the data justify. The report rounds them for quoting.",
        '"unbounded" means that the data give no limit; an empty cell, that there is no value.',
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
        sheet.set_column(at, at, _width(name, column.tolist()))
    _cells(sheet, table, 0, formats)


def _width(heading: object, values: list[Any]) -> int:
    longest = max((len(value) for value in values if isinstance(value, str)), default=0)
    return min(max(longest + 2, len(str(heading)) + 4, 12), 100)


def _cells(sheet: Any, table: pd.DataFrame, top: int, formats: Mapping[str, Any]) -> None:
    for at, (name, column) in enumerate(table.items()):
        sheet.write_string(top, at, str(name), formats["heading"])
        for row, value in enumerate(column.tolist(), top + 1):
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
        text = _as_text(str(value))
        sheet.write_string(row, at, text, formats["wrapped"] if len(text) > 98 else None)


def _as_text(text: str) -> str:
    """XlsxWriter would pass text between these tags on as XML."""
    return f"{text} " if text.startswith("<r>") and text.endswith("</r>") else text
