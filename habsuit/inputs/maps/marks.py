"""Layers that mark places on the water: shapes, or points, which may come as a table."""

from __future__ import annotations

from collections.abc import Sequence

import geopandas as gpd
from pyproj import CRS

from habsuit.errors import Notes
from habsuit.inputs.maps.formats import Shape
from habsuit.inputs.maps.layers import open_layer, read_each, tidy_layer
from habsuit.inputs.maps.points import is_table, open_points
from habsuit.inputs.source import Input, Layers
from habsuit.inputs.tables.columns import Column


def read_marks(
    given: Layers,
    role: str,
    shape: Shape,
    crs: CRS | None,
    notes: Notes,
    *,
    columns: Sequence[Column] = (),
    map_crs: CRS | None = None,
) -> gpd.GeoDataFrame:
    """Features of one shape, or points, in ``crs``. A table's x and y are in ``map_crs``."""
    shapes: list[Shape] = [shape, "point"]

    def read(one: Input) -> gpd.GeoDataFrame:
        if is_table(one):
            layer = open_points(one, role, notes, map_crs=map_crs or crs, crs=crs)
        else:
            layer = open_layer(one, role, notes, shapes=shapes)
        return tidy_layer(layer, one, role, shapes, notes, columns=columns, crs=crs)

    return read_each(given, read, notes)
