"""Captures, or samples with their zeros, as one row for each place and day."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import geopandas as gpd
import pandas as pd
import shapely

from habsuit.errors import Notes, Problems, blame
from habsuit.inputs.fish.capture_log import fish_by_row, read_capture_log
from habsuit.inputs.fish.selection import Selection, one_spelling
from habsuit.inputs.fish.sites import named_seasons
from habsuit.inputs.maps.geography import Geography
from habsuit.inputs.maps.points import read_points_with
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables import catalogue
from habsuit.inputs.tables.columns import Column, take_columns
from habsuit.wording import counted, listed


def read_catches(
    given: Input,
    role: Literal["captures", "sites"],
    target: Selection,
    extras: Sequence[Column],
    geography: Geography,
    notes: Notes,
) -> gpd.GeoDataFrame:
    """Points with a ``count`` of the target fish, which may be 0, indexed by their first rows.

    Surveys often give a sample one row for each species or fish. Its rows are added together,
    since each alone would be a false absence or a second presence.
    """
    name = label(given, role)
    usual = [catalogue.SEASON, catalogue.SAMPLE, *[catalogue.GEAR] * (role == "sites")]
    own = list({column.name: column for column in (*usual, *extras)}.values())

    def read(cells: pd.DataFrame) -> pd.DataFrame:
        problems = Problems()
        with problems.gather():
            table = take_columns(cells, own)
        with problems.gather():
            log = read_capture_log(cells, target, role, notes, also_read=[c.name for c in own])
        problems.raise_any()
        if "time" in (dated := log.rows.table):
            dated = dated[dated["has_own_position"]].set_index("at")
            table["date"] = dated["time"].reindex(range(len(cells))).array
        return table.assign(count=fish_by_row(log, len(cells), notes))

    sought = [*catalogue.TABLES[role], *extras]
    rows = read_points_with(read, given, role, sought, notes, geography.crs, geography.map_crs)
    with blame(name):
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


def _by_visit(
    rows: gpd.GeoDataFrame, kept: list[str], role: str, name: str, notes: Notes
) -> gpd.GeoDataFrame:
    shown = list(rows.columns.intersection(["count", *kept, "gear", "geometry"]))
    measured = [name for name in kept if rows[name].dtype == float]
    keys = pd.DataFrame(rows[[c for c in (*kept, "sample") if c in rows and c not in measured]])
    if role == "sites" and not {"date", "sample"} & set(keys):
        if repeats := int(rows.geometry.to_wkb().duplicated().sum()):
            notes.warn(
                f"{name}: {counted(repeats, 'row')} repeat a position, and were taken as samples "
                "of their own. If a sample has several rows, add a column 'date' or 'sample'.",
                code="repeated_positions",
            )
        return rows[shown]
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
    return visits[shown]
