"""Logs that are laid out otherwise, turned into one row for each encounter."""

from __future__ import annotations

import numpy as np
import pandas as pd

from habsuit.errors import InputError
from habsuit.inputs.tables import vocabulary as words
from habsuit.inputs.tables.catalogue import DATE
from habsuit.inputs.tables.cell_text import comparable, is_blank, text_of
from habsuit.inputs.tables.columns import candidates
from habsuit.inputs.tables.origin import Origin, origin_of
from habsuit.inputs.tables.values import YES, Values, looks_like_date, values_of
from habsuit.wording import listed

_ENDING = words.word_set("recovery recovered harvest harvested death died")
_LATER = words.AGAIN | _ENDING | {"return"}
_FIRST = words.word_set(
    "tag tagged tagging mark marked marking release released capture first initial original at of"
)
_OF_THE_FISH = words.TAG | words.FISH_ID | words.SPECIES | words.COLOUR
_OF_THE_END = words.DEATH | words.RELEASE | words.ANGLER | words.OUTCOME
_REPORT = "(reported)"  # the heading of a column that says which rows came from a date of death


def one_row_an_encounter(cells: pd.DataFrame) -> tuple[pd.DataFrame, np.ndarray, np.ndarray]:
    """The cells; the place in the table of each row; and whether the row's position is its own."""
    origin, values = origin_of(cells), values_of(cells)
    cells = cells.rename(columns=str)
    places = np.arange(len(cells))
    has_date = bool(candidates(cells, DATE, origin.mapping))
    if not has_date and len(days := [h for h in values if looks_like_date(h)]) > 1:
        parts = _from_dated_columns(cells, days, values, origin)
    elif len(dated := _dated(values)) > 1 and (later := _later(dated, origin)):
        parts = _from_recapture_columns(cells, later, values, origin)
    else:
        return (cells if has_date else _with_whole_date(cells, origin)), places, places >= 0
    at = np.concatenate([rows for _, rows in parts])
    long = pd.concat([part.astype(object) for part, _ in parts])
    long.attrs = cells.attrs
    return long, at, np.arange(len(at)) < len(parts[0][1])


def _dated(values: dict[str, Values]) -> list[str]:
    return [h for h, c in values.items() if c.words and (c.is_date or "date" in c.tokens)]


def _later(dated: list[str], origin: Origin) -> list[str]:
    """The dates of recaptures, provided that another is left to be the date of tagging."""
    chosen = origin.mapping.get(DATE.name)
    later = [h for h in dated if words.tokens(h) & _LATER and h != chosen]
    return later if any(not words.tokens(h) & (_LATER | words.CLERICAL) for h in dated) else []


def _filled(cells: pd.Series) -> np.ndarray:
    return np.flatnonzero([not is_blank(cell) for cell in cells])


def _from_dated_columns(
    cells: pd.DataFrame, days: list[str], values: dict[str, Values], origin: Origin
) -> list[tuple[pd.DataFrame, np.ndarray]]:
    """One row a fish, and a 0 or 1 under the date of each survey."""
    if odd := [day for day in days if values[day].words and not values[day].is_flag]:
        raise InputError(
            f"its columns are headed by dates, so each cell should be 1 (caught) or 0, but "
            f"{odd[0]!r} has {values[odd[0]].quoted()}. Correct it.",
            code="bad_value",
        )
    fish = cells.drop(columns=days)
    if (
        not any(words.tokens(heading) & words.TAG for heading in fish)
        and "tag" not in origin.mapping
    ):
        fish = fish.assign(tag=[f"R{number}" for number in range(1, len(fish) + 1)])
    parts = []
    for day in days:
        origin.read(day, "occasion")
        rows = np.flatnonzero(cells[day].map(comparable).isin(YES))
        parts.append((fish.iloc[rows].assign(date=day), rows))
    _say_layout(origin, "a fish, with a column for each survey")
    return parts


def _from_recapture_columns(
    cells: pd.DataFrame, later: list[str], values: dict[str, Values], origin: Origin
) -> list[tuple[pd.DataFrame, np.ndarray]]:
    """One row a fish: its tagging, and then columns for each recapture."""
    blocks = {date: [h for h in values if _goes_with(h, date, later)] for date in later}
    first = cells.drop(columns=[h for block in blocks.values() for h in block]).astype(object)
    first_date = next(
        h for h in _dated(values) if h in first and not words.tokens(h) & words.CLERICAL
    )
    ends = [h for h in first if words.tokens(h) & _OF_THE_END and h not in _dated(values)]
    ends = [h for h in ends if not values[h].is_number or values[h].is_flag]
    lasting = [
        h
        for h in first
        if h != first_date and (_lasts(values[h]) or h in origin.mapping.values()) and h not in ends
    ]
    parts = [(first, np.arange(len(cells)))]
    for date, block in blocks.items():
        rows = _filled(cells[date])
        part = first.iloc[rows][lasting]
        for heading in block:
            twin = first_date if heading == date else _twin(heading, first)
            part[twin or heading] = cells[heading].to_numpy()[rows]
            if twin:
                origin.read(heading, f"{twin}, at recapture")
        if words.tokens(date) & _ENDING:
            part[_REPORT] = "reported dead"
        parts.append((part, rows))
    _move_to_last(ends, parts)
    _say_layout(origin, f"a fish's tagging and its recapture ({listed(map(repr, later))})")
    return parts


def _goes_with(heading: str, date: str, dates: list[str]) -> bool:
    def mark(text: str) -> tuple[set[str], bool]:
        said = words.tokens(text)
        return {word for word in said if word.isdigit()}, bool(said & _ENDING)

    if heading in dates or not words.tokens(heading) & _LATER:
        return heading == date
    return date == next((other for other in dates if mark(other) == mark(heading)), dates[0])


def _lasts(column: Values) -> bool:
    """Whether what a column says of a tagging holds at the recapture too, if nothing else does."""
    if column.tokens & words.LENGTH or column.is_date:
        return False
    is_name = column.mostly(words.names_a_fish) or column.mostly(words.names_a_water)
    return is_name or bool(column.tokens & (_OF_THE_FISH | words.PLACE))


def _twin(heading: str, first: pd.DataFrame) -> str | None:
    """The column that says of the tagging what this one says of the recapture."""

    def subject(text: str) -> frozenset[str]:
        return frozenset(w for w in words.tokens(text) - _LATER - _FIRST if not w.isdigit())

    twins = [other for other in first if subject(other) == subject(heading)]
    return twins[0] if subject(heading) - words.FILLER and len(twins) == 1 else None


def _move_to_last(ends: list[str], parts: list[tuple[pd.DataFrame, np.ndarray]]) -> None:
    """A fate that the row gives only once is that of the fish's last encounter."""
    first = parts[0][0]
    for heading in (h for h in ends if all(h not in part for part, _ in parts[1:])):
        fates = first[heading].to_numpy(copy=True)
        for part, rows in reversed(parts[1:]):
            part[heading], fates[rows] = fates[rows], None
        first[heading] = fates


def _with_whole_date(cells: pd.DataFrame, origin: Origin) -> pd.DataFrame:
    """A date from columns of years, months and days, if there are such."""
    names = ({"year", "yr"}, {"month", "mon", "mo"}, {"day", "dy"})
    found = [next((h for h in cells if comparable(h) in name), None) for name in names]
    if None in found:
        return cells
    for heading in found:
        origin.read(heading, DATE.name)
    parts = zip(*(cells[heading].map(text_of) for heading in found), strict=True)
    dates = ["-".join(part) if any(part) else "" for part in parts]
    return cells.drop(columns=found).assign(date=dates)


def _say_layout(origin: Origin, row_is: str) -> None:
    if origin.account:
        origin.account.row_is = "history"
    if origin.notes is not None:
        origin.notes.info(f"{origin}: each row was read as {row_is}.", code="layout_recognised")
