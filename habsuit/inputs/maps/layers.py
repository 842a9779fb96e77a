"""GIS layers: opened, checked, repaired and reprojected."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS
from pyproj.exceptions import CRSError, ProjError

from habsuit.crs import warn_of_coarse_shift
from habsuit.errors import InputError, Notes, Problems, blame
from habsuit.inputs.maps.formats import SHAPES, open_map, open_maps
from habsuit.inputs.maps.formats import Shape as Shape
from habsuit.inputs.source import Input, Layers, Source, as_source, each_input, label
from habsuit.inputs.tables.columns import Column, take_columns
from habsuit.inputs.tables.origin import remember
from habsuit.inputs.tables.reader import selected
from habsuit.planar import as_area, parts_of, repaired
from habsuit.wording import counted, listed

_STATE_IT = 'Assign one in QGIS, or state it: --crs, or crs = "EPSG:…" in the study file.'


def read_layer(
    given: Layers,
    role: str,
    shape: Shape,
    notes: Notes,
    *,
    columns: Sequence[Column] = (),
    crs: CRS | None = None,
) -> gpd.GeoDataFrame:
    """The wanted columns and valid 2D geometries of a layer, in ``crs`` if one is given."""

    def read(one: Input) -> gpd.GeoDataFrame:
        layer = open_layer(one, role, notes, shapes=[shape])
        return tidy_layer(layer, one, role, [shape], notes, columns=columns, crs=crs)

    return read_each(given, read, notes)


def read_each(
    given: Layers, read: Callable[[Input], gpd.GeoDataFrame], notes: Notes
) -> gpd.GeoDataFrame:
    """The layers of an input as one, in the CRS of the first."""
    problems, layers = Problems(), list[gpd.GeoDataFrame]()
    for one in each_input(given):
        with problems.gather():
            layer = read(one)
            name, crs = label(one, "a layer"), (layers[0] if layers else layer).crs
            with blame(name):
                layers.append(moved_to(layer, crs))
            warn_of_coarse_shift(name, layer.crs, tuple(layer.total_bounds), crs, notes)
    problems.raise_any()
    return layers[0] if len(layers) == 1 else pd.concat(layers)


def moved_to(layer: gpd.GeoDataFrame, crs: CRS) -> gpd.GeoDataFrame:
    """A valid layer in another CRS."""
    if layer.crs == crs:
        return layer
    shapes = reproject(layer.geometry, crs).to_numpy().copy()
    broken = ~shapely.is_valid(shapes)  # rings that touched may now cross by a rounding error
    shapes[broken] = repaired(shapes[broken])
    return layer.set_geometry(gpd.GeoSeries(shapes, crs=crs).array)


def tidy_layer(
    layer: gpd.GeoDataFrame,
    given: Input,
    role: str,
    shapes: Sequence[Shape],
    notes: Notes,
    *,
    columns: Sequence[Column] = (),
    crs: CRS | None = None,
) -> gpd.GeoDataFrame:
    """What ``read_layer`` makes of a layer that is already open, and may have several shapes."""
    source, name, problems = as_source(given), label(given, role), Problems()
    with blame(name):
        layer = _with_shapes(_without_empties(layer, name, notes), role, shapes, name, notes)
        with problems.gather():
            attributes = layer.drop(columns=layer.geometry.name)
            table = take_columns(attributes, columns, source.columns if source else None)
        with problems.gather():
            geometry = layer.geometry.force_2d()
            geometry = _valid(reproject(geometry, crs or geometry.crs), name, notes)
            warn_of_coarse_shift(name, layer.crs, tuple(layer.total_bounds), geometry.crs, notes)
        problems.raise_any()
    return gpd.GeoDataFrame(table, geometry=geometry.array)


def open_layer(
    given: Input, role: str, notes: Notes, *, shapes: Sequence[Shape] = ()
) -> gpd.GeoDataFrame:
    """A whole layer as it stands, with a CRS. A file's features are indexed by their ids.

    In a file of several layers, ``shapes`` help to find the one that is meant.
    """
    source, name = as_source(given), label(given, role)
    if source is not None:
        source.existing()
    with blame(name):
        layer = given if source is None else open_map(source, role, shapes, notes)
        if not isinstance(layer, gpd.GeoDataFrame) or layer.active_geometry_name is None:
            raise InputError(
                "it is a table without geometry. Give a map layer.", code="no_geometry"
            )
        layer = _with_crs(layer, source, notes)
    if source is not None:
        layer = selected(layer, source, name, notes)
    return remember(layer, name, source, notes)


def open_layers(
    source: Source, role: str, names: re.Pattern[str], notes: Notes
) -> gpd.GeoDataFrame | None:
    """What ``open_layer`` gives, for all of a file's layers with names of a pattern, if any."""
    name = label(source, role)
    source.existing()
    with blame(name):
        layers = [
            _with_crs(one, source, notes)
            for one in open_maps(source, role, names, notes)
            if len(one)
        ]
        if not layers:
            return None
        crs = layers[0].crs
        layer = pd.concat(one.set_geometry(reproject(one.geometry, crs)) for one in layers)
    return remember(selected(layer, source, name, notes), name, source, notes)


def parse_crs(text: str) -> CRS:
    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        crs = None
    if crs is None or not (crs.is_projected or crs.is_geographic):
        raise InputError(
            f"{text!r} is not a known CRS. Give a code such as EPSG:26918.", code="unknown_crs"
        )
    return crs


def reproject(geometry: gpd.GeoSeries, crs: CRS) -> gpd.GeoSeries:
    try:
        moved = geometry.to_crs(crs)
    except ProjError:
        raise InputError(
            f"its coordinate system ({geometry.crs.name}) cannot be converted. {_STATE_IT}",
            code="crs_not_convertible",
        ) from None
    xy, feature = shapely.get_coordinates(moved.to_numpy(), return_index=True)
    if len(lost := np.unique(feature[~np.isfinite(xy).all(axis=1)])):
        raise InputError(
            f"the coordinates of row {listed(geometry.index[lost])} are impossible in its "
            f"coordinate system ({geometry.crs.name}), or on the far side of the world. Correct "
            "them, or assign the system it was really drawn in.",
            code="impossible_coordinates",
        )
    return moved


def _with_crs(layer: gpd.GeoDataFrame, source: Source | None, notes: Notes) -> gpd.GeoDataFrame:
    stated = layer.crs if layer.crs and layer.crs.geodetic_crs else None
    if stated and "undefined" in stated.name.lower():
        stated = None
    if source is None:
        if stated is None:
            raise InputError(
                "it has no coordinate system (CRS), so it cannot be measured. Call set_crs() on "
                "it.",
                code="no_crs",
            )
        return layer
    name, bounds = source.path.name, layer.total_bounds
    # GeoJSON is taken to be in degrees even when a program has written metres into it.
    if stated and not (source.crs and stated.is_geographic and np.abs(bounds[:2]).min() > 360):
        return layer
    if source.crs:
        notes.info(f"{name} states no CRS, so {source.crs} was used, as set.", code="crs_as_set")
        return layer.set_crs(parse_crs(source.crs), allow_override=True)
    size = bounds[2:] - bounds[:2]
    if (np.abs(bounds) <= [180, 90, 180, 90]).all() and size.max() < 5 < np.abs(bounds).max():
        notes.warn(
            f"{name} states no CRS. Its coordinates can only be degrees, so WGS 84 was assumed. If "
            "it is an old map, in NAD27 say, set its crs.",
            code="crs_assumed",
        )
        return layer.set_crs(4326, allow_override=True)
    cause = " (a Shapefile keeps it in the .prj file)" if name.lower().endswith(".shp") else ""
    raise InputError(
        f"it has no coordinate system (CRS), so it cannot be measured{cause}. {_STATE_IT}",
        code="no_crs",
    )


def _without_empties(layer: gpd.GeoDataFrame, name: str, notes: Notes) -> gpd.GeoDataFrame:
    shapes = layer.geometry.to_numpy()
    empty = shapely.get_num_coordinates(shapes) == 0
    empty |= (shapely.get_dimensions(shapes) == 1) & (shapely.length(shapes) == 0)
    if empty.any():
        notes.warn(
            f"{name}: left out {counted(int(empty.sum()), 'feature')} with no geometry or no "
            f"length (id {listed(layer.index[empty])}).",
            code="empty_features",
        )
    return layer[~empty]


def _with_shapes(
    layer: gpd.GeoDataFrame, role: str, shapes: Sequence[Shape], name: str, notes: Notes
) -> gpd.GeoDataFrame:
    """Only the wanted shapes: Google Earth keeps pins, paths and polygons together."""
    found = np.array(SHAPES)[shapely.get_dimensions(layer.geometry.to_numpy())]
    wrong = ~np.isin(found, shapes)
    if wrong.any():
        others = f"{' and '.join(f'{shape}s' for shape in np.unique(found[wrong]))}"
        features = f"(feature {listed(layer.index[wrong])})"
        if wrong.all():
            raise InputError(
                f"the {role} layer needs {shapes[0]}s, but has {others} {features}. Check that it "
                "is the right file.",
                code="wrong_geometry",
            )
        notes.warn(
            f"{name}: left out its {others} {features}, as {shapes[0]}s are needed.",
            code="other_shapes_left_out",
        )
    return layer[~wrong]


def _valid(geometry: gpd.GeoSeries, name: str, notes: Notes) -> gpd.GeoSeries:
    shapes = geometry.to_numpy().copy()
    dimensions = shapely.get_dimensions(shapes)
    broken = (dimensions == 2) & ~shapely.is_valid(shapes)
    for at in np.flatnonzero(broken | ((dimensions == 2) & (shapely.get_type_id(shapes) == 7))):
        shapes[at] = as_area(repaired(as_area(shapes[at])))
    if broken.any():
        notes.warn(
            f"{name}: repaired {counted(int(broken.sum()), 'invalid polygon')} "
            f"(feature {listed(geometry.index[broken])}).",
            code="geometry_repaired",
        )
    is_plain = shapely.get_type_id(shapes) == shapely.GeometryType.LINESTRING
    shapes[is_plain] = shapely.remove_repeated_points(shapes[is_plain])
    for at in np.flatnonzero((dimensions == 1) & ~is_plain):
        parts = parts_of(shapes[at], 1)
        parts = shapely.remove_repeated_points(parts[shapely.length(parts) > 0])
        shapes[at] = parts[0] if len(parts) == 1 else shapely.multilinestrings(parts)
    return gpd.GeoSeries(shapes, index=geometry.index, crs=geometry.crs)
