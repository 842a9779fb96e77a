"""Captures, or samples with their zeros, as one row for each place and day."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import geopandas as gpd
import pandas as pd
import shapely

from habsuit.errors import InputError, Notes, blame
from habsuit.inputs.fish.periods import one_spelling
from habsuit.inputs.fish.sites import COUNT, DATE, PRESENT, SEASON, named_seasons
from habsuit.inputs.fish.species import SPECIES, is_species
from habsuit.inputs.maps.geography import Geography
from habsuit.inputs.maps.points import read_points
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables.columns import Column
from habsuit.wording import counted, listed

_LENGTH = Column(
    "length_mm", "length_mm", ("length", "total_length", "tl"), required=False, blanks=True
)
_SAMPLE = Column("sample", "text", ("sample_id", "haul", "haul_id"), required=False, blanks=True)
DEPTH = Column("depth_m", "depth_m", ("depth",), required=False, blanks=True)


@dataclass(frozen=True)
class Target:
    """The fish that count."""

    species: str
    adult_length_mm: float


def read_catches(
    given: Input,
    role: str,
    target: Target,
    extras: Sequence[Column],
    geography: Geography,
    notes: Notes,
) -> gpd.GeoDataFrame:
    """Points with a ``count`` of the target fish, which may be 0, indexed by their first rows.

    Surveys often give a sample one row for each species or fish. Its rows are added together,
    since each alone would be a false absence or a second presence.
    """
    name = label(given, role)
    usual = [COUNT, PRESENT, DATE, SEASON, _LENGTH, SPECIES, _SAMPLE]
    columns = list({column.name: column for column in (*usual, *extras)}.values())
    rows = read_points(given, role, columns, notes, crs=geography.crs, map_crs=geography.map_crs)
    if role == "sites" and not {"count", "present"} & set(rows):
        raise InputError(
            f"{name}: it needs a column 'count' of fish, or 'present' (1 or 0). Name the species' "
            'own in the study file: columns = { count = "its heading" }.',
            code="missing_column",
        )
    counts = rows.get("count", rows.get("present", pd.Series(1, rows.index))).astype("int64")
    with blame(name):
        rows["count"] = counts * is_species(rows, target.species, name, notes)
        rows["count"] *= _is_adult(rows, target.adult_length_mm, name, notes)
        if "season" in rows:
            rows["season"] = named_seasons(one_spelling(rows["season"], name, notes))
    for column in extras:
        if column.kind == "text" and column.name != "season":
            rows[column.name] = one_spelling(rows[column.name], name, notes)
    lost = shapely.get_num_coordinates(rows.geometry.to_numpy()) == 0
    if lost.any():
        notes.warn(
            f"{name}: {counted(int(lost.sum()), 'row')} without a position cannot show where the "
            f"fish are (rows {listed(rows.index[lost])}).",
            code="missing_positions",
        )
    rows = rows[~lost & ((rows["count"] > 0) | (role == "sites"))]
    kept = ["date", "season", *(column.name for column in extras)]
    return _by_visit(rows, [c for c in dict.fromkeys(kept) if c in rows], role, name, notes)


def _is_adult(rows: pd.DataFrame, adult_mm: float, name: str, notes: Notes) -> pd.Series:
    if "length_mm" not in rows or not adult_mm:
        return pd.Series(True, rows.index)
    fish = rows["count"] > 0
    young, unknown = fish & (rows["length_mm"] < adult_mm), fish & rows["length_mm"].isna()
    if young.any():
        say = notes.warn if young.sum() > fish.sum() / 2 else notes.info
        say(
            f"{name}: the sites leave out {counted(int(young.sum()), 'row')} of fish under "
            f"{adult_mm:g} mm (adult_length_mm).",
            code="young_left_out",
            about="adult_length_mm",
        )
    if unknown.any():
        notes.warn(
            f"{name}: the sites count {counted(int(unknown.sum()), 'row')} without a length as "
            f"adults (rows {listed(rows.index[unknown])}).",
            code="missing_lengths",
        )
    return ~young


def _by_visit(
    rows: gpd.GeoDataFrame, kept: list[str], role: str, name: str, notes: Notes
) -> gpd.GeoDataFrame:
    measured = [name for name in kept if rows[name].dtype == float]
    keys = pd.DataFrame(rows[[c for c in (*kept, "sample") if c in rows and c not in measured]])
    if role == "sites" and not {"date", "sample"} & set(keys):
        if repeats := int(rows.geometry.to_wkb().duplicated().sum()):
            notes.warn(
                f"{name}: {counted(repeats, 'row')} repeat a position, and were taken as samples "
                "of their own. If a sample has several rows, add a column 'date' or 'sample'.",
                code="repeated_positions",
            )
        return rows[["count", *kept, "geometry"]]
    keys["geometry"] = rows.geometry.to_wkb()
    visit = keys.groupby(list(keys), dropna=False, observed=True, sort=False).ngroup()
    grouped = rows.groupby(visit.to_numpy())
    means = {name: grouped[name].transform("mean") for name in measured}
    visits = rows.assign(count=grouped["count"].transform("sum"), **means)
    visits = visits[~visit.duplicated().to_numpy()]
    if len(visits) < len(rows):
        notes.info(
            f"{name}: rows at the same place and time were added together, so its "
            f"{len(rows):,} rows make {counted(len(visits), 'site')}.",
            code="rows_added_together",
        )
    return visits[["count", *kept, "geometry"]]
