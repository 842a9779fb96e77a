"""Where the table is on a sheet: under its title, and above its totals and footnotes."""

from __future__ import annotations

import re
import statistics
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import islice
from typing import Any

import pandas as pd

from habsuit.errors import InputError, Notes
from habsuit.inputs import limits
from habsuit.inputs.tables.cell_text import plain, text_of
from habsuit.inputs.tables.columns import Column, candidates
from habsuit.inputs.tables.headings import UNITS, key, split_unit
from habsuit.inputs.tables.numerals import readings
from habsuit.inputs.tables.values import looks_like_date
from habsuit.wording import listed

_Rows = dict[int, list[Any]]
_HEADER_WITHIN = 60  # filled rows from the top
_DEGREES = ("dd", "deg", "degrees", "°")
_TOTAL = re.compile(r"((grand |sub-? ?)?totals?|sum|average|mean):?|.* total")
_FOOTNOTE = re.compile(r"[*#†(]|(notes?|source|exported|generated|printed|total|end)\b|(\S+ ){3}")


def table_in(
    rows: list[list[Any]],
    columns: Sequence[Column],
    mapping: Mapping[str, str],
    name: str,
    notes: Notes,
) -> pd.DataFrame:
    """The rows of data under their headings, indexed by their numbers."""
    filled = {number: row for number, row in enumerate(rows, 1) if any(map(_is_filled, row))}
    if not filled:
        return pd.DataFrame()
    top = _header_row(filled, columns, mapping)
    if above := [number for number in filled if number < top]:
        notes.info(
            f"{name}: the headings are in row {top}; row {listed(above)} was skipped.",
            code="title_skipped",
        )
    header = [" ".join(text_of(cell).split()) for cell in filled[top]]
    body = {number: row for number, row in filled.items() if number > top}
    header = _with_units(header, body)
    _drop_what_is_not_data(body, filled[top], name, notes)

    width = len(header)
    if long := [number for number, row in body.items() if row[width:] and _filled(row[width:])]:
        raise InputError(
            f"row {listed(long)} has more cells than the header. Quote text that holds a comma, "
            "and head every column.",
            code="ragged_row",
        )
    limits.within(width * len(body), limits.CELLS, "cells", "Remove the columns not needed.")
    cells = [row if len(row) == width else (row + [""] * width)[:width] for row in body.values()]
    table = pd.DataFrame(cells, index=list(body), columns=range(width), dtype=object)
    used = [at for at in range(width) if header[at] or any(map(_is_filled, table[at]))]
    return table[used].set_axis([header[at] or f"column {at + 1}" for at in used], axis=1)


def _is_filled(cell: Any) -> bool:
    return cell != "" and ((isinstance(cell, str) and cell[-1].isalnum()) or bool(text_of(cell)))


def _filled(row: list[Any]) -> list[Any]:
    return [cell for cell in row if _is_filled(cell)]


def _is_wording(row: list[Any]) -> bool:
    return all(isinstance(cell, str) and not readings(plain(cell)) for cell in _filled(row))


def _header_row(filled: _Rows, columns: Sequence[Column], mapping: Mapping[str, str]) -> int:
    """The row that names most of the wanted columns; failing that, the first full-width one."""
    top = dict(list(filled.items())[:_HEADER_WITHIN])
    widths = {number: len(_filled(row)) for number, row in top.items()}
    usual = statistics.median_high(list(widths.values())[len(widths) // 2 :])
    wide = [number for number, width in widths.items() if width > 0.6 * usual]
    wide = [number for number in wide if not _is_comment(top[number], usual)] or wide
    first = wide[0]
    for number in wide[1:]:
        if widths[number] <= widths[first] or not _is_wording(top[number]):
            break
        first = number
    named = {
        number: sum(bool(candidates(_filled(row)[:200], column, mapping)) for column in columns)
        for number, row in top.items()
        if 2 * sum(not readings(plain(cell)) for cell in _filled(row)) > len(_filled(row))
        if number <= first or not any(looks_like_date(text_of(cell)) for cell in row)
    }
    best = max(named, key=named.__getitem__, default=first)
    return best if named.get(best, 0) > max(named.get(first, 0), 1) else first


def _is_comment(row: list[Any], usual: int) -> bool:
    return text_of(row[0]).startswith("#") and len(_filled(row)) < max(usual, 2)


def _with_units(header: list[str], body: _Rows) -> list[str]:
    """Headings with the units from a row of their own, which is taken out of the body."""
    if len(body) < 2:
        return header
    row, below = islice(body.values(), 2)
    words = [plain(cell).strip("()[]") for cell in row]
    over_numbers = [w for w, cell in zip(words, below, strict=False) if readings(plain(cell))]
    if not _is_wording(row) or not any(word in UNITS or word in _DEGREES for word in over_numbers):
        return header
    del body[min(body)]
    words += [""] * len(header)
    return [_with_unit(heading, unit) for heading, unit in zip(header, words, strict=False)]


def _with_unit(heading: str, unit: str) -> str:
    is_there = unit in UNITS and split_unit(heading)[1] == UNITS[unit]
    return heading if is_there or not unit.strip("-") else f"{heading} ({unit})"


def _drop_what_is_not_data(body: _Rows, header: list[Any], name: str, notes: Notes) -> None:
    headings = [key(cell) for cell in _filled(header)]
    as_plain = cache(plain)
    firsts = {number: as_plain(next(filter(_is_filled, row))) for number, row in body.items()}
    kinds = {first: (key(first), _TOTAL.fullmatch(first)) for first in set(firsts.values())}
    repeats = [
        number
        for number, first in firsts.items()
        if kinds[first][0] == headings[0] and [*map(key, _filled(body[number]))] == headings
    ]
    totals = [number for number, first in firsts.items() if kinds[first][1]]
    if 2 * len(totals) > len(body):  # the word is a value, as in total and fork length
        totals = []
    _note_subtotals(body, totals, name, notes)
    remarks = [n for n, text in firsts.items() if text[:2] == "# " and len(_filled(body[n])) == 1]
    dashed = (n for n, text in firsts.items() if text[:1] == "-" and len(headings) > 1)
    remarks += [n for n in dashed if not "".join(map(plain, body[n])).strip("-")]
    for number in reversed(body):
        if len(headings) < 2 or len(_filled(body[number])) > 1:
            break
        if _FOOTNOTE.match(firsts[number]):
            remarks.append(number)
    for numbers, what in ((repeats, "headings again"), (totals, "a total"), (remarks, "a remark")):
        if dropped := sorted(n for n in set(numbers) if body.pop(n, None) is not None):
            say = notes.warn if numbers is totals else notes.info
            say(f"{name}: row {listed(dropped)} was left out as {what}.", code="footer_left_out")


def _note_subtotals(body: _Rows, totals: list[int], name: str, notes: Notes) -> None:
    words = {"Total", "TOTAL", "total", "Totals", "Subtotal"}
    rows = [n for n, row in body.items() if not words.isdisjoint(row[1:4])]
    if (rows := sorted(set(rows) - set(totals))) and 2 * len(rows) <= len(body):
        notes.warn(
            f"{name}: row {listed(rows)} says total, but was read as data. Delete any sum.",
            code="total_read_as_data",
        )
