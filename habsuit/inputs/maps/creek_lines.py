"""Creeks that are mapped as lines: NHD's flowlines, or the user's own."""

from __future__ import annotations

import re

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from habsuit.channel.settings import ChannelSettings
from habsuit.errors import InputError, Notes, concerning
from habsuit.inputs.maps import water_classes
from habsuit.inputs.maps.feature_names import NAME
from habsuit.inputs.maps.layers import open_layer, open_layers, read_each, tidy_layer
from habsuit.inputs.source import Input, Layers, Source, as_source, each_input
from habsuit.inputs.tables.columns import Column
from habsuit.planar import as_area, intersection, parts_of, union
from habsuit.units import Bools, Geometries, hectares
from habsuit.wording import area, kilometres

_NHD_FLOWLINES = re.compile(r"NHD_?Flowline(_?\d+|_(Non)?Network)?", re.IGNORECASE)
_WIDTH = Column("width_m", "depth_m", ("width",), required=False, blanks=True)
_MEETS_M = 1.0  # lines and shores that were drawn to meet do so within this


def read_creek_lines(
    given: Layers | None, water: Layers, crs: CRS, notes: Notes
) -> gpd.GeoDataFrame:
    """The lines given, or else any NHD flowlines that are in the water's files.

    Each has a ``name``, a ``width_m`` and ``is_seasonal``.
    """
    if given is not None:
        with concerning("inputs.creek_lines"):
            return read_each(given, lambda one: _own_lines(one, crs, notes), notes)
    sources = filter(None, map(as_source, each_input(water)))
    files = {s.path: Source(path=s.path, crs=s.crs, encoding=s.encoding) for s in sources}
    found = [lines for file in files.values() if len(lines := _flowlines(file, crs, notes))]
    return pd.concat(found) if found else _no_lines(crs)


def _own_lines(given: Input, crs: CRS, notes: Notes) -> gpd.GeoDataFrame:
    source, layer = as_source(given), None
    if source is not None and source.layer is None:
        layer = open_layers(source, "creek_lines", _NHD_FLOWLINES, notes)
    if layer is None:
        layer = open_layer(given, "creek_lines", notes, shapes=["line"])
    return _tidied(layer, given, crs, notes)


def _flowlines(file: Source, crs: CRS, notes: Notes) -> gpd.GeoDataFrame:
    """A file's flowlines. They were not asked for, so no fault of theirs stops a run."""
    try:
        layer = open_layers(file, "flowlines", _NHD_FLOWLINES, notes)
        return _no_lines(crs) if layer is None else _tidied(layer, file, crs, notes)
    except InputError as error:
        notes.warn(f"The flowlines were not used. {error}", code="flowlines_unread")
        return _no_lines(crs)


def _no_lines(crs: CRS) -> gpd.GeoDataFrame:
    columns = {"name": object, "width_m": float, "is_seasonal": bool}
    table = {name: pd.Series(dtype=kind) for name, kind in columns.items()}
    return gpd.GeoDataFrame(table, geometry=[], crs=crs)


def _tidied(layer: gpd.GeoDataFrame, given: Input, crs: CRS, notes: Notes) -> gpd.GeoDataFrame:
    if not layer.index.is_unique:
        layer = layer.reset_index(drop=True)
    layer = layer[water_classes.is_channel(layer)]
    lines = tidy_layer(
        layer, given, "creek_lines", ["line"], notes, columns=[NAME, _WIDTH], crs=crs
    )
    return lines.assign(
        name=lines.get("name"),
        width_m=lines.get("width_m", np.nan),
        is_seasonal=water_classes.is_seasonal(layer.loc[lines.index]),
    )


def with_creeks(
    outlines: gpd.GeoDataFrame,
    lines: gpd.GeoDataFrame,
    within: gpd.GeoDataFrame | None,
    settings: ChannelSettings,
    notes: Notes,
) -> gpd.GeoDataFrame:
    """The outlines, and the creeks joined to them that have a width. The rest are reported."""
    lines = lines[~lines["is_seasonal"] | (lines["width_m"] > 0)]
    if settings.line_width_m and lines.empty:
        raise InputError(
            "line_width_m is set, but there are no lines to widen. Give them as creek_lines.",
            code="no_creek_lines",
            about="channel.line_width_m",
        )
    shapes, limit = lines.geometry.to_numpy(), None
    if within is not None and len(limits := parts_of(within.geometry.to_numpy(), 2)):
        shapes = shapely.intersection(shapes, limit := union(limits))
    widths_m = lines["width_m"].astype(float).fillna(settings.line_width_m).to_numpy()
    water = shapely.STRtree(outlines.geometry.to_numpy())
    is_joined = _joined_to(water, shapes)
    shapes, widths_m = shapes[is_joined], widths_m[is_joined]
    dry_m = shapely.length(_outside(water, shapes))
    if (uncounted_m := dry_m[widths_m <= 0].sum()) >= 50:  # less is where a line overshoots
        notes.warn(
            f"{kilometres(uncounted_m)} km of creeks that join the water are mapped only as lines, "
            "and are not counted. To count them, set line_width_m, or add --line-width.",
            code="creeks_only_lines",
            about="channel.line_width_m",
        )
    if not (is_wide := (widths_m > 0) & (dry_m > 0)).any():
        return outlines
    creeks = union(shapely.buffer(shapes[is_wide], widths_m[is_wide] / 2, quad_segs=2))
    creeks = parts_of(creeks if limit is None else intersection(creeks, limit), 2)
    notes.info(
        f"{kilometres(dry_m[is_wide].sum())} km of creeks mapped only as lines were given a width, "
        f"which added {area(hectares(as_area(_outside(water, creeks))))} ha of water.",
        code="lines_widened",
        about="channel.line_width_m",
    )
    added = gpd.GeoDataFrame({"name": [None] * len(creeks)}, geometry=creeks, crs=outlines.crs)
    return pd.concat([outlines, added], ignore_index=True)


def _joined_to(water: shapely.STRtree, lines: Geometries) -> Bools:
    """Which lines reach the water, themselves or by way of others."""
    index = shapely.STRtree(lines)
    one, other = index.query(lines, "dwithin", distance=_MEETS_M)
    links = coo_array((np.ones(len(one)), (one, other)), (len(lines), len(lines)))
    network = connected_components(links, directed=False)[1]
    return np.isin(network, network[index.query(water.geometries, "dwithin", _MEETS_M)[1]])


def _outside(water: shapely.STRtree, shapes: Geometries) -> Geometries:
    shapes = shapes.copy()
    polygon, shape = shapely.STRtree(shapes).query(water.geometries, "intersects")
    for at in np.unique(polygon):
        touched = shape[polygon == at]
        shapes[touched] = shapely.difference(shapes[touched], water.geometries[at])
    return shapes
