"""Capture logs, harvested tags, effort, and the tables of multiple-census and removal surveys."""

from __future__ import annotations

from dataclasses import replace

import pandas as pd

from habsuit.abundance.window_counts import CaptureLog, adults_only, one_row_a_fish
from habsuit.channel.points import place_points
from habsuit.errors import InputError, Notes, blame
from habsuit.inputs.fish import tagging
from habsuit.inputs.fish.periods import STREAM, one_spelling
from habsuit.inputs.fish.species import SPECIES, is_species
from habsuit.inputs.maps.geography import Geography
from habsuit.inputs.maps.points import read_points
from habsuit.inputs.source import Input, as_source, label
from habsuit.inputs.tables.columns import Column
from habsuit.inputs.tables.reader import TABLES, read_table
from habsuit.names import find_name
from habsuit.wording import listed

_ANY_STREAM = replace(STREAM, required=False, aliases=("tributary", "creek", "river"))
_LOG = (
    SPECIES,
    _ANY_STREAM,
    replace(tagging.DATE, required=False),
    *tagging.COLUMNS,
    Column("length_mm", "length_mm", ("length", "total_length", "tl"), required=False, blanks=True),
    Column("count", "count", ("number", "number_caught"), required=False, blanks=True),
)
_EFFORT = (
    replace(_ANY_STREAM, required=True),
    tagging.DATE,
    Column("hours", "hours", ("effort", "minutes", "seconds", "duration", "shock_time")),
    Column("minutes", "hours", ("min", "mins"), required=False, blanks=True),
    Column("catch", "count", ("adults", "caught"), required=False),
)
_CENSUS = (
    _ANY_STREAM,
    Column("caught", "count", ("catch", "captured")),
    Column("recaptured", "count", ("recaptures", "recaps")),
    Column("released", "count", ("retmarks", "marks_returned"), required=False),
)


def read_log(
    given: Input,
    species: str,
    adult_length_mm: float,
    notes: Notes,
    geography: Geography | None = None,
    snap_m: float = 0,
) -> CaptureLog | None:
    """The dated captures, or None if they have no dates. With a map, positions can give streams."""
    source, name = as_source(given), label(given, "captures")
    log = None
    if source is None or source.path.suffix.lower() in TABLES or geography is None:
        log = read_table(given, "captures", _LOG, notes)
    if geography and (log is None or ("stream" not in log and "date" in log)):
        crs, map_crs = geography.crs, geography.map_crs
        points = read_points(given, "captures", _LOG, notes, crs=crs, map_crs=map_crs)
        log = pd.DataFrame(points.drop(columns="geometry"))
        if "stream" not in log:
            placed = place_points(points.geometry, geography.river, snap_m, notes, label=name)
            log = log.assign(stream=placed["tributary"].to_numpy()).dropna(subset="stream")
    if log is None or "date" not in log:
        return None
    if "stream" not in log:
        raise InputError(f"{name}: it has no column 'stream'. Add one.", code="missing_column")
    log = log.assign(
        stream=_spelt(log["stream"], name, geography, notes),
        date=log["date"].dt.normalize(),
    )
    surveys = log[["stream", "date"]].drop_duplicates()
    with blame(name):
        log = log[is_species(log, species, name, notes)]
        log = tagging.tags_and_fates(log, name, notes)
    if "count" in log:
        count = log["count"].fillna(1).astype(int)
        if (several := log["tag"].notna() & (count > 1)).any():
            raise InputError(
                f"{name}: row {listed(log.index[several])} has one tag for several fish. "
                "Give each tagged fish its own row.",
                code="tag_for_several_fish",
            )
        log = log.iloc[pd.RangeIndex(len(log)).repeat(count)]
    return CaptureLog(one_row_a_fish(adults_only(log, adult_length_mm, notes), notes), surveys)


def _spelt(streams: pd.Series, name: str, geography: Geography | None, notes: Notes) -> pd.Series:
    """Streams spelt one way, and as the map has them."""
    return as_mapped(one_spelling(streams, name, notes), geography.names if geography else [])


def as_mapped(streams: pd.Series, known: list[str]) -> pd.Series:
    return streams.map({one: find_name(one, known) or one for one in streams.unique()})


def read_harvest(given: Input | None, notes: Notes) -> pd.DataFrame:
    if given is None:
        return pd.DataFrame(
            {"date": pd.Series(dtype="datetime64[s]"), "tag": pd.Series(dtype=object)}
        )
    harvest = read_table(
        given, "harvest", (tagging.DATE, replace(tagging.TAG, required=True, blanks=False)), notes
    )
    return harvest.assign(date=harvest["date"].dt.normalize())


def read_effort(given: Input, notes: Notes, geography: Geography | None = None) -> pd.DataFrame:
    """Hours, and the catch if it is given, summed by stream and date."""
    name = label(given, "effort")
    effort = read_table(given, "effort", _EFFORT, notes)
    if "minutes" in effort and ((effort["minutes"] - effort["hours"]).abs() > 0.06).any():
        raise InputError(
            f"{name}: it has both hours and minutes, and they differ. Put the whole time in one "
            "column, as 2.5 or 2:30.",
            code="hours_and_minutes_differ",
        )
    if (odd := ~effort["hours"].between(0, 24, inclusive="right")).any():
        raise InputError(
            f"{name}: the effort in row {listed(effort.index[odd])} is not between 0 and 24 "
            "hours. Correct it, or head the column minutes or seconds.",
            code="impossible_effort",
        )
    effort["stream"] = _spelt(effort["stream"], name, geography, notes)
    effort["date"] = effort["date"].dt.normalize()
    summed = [column for column in ("hours", "catch") if column in effort]
    return effort.groupby(["stream", "date"], sort=False, as_index=False)[summed].sum()


def read_census(given: Input, notes: Notes) -> list[tuple[str | None, pd.DataFrame]]:
    """Each stream's surveys, in order."""
    return _by_stream(read_table(given, "census", _CENSUS, notes), label(given, "census"), notes)


def read_removals(given: Input, notes: Notes) -> list[tuple[str | None, list[int]]]:
    """Each stream's catches, in the order of its passes."""
    columns = STREAM, Column("pass", "count"), Column("catch", "count", ("caught", "removed"))
    table, name = read_table(given, "removals", columns, notes), label(given, "removals")
    catches = []
    for stream, rows in _by_stream(table, name, notes):
        with blame(f"{name}, {stream}"):
            if sorted(rows["pass"]) != list(range(1, len(rows) + 1)):
                raise InputError(
                    "its passes should be 1, 2, 3… once each, empty ones included.",
                    code="bad_passes",
                )
        catches.append((stream, list(rows.sort_values("pass")["catch"])))
    return catches


def _by_stream(
    table: pd.DataFrame, name: str, notes: Notes
) -> list[tuple[str | None, pd.DataFrame]]:
    if "stream" not in table:
        return [(None, table)]
    return list(table.groupby(one_spelling(table["stream"], name, notes), sort=False))
