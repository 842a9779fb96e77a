"""How one table would be read, with no study and whatever is wrong with it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import pandas as pd

from habsuit.accounts import TableAccount
from habsuit.errors import InputError, Notes, Problem, Problems, blame
from habsuit.inputs.fish import counts
from habsuit.inputs.fish.capture_log import read_capture_log
from habsuit.inputs.fish.column_finder import ColumnFinder
from habsuit.inputs.fish.encounter_log import LogOptions
from habsuit.inputs.fish.encounters import history_columns
from habsuit.inputs.fish.history_table import read_history_table
from habsuit.inputs.fish.periods import read_periods
from habsuit.inputs.fish.selection import Selection
from habsuit.inputs.fish.sites import read_sites
from habsuit.inputs.maps.points import has_coordinates, is_table, open_points
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables import catalogue
from habsuit.inputs.tables.columns import Column, take_columns
from habsuit.inputs.tables.reader import read_cells, read_table
from habsuit.inputs.tables.values import Values, values_of
from habsuit.names import suggest

# Tables that are known by having all their columns, the most particular first.
_TRIED_FIRST = ("periods", "census", "removals", "effort", "measured_sites")
_LACKS_COLUMNS = ("missing_column", "bad_reading_option", "ambiguous_column")


@dataclass(frozen=True)
class Description:
    account: TableAccount
    problems: list[Problem]
    could_be: dict[str, list[str]]  # by heading, the catalogue's names that its values allow

    def document(self) -> dict[str, Any]:
        document = self.account.document()
        for column in document["columns"]:
            column["could_be"] = self.could_be.get(column["heading"], [])
        choices = [
            {"name": one.name, "meaning": one.meaning, "required": one.required}
            for one in catalogue.TABLES[self.account.role]
        ]
        return {"ok": not self.problems, "problems": self.problems, **document, "choices": choices}


def describe(given: Input, role: str | None, wanted: Selection, notes: Notes) -> Description:
    """Read a table as an input. With no ``role``, as the one that it seems to be."""
    if role is not None and role not in catalogue.TABLES:
        hint = suggest(role, catalogue.TABLES)
        raise InputError(f"There is no kind of table {role!r}. {hint}", code="bad_argument")
    found, own, cells = _read(given, role or _role(given), wanted)
    if role is None and found.account.row_is == "sample":
        found, own, cells = _read(given, "sites", wanted)
    notes.add(own)
    columns = catalogue.TABLES[found.account.role]
    for heading, values in values_of(cells).items():
        found.could_be[heading] = [column.name for column in columns if _allows(values, column)]
    return found


def _role(given: Input) -> str:
    cells = read_cells(given, "captures", Notes())
    finder = ColumnFinder(cells)
    if not finder.free(lambda column: column.tokens & {"tag", "pit", "floy", "length"}):
        for role in _TRIED_FIRST:
            if not any(
                one.code in _LACKS_COLUMNS for one in _read(given, role, Selection())[0].problems
            ):
                return role
    with suppress(InputError):
        if not has_coordinates(cells) and history_columns(finder):
            return "histories"
    return "captures"


def _read(given: Input, role: str, wanted: Selection) -> tuple[Description, Notes, pd.DataFrame]:
    notes, problems, species = Notes(), Problems(), wanted.species
    cells = read_cells(given, role, notes, columns=catalogue.TABLES[role])
    readers: dict[str, Callable[[], object]] = {
        "captures": lambda: _read_catches(given, cells, "captures", wanted, notes),
        "sites": lambda: _read_catches(given, cells, "sites", wanted, notes),
        "histories": lambda: _read_histories(given, cells, wanted, notes),
        "harvest": lambda: counts.read_harvest(given, notes),
        "effort": lambda: counts.read_effort(given, notes, species=species),
        "periods": lambda: read_periods(given, notes, species),
        "census": lambda: counts.read_census(given, notes, species),
        "removals": lambda: counts.read_removals(given, notes, species),
        "occasions": lambda: read_table(given, role, catalogue.OCCASIONS, notes),
        "measured_sites": lambda: read_sites(given, (), (), None, notes, species),
    }
    with problems.gather():
        readers[role]()
    account = next(one for one in notes.tables.values() if one.role == role)
    return Description(account, problems.found, {}), notes, cells


def _read_catches(
    given: Input, cells: pd.DataFrame, role: str, wanted: Selection, notes: Notes
) -> None:
    problems, is_placed = Problems(), not is_table(given) or has_coordinates(cells)
    if is_placed or role == "sites":
        with problems.gather():
            open_points(given, role, notes, cells=cells)
    with problems.gather(), blame(label(given, role)):
        if is_placed:
            take_columns(cells, [catalogue.SEASON, catalogue.SAMPLE])
        if role == "sites":
            read_capture_log(cells, wanted, "sites", notes)
        else:
            read_capture_log(cells, wanted, "histories", notes, streams=None if is_placed else ())
    # A study has a map, whose coordinate system is then assumed.
    problems.found = [one for one in problems.found if one.code != "coordinates_without_crs"]
    problems.raise_any()


def _read_histories(given: Input, cells: pd.DataFrame, wanted: Selection, notes: Notes) -> None:
    with blame(label(given, "histories")):
        finder = ColumnFinder(cells)
        if history := history_columns(finder):
            read_history_table(finder, history, LogOptions(wanted=wanted), notes)
        else:
            read_capture_log(cells, wanted, "histories", notes)


def _allows(values: Values, column: Column) -> bool:
    """Whether a column's values are of the kind that one of the catalogue's holds."""
    if not values.words:
        return column.blanks
    if column.kind == "date":
        return values.is_date or "date" in values.tokens
    if values.is_date:
        return False
    if column.kind == "flag" or column in (catalogue.KEPT, catalogue.RELEASED, catalogue.RECAPTURE):
        return values.distinct <= 3
    if column.kind == "count":
        return values.is_whole
    if column.kind in ("text", "tag"):
        is_measure = values.is_number and not values.is_whole
        return not is_measure and not (column.kind == "tag" and values.is_flag)
    return not values.is_flag and values.mostly(lambda word: word.strip("-+nsew ")[:1].isdigit())
