"""Finding the columns of a table, whatever it calls them, and checking their cells."""

from __future__ import annotations

import difflib
import re
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from habsuit.errors import InputError, Problems
from habsuit.inputs.tables.cell_text import is_blank, plain, text_of
from habsuit.inputs.tables.headings import key, loosely_is, split_unit, usual_names
from habsuit.inputs.tables.origin import Context, Origin, how_to_set, origin_of
from habsuit.inputs.tables.parsers import PARSERS, Kind
from habsuit.names import suggest
from habsuit.wording import listed

_WITH_UNITS = ("length_mm", "depth_m", "hours", "share")


@dataclass(frozen=True)
class Column:
    """A column that a reader wants. Its name and aliases are tried in order."""

    name: str
    kind: Kind
    aliases: tuple[str, ...] = ()
    required: bool = True  # the table must have it
    blanks: bool = False  # its cells may be empty
    meaning: str = ""  # for the manual and the panel


def candidates(headings: Iterable[Any], column: Column, mapping: Mapping[str, str]) -> list[Any]:
    """The headings that fit a column best."""
    headings = list(headings)
    keys = [key(heading) for heading in headings]
    if (wanted := mapped(column, mapping)) is not None:
        same = [heading for heading in headings if heading == wanted]
        return same or [h for h, own in zip(headings, keys, strict=True) if own == key(wanted)]
    names = [name for name in (column.name, *column.aliases, *usual_names(column.name)) if name]
    for wanted in map(key, names):
        if found := [heading for heading, own in zip(headings, keys, strict=True) if own == wanted]:
            return found
    for name in names:
        if found := [h for h in headings if loosely_is(h, name, column.kind, names)]:
            return found
    return []


def mapped(column: Column, mapping: Mapping[str, str]) -> str | None:
    """The heading that the user gave to a column."""
    names = {key(column.name), split_unit(column.name)[0] or None}
    return next((heading for name, heading in mapping.items() if key(name) in names), None)


def find_column(table: pd.DataFrame, column: Column, mapping: Mapping[str, str]) -> str | None:
    """The table's heading for a column."""
    found = candidates(table.columns, column, mapping)
    if len(found) > 1:
        choose = f", or {how_to_set('columns', found[0], column.name)}" if len({*found}) > 1 else ""
        raise InputError(
            f"{len(found)} columns could be {column.name!r}: {listed(map(repr, found))}. "
            f"Rename all but one{choose}.",
            code="ambiguous_column",
        )
    if not found and (wanted := mapped(column, mapping)) is not None:
        raise InputError(
            f"it has no column {wanted!r}. {suggest(wanted, map(str, table.columns))}",
            code="missing_column",
        )
    return found[0] if found else None


def headed(table: pd.DataFrame, heading: str) -> str:
    """The table's own spelling of a heading that a setting names."""
    return find_column(table, Column(heading, "text"), {heading: heading}) or heading


def take_columns(
    table: pd.DataFrame, columns: Sequence[Column], mapping: Mapping[str, str] | None = None
) -> pd.DataFrame:
    """The wanted columns under their own names, parsed. Errors name rows by the index.

    A table from ``read_cells``, ``open_layer`` or ``open_points`` is read with its file's settings.
    """
    problems, taken, missing, origin = Problems(), {}, [], origin_of(table)
    mapping = origin.mapping if mapping is None else mapping
    for column in columns:
        with problems.gather():
            heading = find_column(table, column, mapping)
            if heading is not None:
                origin.read(heading, column.name)
                taken[column.name] = parse_column(table, heading, column)
            elif column.required:
                missing.append(column.name)
            elif meant := _misspelt(column, mapping, columns):
                problems.add(
                    f"columns names {meant!r}. Did you mean {column.name!r}?",
                    code="bad_reading_option",
                )
            else:
                _note_near_miss(table, column, columns, mapping)
    if missing:
        problems.add(
            f"it has no column {listed(map(repr, missing))}; its columns are "
            f"{listed(map(repr, table.columns), 15)}. Rename the right one, or name it in the "
            f'study file: columns = {{ {missing[0]} = "its heading" }}.',
            code="missing_column",
        )
    problems.raise_any()
    return pd.DataFrame(taken, index=table.index)


def parse_column(table: pd.DataFrame, heading: str, column: Column) -> pd.Series:
    """The cells under a heading, read as a column of the catalogue."""
    origin = origin_of(table)
    return _parse(
        table[heading], column, Context(str(heading), origin, _unit(column, heading, origin))
    )


def _note_near_miss(
    table: pd.DataFrame, column: Column, columns: Sequence[Column], mapping: Mapping[str, str]
) -> None:
    """An optional column must not be passed over in silence for a word too many in its heading."""
    stem = key(split_unit(column.name)[0] if column.kind in _WITH_UNITS else column.name)
    for heading in table.columns:
        is_near = len(stem) > 2 and re.match(
            rf"{re.escape(stem)}(_?mm|_?m)? ?[(\[]", plain(heading)
        )
        if is_near and not any(candidates([heading], other, mapping) for other in columns):
            fix = how_to_set("columns", str(heading), column.name)
            Context(str(heading), origin_of(table)).say(
                f"was not read. If it is the {column.name!r}, {fix}.", warn=True
            )


def _misspelt(column: Column, mapping: Mapping[str, str], columns: Sequence[Column]) -> str | None:
    spare = [name for name in mapping if all(mapped(c, {name: ""}) is None for c in columns)]
    return next(iter(difflib.get_close_matches(column.name, spare, 1, cutoff=0.8)), None)


def _unit(column: Column, heading: object, origin: Origin) -> str | None:
    units = origin.source.units if origin.source else {}
    unit = mapped(column, units) or mapped(Column(str(heading), "text"), units)
    if unit and column.kind not in _WITH_UNITS:
        raise InputError(
            f"units names {heading!r}, which has no unit to convert. Remove it.",
            code="bad_reading_option",
        )
    return unit


def _parse(series: pd.Series, column: Column, context: Context) -> pd.Series:
    prepare, dtype = PARSERS[column.kind]
    cells = series.tolist()
    try:
        repeats = Counter(cells)
    except TypeError:  # a cell of a map layer may be a list
        cells = [cell if isinstance(cell, Hashable) else str(cell) for cell in cells]
        repeats = Counter(cells)
    filled = _filled(repeats, column, context)
    parser, values, rules = prepare(filled, context), {}, {}
    for cell in filled:
        try:
            values[cell] = parser(cell)
        except ValueError as error:
            rules[cell] = str(error)
    parsed = list(map(values.get, cells))

    problems, wrong, empty = Problems(), dict[str, list[str]](), []
    may_fail = rules or (not column.blanks and None in map(values.get, repeats))
    for row, cell, value in zip(series.index, cells, parsed, strict=True) if may_fail else ():
        if cell in rules:
            wrong.setdefault(rules[cell], []).append(f"row {row} ({text_of(cell)[:40]!r})")
        elif value is None:
            empty.append(row)
    for rule, places in wrong.items():
        problems.add(
            f"{series.name!r} should be {rule}. Correct {listed(places, 5)}.", code="bad_value"
        )
    if empty and not column.blanks:
        rows = "row" if len(empty) == 1 else "rows"
        problems.add(
            f"{series.name!r} is empty in {rows} {listed(empty)}. Fill it in.", code="empty_cells"
        )
    problems.raise_any()
    if column.kind == "count" and not column.blanks:
        dtype = "int64"
    return pd.Series(parsed, index=series.index, dtype=dtype)


def _filled(repeats: Counter[Any], column: Column, context: Context) -> list[Any]:
    """The distinct cells that hold a value."""
    is_text = column.kind == "text"
    filled = [c for c in repeats if (isinstance(c, str) and c[-1:].isalnum()) or text_of(c)]
    if is_text and not column.blanks:  # NA may be what a creek is called
        return filled
    short = [cell for cell in filled if not (isinstance(cell, str) and cell[-1] in "123456789")]
    blank = [cell for cell in short if is_blank(cell, in_text=is_text)]
    if column.kind == "tag":  # or every untagged fish would be a recapture of the first
        zeros = [cell for cell in short if not text_of(cell).strip("0")]
        empty = {*zeros, *blank}
        most = max((repeats[cell] for cell in filled if cell not in empty), default=0)
        blank += zeros if sum(repeats[cell] for cell in zeros) > max(2 * most, 3) else []
    if blank and column.blanks:
        context.say(f"has {listed(repr(text_of(cell)) for cell in blank)}, read as empty.")
    return [cell for cell in filled if cell not in blank]
