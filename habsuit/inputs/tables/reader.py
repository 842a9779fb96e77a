"""Spreadsheets and delimited text."""

from __future__ import annotations

import gc
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import pandas as pd

from habsuit.crs import warn_of_coarse_shift
from habsuit.errors import InputError, Notes, blame
from habsuit.inputs import limits
from habsuit.inputs.maps.formats import TABLES, WORKBOOKS, is_map, open_map
from habsuit.inputs.source import Input, Source, as_source, label
from habsuit.inputs.tables.cell_text import text_of
from habsuit.inputs.tables.choices import accounted
from habsuit.inputs.tables.columns import Column, candidates, take_columns
from habsuit.inputs.tables.filter_and_join import filtered, joined
from habsuit.inputs.tables.headings import key
from habsuit.inputs.tables.numerals import marks_shown
from habsuit.inputs.tables.origin import how_to_set, remember
from habsuit.inputs.tables.sheet_layout import table_in
from habsuit.inputs.tables.text import decode, split_rows
from habsuit.inputs.tables.workbooks import is_workbook, read_sheets
from habsuit.names import find_name
from habsuit.wording import counted, listed

__all__ = [
    "TABLES",
    "WORKBOOKS",
    "decode",
    "note_repeats",
    "read_cells",
    "read_table",
    "selected",
]

_Rows = list[list[Any]]
_ABOUT = ("readme", "notes", "metadata", "info", "about", "codes", "legend", "instructions")


def read_table(
    given: Input,
    role: str,
    columns: Sequence[Column],
    notes: Notes,
    *,
    report_repeats: bool = False,
) -> pd.DataFrame:
    """The wanted columns of a table, parsed, and indexed by row number as Excel shows it.

    Rows that repeat exactly are reported if they are dated, or if that is asked for.
    """
    cells = read_cells(given, role, notes, columns=columns)
    with blame(label(given, role)):
        table = take_columns(cells, columns)
    if report_repeats or any(column.kind == "date" and column.name in table for column in columns):
        note_repeats(cells, label(given, role), notes)
    if not any(column.name == "species" for column in columns):
        _note_species(cells, label(given, role), notes)
    return table


def read_cells(
    given: Input, role: str, notes: Notes, *, columns: Sequence[Column] = ()
) -> pd.DataFrame:
    """A whole table, unparsed. A file's rows are indexed by their numbers.

    The ``columns`` that will be wanted help to find the sheet and the row of headings.
    """
    source, name = as_source(given), label(given, role)
    decimal: str | None = "."
    if source is None:
        table = pd.DataFrame(given)
    else:
        source.existing()
        with blame(name), _without_collecting():
            if is_map(source.path):
                table = _attributes(open_map(source, role, (), notes), name, notes)
            else:
                rows, decimal = _rows(source, role, columns, notes)
                table = table_in(rows, columns, source.columns, name, notes)
    if table.empty:
        raise InputError(f"{name}: it has no rows of data.", code="no_rows")
    if source is not None:
        table = selected(table, source, name, notes)
    shown = marks_shown(table.head(500).to_numpy(object).ravel())
    if shown:
        decimal = shown.pop() if len(shown) == 1 else None
    return accounted(remember(table, name, source, notes, decimal), given, role, notes)


@contextmanager
def _without_collecting() -> Iterator[None]:
    """A list for each row has Python search them all for cycles, again and again, in vain."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def selected(table: pd.DataFrame, source: Source, name: str, notes: Notes) -> pd.DataFrame:
    """A file's table after its join and its filters."""
    other = None
    if source.join:
        accounts = dict(notes.tables)
        other = read_cells(source.join, "stations", notes)
        notes.tables = accounts  # its columns are accounted for with the table that they join
    with blame(name):
        if source.join and other is not None:
            table = joined(table, other, source.join, name, notes)
        return filtered(table, source, name, notes)


def note_repeats(table: pd.DataFrame, name: str, notes: Notes) -> None:
    """Report rows that are the same in every column. Two fish can be, so none is dropped."""
    try:
        again = table.index[table.duplicated().to_numpy()]
    except TypeError:  # a cell of a map layer may be a list
        again = table.index[table.astype(str).duplicated().to_numpy()]
    if len(again):
        notes.warn(
            f"{name}: {counted(len(again), 'row repeats', 'rows repeat')} an earlier one exactly "
            f"(row {listed(again)}). All were used, so check that none was entered twice.",
            code="repeated_rows",
        )


def _note_species(table: pd.DataFrame, name: str, notes: Notes) -> None:
    """Report several species in a table whose reader takes every row."""
    for at, heading in enumerate(table.columns):
        if key(heading) in ("species", "commonname"):
            kinds = list(
                {key(cell): text_of(cell) for cell in table.iloc[:, at] if text_of(cell)}.values()
            )
            if len(kinds) > 1:
                notes.warn(
                    f"{name}: it holds several species ({listed(kinds)}), and all were counted. To "
                    f'keep one, add "|where={heading}={kinds[0]}" to the file\'s name.',
                    code="species_mixed",
                )


def _attributes(layer: pd.DataFrame, name: str, notes: Notes) -> pd.DataFrame:
    """A map layer as a table. Points, such as stations, bring their positions."""
    table = pd.DataFrame(layer.drop(columns="geometry", errors="ignore"))
    if getattr(layer, "crs", None) and (layer.geom_type.dropna() == "Point").all():
        points = layer.geometry.to_crs(4326)
        warn_of_coarse_shift(name, layer.crs, tuple(layer.total_bounds), points.crs, notes)
        return table.assign(longitude=points.x, latitude=points.y)
    return table


def _rows(
    source: Source, role: str, columns: Sequence[Column], notes: Notes
) -> tuple[_Rows, str | None]:
    """A file's cells, and the decimal mark that its format implies, if any."""
    if source.subset:
        raise InputError(
            "subset is for map layers. Filter a table with where or where_not.",
            code="bad_reading_option",
        )
    if source.path.is_dir():
        raise InputError("it is a folder. Name the file in it.", code="wrong_file")
    try:
        size = source.path.stat().st_size
        limits.within(size, limits.TABLE_BYTES, "bytes", "Remove the rows that are not needed.")
        data = source.path.read_bytes()
    except OSError as error:
        raise InputError(
            f"it cannot be opened ({error.strerror}). Close it in other programs.",
            code="cannot_open",
        ) from None
    if is_workbook(data):
        sheets, hidden = read_sheets(data)
        return sheets[_sheet(sheets, hidden, source, role, columns, notes)], "."
    rows, delimiter = split_rows(decode(data, source.path.name, notes, encoding=source.encoding))
    return rows, None if delimiter == ";" else "."


def _sheet(
    sheets: dict[str, _Rows],
    hidden: set[str],
    source: Source,
    role: str,
    columns: Sequence[Column],
    notes: Notes,
) -> str:
    """The sheet that was asked for, or else the only one that can be meant."""
    if source.layer:
        names = [name for name in [find_name(source.layer, sheets)] if name]
    else:
        names = [name for name, rows in sheets.items() if name not in hidden and _has_cells(rows)]
    if len(names) > 1:
        names = [name for name in names if key(name) not in _ABOUT] or names
        names = (
            [name for name in names if key(name) == key(role)]
            or [name for name in names if _holds(sheets[name], columns, source)]
            or names
        )
        if len(names) == 1:
            notes.info(
                f"{source.path.name}: of its sheets, {names[0]!r} was read as the {role}.",
                code="sheet_chosen",
            )
    if len(names) == 1 or (len(sheets) == 1 and not source.layer):
        return next(iter(names or sheets))
    raise InputError(
        f"its sheets are {listed(map(repr, sheets), 20)}. To choose one, "
        f"{how_to_set('layer', next(iter(names or sheets), 'its name'))}.",
        code="choose_layer",
    )


def _has_cells(rows: _Rows) -> bool:
    return any(text_of(cell) for row in rows for cell in row)


def _holds(rows: _Rows, columns: Sequence[Column], source: Source) -> bool:
    with suppress(InputError):
        table = table_in(rows[:200], columns, source.columns, "", Notes())
        required = (column for column in columns if column.required)
        return table.shape[1] > 1 and all(candidates(table, c, source.columns) for c in required)
    return False
