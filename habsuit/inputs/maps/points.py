"""Points, from a GIS layer or from a table with coordinates."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from habsuit.crs import warn_of_coarse_shift
from habsuit.errors import InputError, Notes, Problems, blame
from habsuit.inputs.maps.coordinate_slips import in_area, mended
from habsuit.inputs.maps.formats import TABLES
from habsuit.inputs.maps.layers import open_layer, parse_crs, reproject
from habsuit.inputs.source import Input, Source, as_source, label
from habsuit.inputs.tables.catalogue import LATITUDE, LONGITUDE, POSITION, X, Y
from habsuit.inputs.tables.choices import accounted
from habsuit.inputs.tables.columns import Column, candidates, take_columns
from habsuit.inputs.tables.headings import key
from habsuit.inputs.tables.origin import origin_of
from habsuit.inputs.tables.reader import note_repeats, read_cells
from habsuit.units import Floats
from habsuit.wording import listed

_DEGREES = (replace(LONGITUDE, required=True), replace(LATITUDE, required=True))
_PLANE = (replace(X, required=True), replace(Y, required=True))
_PARTS = (("deg", "degrees", "d"), ("min", "minutes", "m"), ("sec", "seconds", "s"))


def open_points(
    given: Input,
    role: str,
    notes: Notes,
    *,
    map_crs: CRS | None = None,
    crs: CRS | None = None,
    columns: Sequence[Column] = (),
    cells: pd.DataFrame | None = None,
) -> gpd.GeoDataFrame:
    """Every row and column of a set of points, in its own CRS. A row may lack its point.

    Plain x and y with no stated CRS are taken to be in ``map_crs``, the water layer's. That, or
    the ``crs`` in which they will be measured, shows where swapped or unsigned points belong.
    A table that is open already is passed as ``cells``.
    """
    source, name = as_source(given), label(given, role)
    if is_table(given):
        wanted = [*columns, *POSITION]
        table = read_cells(given, role, notes, columns=wanted) if cells is None else cells
        with blame(name):
            xy, own = _coordinates(table, source, map_crs, name, notes)
        heading = "geometry"
    else:
        table = accounted(open_layer(given, role, notes, shapes=["point"]), given, role, notes)
        xy, own, heading = _single_points(table, name), table.crs, table.geometry.name
    with blame(name):
        fixed = mended(xy, own, crs or map_crs, table.index, name, notes)
    points = shapely.points(fixed)
    if not is_table(given):  # a sounding may keep its depth as Z
        same = (fixed == xy).all(axis=1) & (table.geom_type == "Point").to_numpy()
        points[same] = table.geometry.to_numpy()[same]
    points[np.isnan(fixed).any(axis=1)] = None
    layer = gpd.GeoDataFrame(table.drop(columns=heading, errors="ignore"), geometry=points, crs=own)
    layer.attrs = table.attrs
    return layer


def read_points(
    given: Input,
    role: str,
    columns: Sequence[Column],
    notes: Notes,
    *,
    crs: CRS,
    map_crs: CRS | None = None,
) -> gpd.GeoDataFrame:
    """The wanted columns of a set of points, parsed, with the points in ``crs``."""
    return read_points_with(
        lambda cells: take_columns(cells, columns), given, role, columns, notes, crs, map_crs
    )


def read_points_with(
    read: Callable[[pd.DataFrame], pd.DataFrame],
    given: Input,
    role: str,
    columns: Sequence[Column],
    notes: Notes,
    crs: CRS,
    map_crs: CRS | None,
) -> gpd.GeoDataFrame:
    """What ``read`` makes of the cells of a set of points, row for row, with the points."""
    name, problems = label(given, role), Problems()
    try:
        layer = open_points(given, role, notes, map_crs=map_crs, crs=crs, columns=columns)
    except InputError as error:
        if not is_table(given):
            raise
        layer, problems.found = None, list(error.problems)
    with problems.gather():  # bad coordinates must not hide what is wrong in the other columns
        if layer is None:
            cells = read_cells(given, role, notes, columns=columns)
        else:
            cells = layer.drop(columns=layer.geometry.name)
        with blame(name):
            table = read(cells)
    if layer is not None:
        with problems.gather(), blame(name):
            points = reproject(layer.geometry.force_2d(), crs)
            warn_of_coarse_shift(name, layer.crs, tuple(layer.total_bounds), crs, notes)
    problems.raise_any()
    note_repeats(cells.assign(_place=shapely.to_wkb(points.to_numpy(), hex=True)), name, notes)
    return gpd.GeoDataFrame(table, geometry=points.array)


def is_table(given: Input) -> bool:
    """Whether an input is a table, rather than a map layer."""
    source = as_source(given)
    return source.path.suffix.lower() in TABLES if source else not hasattr(given, "crs")


def has_coordinates(cells: pd.DataFrame) -> bool:
    """Whether a table has columns that are headed as coordinates."""
    mapping = origin_of(cells).mapping
    return any(
        all(candidates(cells, column, mapping) for column in pair) for pair in (_DEGREES, _PLANE)
    ) or all(_angle_in_parts(cells, column) is not None for column in _DEGREES)


def _single_points(layer: gpd.GeoDataFrame, name: str) -> Floats:
    shapes = layer.geometry.to_numpy()
    if (several := shapely.get_num_coordinates(shapes) > 1).any():
        raise InputError(
            f"{name}: feature {listed(layer.index[several])} is not a single point. "
            "Check that it is the right file.",
            code="wrong_geometry",
        )
    xy = np.full((len(shapes), 2), np.nan)
    found, feature = shapely.get_coordinates(shapes, return_index=True)
    xy[feature] = found
    return xy


def _coordinates(
    cells: pd.DataFrame, source: Source | None, map_crs: CRS | None, name: str, notes: Notes
) -> tuple[Floats, CRS]:
    mapping = origin_of(cells).mapping
    stated = parse_crs(source.crs) if source and source.crs else None
    xy, in_degrees = _from_columns(cells, mapping, stated)
    sizes = np.abs(xy[np.isfinite(xy).all(axis=1)])
    large = bool(len(sizes) and np.median(sizes) > 20_000)
    if stated and (stated.is_geographic or large or not in_degrees):
        if stated.is_geographic or not in_area(xy, stated):
            return xy, stated
    elif in_degrees:
        return xy, CRS(4326)
    if (known := stated or map_crs) is None:
        raise InputError(
            "its x and y have no CRS. State it, as in --crs EPSG:26918.",
            code="coordinates_without_crs",
        )
    if in_area(xy, known):
        notes.info(
            f"{name}: x and y can only be longitude and latitude, and were read as such.",
            code="read_as_degrees",
        )
        return xy, CRS(4326)
    notes.warn(
        f"{name}: x and y were assumed to be in the water's CRS, {known.name}.", code="crs_assumed"
    )
    return xy, known


def _from_columns(
    cells: pd.DataFrame, mapping: Mapping[str, str], stated: CRS | None
) -> tuple[Floats, bool]:
    """The coordinates in a table, and whether they are headed as longitude and latitude."""
    if "x" not in mapping and "latitude" not in mapping:
        parts = [_angle_in_parts(cells, column) for column in _DEGREES]
        if parts[0] is not None and parts[1] is not None:
            return np.stack([parts[0], parts[1]], axis=1), True
    for pair in (_PLANE, _DEGREES) if "x" in mapping else (_DEGREES, _PLANE):
        if all(candidates(cells, column, mapping) or column.name in mapping for column in pair):
            if pair is _PLANE and stated and stated.is_geographic:
                pair = (replace(pair[0], kind="degrees"), replace(pair[1], kind="degrees"))
            xy = take_columns(cells, pair, mapping).to_numpy(float)
            return xy, pair is _DEGREES
    raise InputError(
        f"it has no coordinates; its columns are {listed(map(repr, cells.columns), 15)}. "
        "Head them latitude and longitude, or x and y. If they are in a table of stations, add "
        'join = { path = "stations.csv", on = "station" } to it in the study file.',
        code="no_coordinates",
    )


def _angle_in_parts(cells: pd.DataFrame, column: Column) -> Floats | None:
    """An angle whose degrees, minutes and perhaps seconds have a column each."""
    stems, found = (column.name, *column.aliases), list[Column]()
    for endings in _PARTS:
        keys = [stem + ending for ending in (*endings, *([] if found else [""])) for stem in stems]
        headings = [heading for wanted in keys for heading in cells if key(heading) == wanted]
        if not headings:
            break
        found.append(Column(str(headings[0]), "degrees", blanks=True))
    if len(found) < 2:
        return None
    whole, *small = take_columns(cells, found, {c.name: c.name for c in found}).to_numpy(float).T
    if (whole[np.isfinite(whole)] % 1).any():
        return None  # decimal degrees, beside a minimum or a copy in minutes
    if (wrong := ((np.array(small) < 0) | (np.array(small) >= 60)).any(axis=0)).any():
        raise InputError(
            f"the minutes and seconds of {column.name} should be from 0 to 60. Correct row "
            f"{listed(cells.index[wrong])}.",
            code="impossible_coordinates",
        )
    return np.copysign(np.abs(whole) + sum(v / 60**n for n, v in enumerate(small, 1)), whole)
