"""The water of a study: the open water in the user's layers, or the part of it that they pick."""

from __future__ import annotations

import re
from dataclasses import dataclass

import geopandas as gpd
import pandas as pd
import shapely
from pyproj import CRS

from habsuit.channel.settings import ChannelSettings
from habsuit.crs import metric_crs, warn_of_coarse_shift
from habsuit.errors import InputError, Notes, blame, concerning
from habsuit.inputs.maps import water_classes
from habsuit.inputs.maps.creek_lines import read_creek_lines, with_creeks
from habsuit.inputs.maps.feature_names import NAME, names_of, nhd_names
from habsuit.inputs.maps.layers import moved_to, open_layer, open_layers, read_each, tidy_layer
from habsuit.inputs.maps.marks import read_marks
from habsuit.inputs.maps.water_picking import picked
from habsuit.inputs.source import Input, Layers, as_source, label
from habsuit.inputs.tables.origin import how_to_set
from habsuit.planar import TOUCH_M
from habsuit.units import M2_PER_HA
from habsuit.wording import area, counted, listed

# Shapefiles of a large download are split, as NHDWaterbody_0, NHDWaterbody_1 and so on.
_NHD_POLYGONS = re.compile(r"NHD_?(Waterbody|Area)(_?\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Guides:
    """Optional layers that say which water is meant, and what its parts are called."""

    within: Layers | None = None
    names: Layers | None = None
    creek_lines: Layers | None = None


@dataclass(frozen=True)
class Water:
    """All layers are in the CRS that is measured in, and have a ``name``."""

    outlines: gpd.GeoDataFrame
    map_crs: CRS  # the first layer's own
    lines: gpd.GeoDataFrame  # flowlines, or the user's own creek lines


def read_water(given: Layers, guides: Guides, settings: ChannelSettings, notes: Notes) -> Water:
    """The open water that the settings pick, with any creek lines that have a width."""
    name = label(given, "water")
    polygons = read_each(given, lambda one: _polygons(one, notes), notes)
    is_open = polygons["kind"].isna() | (not settings.open_water_only)
    with blame(name):
        _require_water(polygons, is_open)
    lines = read_creek_lines(guides.creek_lines, given, polygons.crs, notes)
    with concerning("inputs.within"):
        within = (
            None
            if guides.within is None
            else read_marks(guides.within, "within", "polygon", polygons.crs, notes)
        )
    with blame(name):
        outlines = picked(polygons[is_open], lines, within, settings, notes)
        outlines = _measurable(outlines, polygons.crs, notes)
        warn_of_coarse_shift(name, polygons.crs, tuple(polygons.total_bounds), outlines.crs, notes)
        _note_not_open(moved_to(polygons[~is_open], outlines.crs), outlines, name, notes)
        lines = moved_to(lines, outlines.crs)
    limit = None if within is None else moved_to(within, outlines.crs)
    outlines = with_creeks(outlines[["name", "geometry"]], lines, limit, settings, notes)
    return Water(outlines, polygons.crs, lines)


def read_outlines(given: Layers, notes: Notes) -> gpd.GeoDataFrame:
    """Every polygon that ``read_water`` could pick, in a metric CRS."""
    polygons = read_each(given, lambda one: _polygons(one, notes), notes)
    return moved_to(polygons, metric_crs(polygons.crs, tuple(polygons.total_bounds)))


def _polygons(given: Input, notes: Notes) -> gpd.GeoDataFrame:
    """One file's polygons, with ``name``, ``is_lake``, and a ``kind`` if not open water."""
    source, layer = as_source(given), None
    if source is not None and source.layer is None:
        layer = open_layers(source, "water", _NHD_POLYGONS, notes)
    if layer is None:
        layer = open_layer(given, "water", notes, shapes=["polygon"])
    else:
        used = " and ".join(dict.fromkeys(feature.split()[0] for feature in layer.index))
        notes.info(f"{label(given, 'water')}: read as NHD, from {used}.", code="nhd_read")
    if not layer.index.is_unique:
        layer = layer.reset_index(drop=True)
    polygons = tidy_layer(layer, given, "water", ["polygon"], notes, columns=[NAME])
    layer = layer.loc[polygons.index]
    names = pd.Series(names_of(polygons), index=polygons.index, dtype=object)
    is_nhd = water_classes.is_nhd(layer)
    names[is_nhd] = nhd_names(names[is_nhd].tolist())
    kind = water_classes.not_open_water(layer)
    _note_wetland_words(layer[kind.isna()], label(given, "water"), notes)
    return polygons.assign(
        name=names,
        kind=kind,
        is_lake=water_classes.is_lake(layer),
    )


def _note_wetland_words(water: pd.DataFrame, name: str, notes: Notes) -> None:
    """Query polygons that count as water, though a map of unknown make calls them wetland."""
    if found := water_classes.called_wetland(water):
        heading, cells = found
        words = list(cells.unique())
        notes.warn(
            f"{name}: {counted(len(cells), 'polygon')} with {listed(map(repr, words))} in "
            f"{heading!r} counted as open water. To leave such polygons out, "
            f"{how_to_set('where_not', words[0], heading)}.",
            code="wetland_counted",
            about="inputs.water",
        )


def _require_water(polygons: gpd.GeoDataFrame, is_open: pd.Series) -> None:
    has_area = shapely.area(polygons.geometry.to_numpy()) > 0
    if not has_area.any():
        raise InputError("it has no polygons. Check that it is the right file.", code="no_polygons")
    if not (has_area & is_open).any():
        raise InputError(
            f"none of it is classed as open water ({', '.join(polygons['kind'].dropna().unique())})"
            ". To use it all the same, set open_water_only = false, or add --keep-wetland.",
            code="no_open_water",
        )


def _measurable(outlines: gpd.GeoDataFrame, map_crs: CRS, notes: Notes) -> gpd.GeoDataFrame:
    crs = metric_crs(outlines.crs, tuple(outlines.total_bounds))
    if crs != map_crs:
        notes.info(
            f"The maps were reprojected from {map_crs.name} to {crs.name} for measuring.",
            code="reprojected",
        )
    return moved_to(outlines, crs)


def _note_not_open(
    others: gpd.GeoDataFrame, outlines: gpd.GeoDataFrame, name: str, notes: Notes
) -> None:
    """Report what is not open water. Only what adjoins the water could change its hectares."""
    if others.empty:
        return
    kinds = (others.area / M2_PER_HA).groupby(others["kind"].to_numpy()).sum()
    parts = [f"{kind} {area(ha)} ha" for kind, ha in kinds.sort_values(ascending=False).items()]
    adjoins = outlines.sindex.query(others.geometry, "dwithin", distance=TOUCH_M).size
    (notes.warn if adjoins else notes.info)(
        f"{name}: left out {counted(len(others), 'polygon')} not classed as open water "
        f"({'; '.join(parts)}). To count them, set open_water_only = false, or add --keep-wetland.",
        code="not_open_water",
        about="channel.open_water_only",
    )
