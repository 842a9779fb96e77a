"""Habitat as square cells, one tile at a time and only where there is water."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio import Affine
from rasterio.features import rasterize

from habsuit.errors import InputError
from habsuit.habitat.suitability import Habitat
from habsuit.planar import parts_of
from habsuit.units import Geometries, Geometry

LAND = 255  # above any sum of the criteria's bits
TILE = 512  # cells a side, as is usual in a tiled GeoTIFF
MOST_CELLS = 200_000_000_000  # in a tributary's bounding box


@dataclass(frozen=True)
class Grid:
    """Cells aligned on multiples of their size, so that all tributaries' grids agree."""

    transform: Affine
    width: int
    height: int

    @classmethod
    def over(cls, water: Geometry, cell_size_m: float) -> Grid:
        west, south, east, north = (edge / cell_size_m for edge in water.bounds)
        left, top = math.floor(west), math.ceil(north)
        width, height = max(math.ceil(east) - left, 1), max(top - math.floor(south), 1)
        if width * height > MOST_CELLS:
            raise InputError(
                f"A cell size of {cell_size_m:g} m needs {width * height:,} cells for one "
                f"tributary, and the limit is {MOST_CELLS:,}. Use larger cells.",
                code="too_large",
                about="output.cell_size_m",
            )
        transform = Affine(cell_size_m, 0, left * cell_size_m, 0, -cell_size_m, top * cell_size_m)
        return cls(transform, width, height)


def criterion_bits(habitat: Habitat) -> dict[str, int]:
    return {name: 1 << number for number, name in enumerate(habitat.by_criterion)}


def habitat_tiles(habitat: Habitat, grid: Grid) -> Iterator[tuple[int, int, NDArray[np.uint8]]]:
    """The row, column and cells of each wet tile: the bits of the criteria met at their centres."""
    shapes = np.array([habitat.water, *habitat.by_criterion.values()], dtype=object)
    bits = list(criterion_bits(habitat).values())
    for row, column, clipped in _wet_tiles(shapes, grid, 0, 0, grid.height, grid.width):
        size = min(TILE, grid.height - row), min(TILE, grid.width - column)
        corner = _corner(grid, row, column)
        transform = Affine(grid.transform.a, 0, corner[0], 0, grid.transform.e, corner[1])
        wet, *meets = (_burn(shape, size, transform) for shape in clipped)
        cells = np.zeros(size, np.uint8)
        for bit, mask in zip(bits, meets, strict=True):
            cells |= mask * np.uint8(bit)
        yield row, column, np.where(wet, cells, np.uint8(LAND))


def _corner(grid: Grid, row: float, column: float) -> tuple[float, float]:
    transform = grid.transform
    return transform.c + column * transform.a, transform.f + row * transform.e


def _wet_tiles(
    shapes: Geometries, grid: Grid, row: int, column: int, height: int, width: int
) -> Iterator[tuple[int, int, Geometries]]:
    """Halve a window down to tiles, clipping as it goes, so that land costs nothing."""
    west, north = _corner(grid, row - 1, column - 1)
    east, south = _corner(grid, row + height + 1, column + width + 1)
    shapes = shapely.clip_by_rect(shapes, west, south, east, north)
    if shapes[0].is_empty:
        return
    if max(height, width) <= TILE:
        yield row, column, shapes
        return
    half = math.ceil(max(height, width) / TILE / 2) * TILE
    if height > width:
        yield from _wet_tiles(shapes, grid, row, column, half, width)
        yield from _wet_tiles(shapes, grid, row + half, column, height - half, width)
    else:
        yield from _wet_tiles(shapes, grid, row, column, height, half)
        yield from _wet_tiles(shapes, grid, row, column + half, height, width - half)


def _burn(shape: Geometry, size: tuple[int, int], transform: Affine) -> NDArray[np.uint8]:
    # Lists of coordinates are several times quicker to make than shapely's own GeoJSON.
    polygons = [
        {
            "type": "Polygon",
            "coordinates": [shapely.get_coordinates(r).tolist() for r in shapely.get_rings(part)],
        }
        for part in parts_of(shape, 2)
    ]
    if not polygons:
        return np.zeros(size, np.uint8)
    return rasterize(polygons, size, transform=transform, dtype=np.uint8)
