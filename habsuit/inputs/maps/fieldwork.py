"""What a survey records besides fish: its tracks, the shoreline and soundings."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from habsuit.errors import InputError, Notes
from habsuit.inputs.maps.geography import Geography
from habsuit.inputs.maps.layers import Shape, open_layer, read_each, read_layer, tidy_layer
from habsuit.inputs.maps.points import read_points
from habsuit.inputs.source import Input, Layers, label
from habsuit.inputs.tables.catalogue import DEPTH
from habsuit.inputs.tables.columns import Column
from habsuit.names import loose
from habsuit.occurrence.surroundings import Soundings
from habsuit.units import Geometries, Geometry
from habsuit.wording import counted, listed

_TYPE = Column("type", "text", ("shoreline", "shoreline_type", "land_use", "class"), blanks=True)
_SHAPES: tuple[Shape, ...] = ("line", "polygon")


def read_tracks(given: Input, geography: Geography, notes: Notes) -> Geometries:
    lines = read_layer(given, "tracks", "line", notes, crs=geography.crs).geometry.to_numpy()
    _require_near(lines, geography, 0, label(given, "tracks"))
    return lines


def read_shoreline(
    given: Layers,
    types: Mapping[str, Sequence[str]],
    within_m: float,
    geography: Geography,
    notes: Notes,
) -> dict[str, Geometry]:
    """The lines or polygons of each kind of shore. ``types`` gives each kind's names."""
    name, crs = label(given, "shoreline"), geography.crs

    def read(one: Input) -> gpd.GeoDataFrame:
        layer = open_layer(one, "shoreline", notes, shapes=_SHAPES)
        return tidy_layer(layer, one, "shoreline", _SHAPES, notes, columns=[_TYPE], crs=crs)

    layer = read_each(given, read, notes)
    shapes, named = layer.geometry.to_numpy(), layer["type"].fillna("").map(loose)
    _require_near(shapes, geography, within_m, name)
    kinds = {kind: named.isin(map(loose, names)).to_numpy(bool) for kind, names in types.items()}
    if len(others := layer["type"][~np.any(list(kinds.values()), axis=0)].fillna("").unique()):
        notes.warn(
            f"{name}: its type {listed(map(repr, others))} counts as neither forest nor wetland. "
            "If it is one, add it to forest_types or wetland_types under [occurrence].",
            code="unknown_shoreline_type",
        )
    return {kind: shapely.union_all(shapes[rows]) for kind, rows in kinds.items()}


def read_soundings(given: Input, geography: Geography, notes: Notes) -> Soundings:
    name, columns = label(given, "soundings"), [replace(DEPTH, required=True)]
    rows = read_points(
        given, "soundings", columns, notes, crs=geography.crs, map_crs=geography.map_crs
    )
    points, depth_m = rows.geometry.to_numpy(), rows["depth_m"].to_numpy(float)
    usable = (shapely.get_num_coordinates(points) > 0) & ~np.isnan(depth_m)
    if not usable.all():
        lost = counted(int((~usable).sum()), "sounding")
        notes.warn(
            f"{name}: left out {lost} with no position or depth "
            f"(rows {listed(rows.index[~usable])}).",
            code="incomplete_soundings",
        )
    points, depth_m = points[usable], depth_m[usable]
    _require_near(points, geography, 0, name)
    if np.median(depth_m) < 0:
        notes.warn(
            f"{name}: most depths are negative, so they were read as heights of the bed.",
            code="depths_as_heights",
        )
        depth_m = -depth_m
    return Soundings(shapely.get_coordinates(points), depth_m)


def _require_near(shapes: Geometries, geography: Geography, within_m: float, name: str) -> None:
    waters = [tributary.water for tributary in geography.river.tributaries]
    if not shapely.STRtree(shapes).query(waters, "dwithin", distance=within_m).size:
        raise InputError(
            f"{name}: none of it lies in a tributary. Check that it is the right file and has the "
            "right CRS.",
            code="outside_tributaries",
        )
