"""Hot spots of a user's points, with no study."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from habsuit.crs import metric_crs, warn_of_coarse_shift
from habsuit.errors import InputError, Notes, blame
from habsuit.inputs.fish.capture_log import fish_by_row, read_capture_log
from habsuit.inputs.fish.column_finder import ColumnFinder
from habsuit.inputs.fish.selection import Selection, no_lengths, of_the_species
from habsuit.inputs.maps.layers import read_layer, reproject
from habsuit.inputs.maps.points import open_points
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables import catalogue
from habsuit.inputs.tables.columns import Column, take_columns
from habsuit.inputs.tables.doubts import question_unused
from habsuit.inputs.tables.origin import origin_of
from habsuit.occurrence.hotspots.finder import COLUMNS, HotSpotFinder, HotSpots
from habsuit.occurrence.hotspots.settings import HotSpotSettings
from habsuit.planar import dissolve, repaired
from habsuit.units import Floats, Geometry
from habsuit.wording import counted, listed

_GPS_ERROR_M = 10.0


def hot_spots_of_points(
    given: Input,
    value: str | None,
    area: Input | None,
    water: Input | None,
    settings: HotSpotSettings,
    seed: int,
    wanted: Selection,
    notes: Notes,
) -> tuple[HotSpots, gpd.GeoDataFrame]:
    """The analysis, and its cells or, given a ``value`` column, its points."""
    name = label(given, "points")
    if value is not None and (area is not None or settings.cell_size_m or wanted.min_length_mm):
        raise InputError(
            "A surveyed area, a cell size and a least length apply where fish are counted in "
            "cells, but with a value the points themselves are tested. Leave out one or the other.",
            code="bad_argument",
        )
    column = None if value is None else Column(value, "number", blanks=True)
    surveyed, wet = _polygons(area, "area", notes), _polygons(water, "water", notes)
    maps = [layer.crs for layer in (surveyed, wet) if layer is not None]
    sought = [column] if column else catalogue.LOG
    own = open_points(given, "points", notes, map_crs=next(iter(maps), None), columns=sought)
    located = shapely.get_num_coordinates(own.geometry.to_numpy()) > 0
    if not located.any():
        raise InputError(f"{name}: none of its rows has a position.", code="no_positions")
    with blame(name):
        crs = metric_crs(own.crs, tuple(own.total_bounds))
        shapes = reproject(own.geometry.force_2d(), crs).to_numpy()
        warn_of_coarse_shift(name, own.crs, tuple(own.total_bounds), crs, notes)
        values = _values(own.drop(columns=own.geometry.name), column, wanted, notes)
    surveyed, wet = (_dissolved(layer, crs) for layer in (surveyed, wet))

    keep = ~np.isneginf(values)
    tests = {"with no position": located, f"with no {value}": ~np.isnan(values)}
    for role, polygons in (("the surveyed area", surveyed), ("the water", wet)):
        if polygons is not None:
            tests[f"outside {role}"] = shapely.dwithin(polygons, shapes, _GPS_ERROR_M)
    for lack, passed in tests.items():
        if len(rows := own.index[keep & ~passed]):
            points = counted(len(rows), "point")
            notes.warn(
                f"{name}: left out {points} {lack} (rows {listed(rows)}).", code="points_left_out"
            )
        keep &= passed
    if value is None:
        keep &= values > 0

    xy = shapely.get_coordinates(shapes[keep])
    analysis = HotSpotFinder(settings, np.random.default_rng(seed), wet)
    with blame(name):
        if value is None:
            found = analysis.of_captures(xy, values[keep], surveyed)
        else:
            found = analysis.of_values(xy, values[keep])
    if found.status == "analysed" and found.message:
        notes.warn(found.message, code="hot_spot_remark")
    if value is None or found.status != "analysed":
        return found, gpd.GeoDataFrame(found.places, geometry="geometry", crs=crs)
    return found, _with_results(own[keep], found.places, name, notes)


def _values(cells: pd.DataFrame, value: Column | None, wanted: Selection, notes: Notes) -> Floats:
    """The value at each point, or else its number of fish. Another species has none: −∞."""
    if value is None:
        log = read_capture_log(cells, wanted, "points", notes)
        if "length_mm" not in log.encounters and wanted.min_length_mm:
            raise no_lengths(wanted)
        if heading := log.rows.headings.get("count") or log.rows.headings.get("present"):
            notes.info(
                f"{origin_of(cells)}: each row stands for as many fish as its {heading} says.",
                code="rows_have_counts",
            )
        return fish_by_row(log, len(cells), notes).astype(float)
    numbered = cells.reset_index(drop=True)
    values = take_columns(cells, [value]).iloc[:, 0].to_numpy(float)
    chosen = of_the_species(ColumnFinder(numbered), wanted, notes).index
    question_unused(cells, {"species": "species"})
    return np.where(numbered.index.isin(chosen), values, -np.inf)


def _polygons(given: Input | None, role: str, notes: Notes) -> gpd.GeoDataFrame | None:
    if given is None:
        return None
    layer = read_layer(given, role, "polygon", notes)
    if not shapely.area(layer.geometry.to_numpy()).any():
        raise InputError(
            f"{label(given, role)}: it has no polygons. Check that it is the right file.",
            code="no_polygons",
        )
    return layer


def _dissolved(layer: gpd.GeoDataFrame | None, crs: CRS) -> Geometry | None:
    if layer is None:
        return None
    area = dissolve(repaired(reproject(layer.geometry, crs).to_numpy()))
    shapely.prepare(area)
    return area


def _with_results(
    points: gpd.GeoDataFrame, places: pd.DataFrame, name: str, notes: Notes
) -> gpd.GeoDataFrame:
    """The points as they came, with the results added. Clashing columns get a new name."""
    added = [column for column in COLUMNS if column != "geometry"]
    taken, names = {*added, "fid", "geom"}, []
    for column in map(str, points.columns):
        new = column or "column"
        while new.casefold() in taken and column != points.geometry.name:
            new += "_input"
        if column and new != column:
            notes.info(
                f"{name}: its own column {column!r} was kept as {new!r}.", code="column_renamed"
            )
        taken.add(new.casefold())
        names.append(new)
    return points.set_axis(names, axis=1).assign(**{c: places[c].to_numpy() for c in added})
