"""Habitat as square cells, one tile at a time and only where there is water."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray
from rasterio import Affine

from habsuit.errors import InputError
from habsuit.habitat.suitability import Habitat
from habsuit.planar import parts_of, segments_of
from habsuit.units import Floats, Geometry, Ints

LAND = 255  # above any sum of the criteria's bits
TILE = 512  # cells a side, as is usual in a tiled GeoTIFF
MOST_CELLS = 200_000_000_000  # in a tributary's bounding box
_WET = 128  # the bit that no criterion has
_VALUES = 256  # that a cell can hold
_BATCH = 10_000  # edges at a time

_Cells: TypeAlias = NDArray[np.uint8]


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


def habitat_tiles(habitat: Habitat, grid: Grid) -> Iterator[tuple[int, int, _Cells]]:
    """The row, column and cells of each wet tile: the bits of the criteria met at their centres.

    Along a row of cells, each crossing of an area's outline turns that area's bit on or off.
    """
    areas = habitat.water, *habitat.by_criterion.values()
    bits, transform = (_WET, *criterion_bits(habitat).values()), grid.transform
    edges, bit = _edges(areas, bits)
    edges -= transform.c, transform.f
    edges /= transform.a, transform.e
    edges -= 0.5  # so that whole numbers are the centres of cells
    first, stop = np.sort(np.ceil(edges[..., 1]).astype(np.int32), axis=1).T
    for top in range(0, grid.height, TILE):
        height = min(TILE, grid.height - top)
        near = np.flatnonzero((first < top + height) & (stop > top))
        turns = []
        for some in np.split(near, range(_BATCH, len(near), _BATCH)):
            rows = (np.clip(limit[some], top, top + height) for limit in (first, stop))
            edge, row, column = _crossings(edges[some], *rows)
            turns.append((column * TILE + row - top) * _VALUES + bit[some][edge])
        for left, cells in _swept(np.concatenate(turns), height, grid.width):
            yield top, left, cells


def _edges(areas: Sequence[Geometry], bits: Sequence[int]) -> tuple[Floats, _Cells]:
    """The segments of some areas' outlines, and the bit of each."""
    outlines = [segments_of(shapely.boundary(parts_of(area, 2))) for area in areas]
    counts = [len(one) for one in outlines]
    return np.concatenate(outlines), np.repeat(np.array(bits, np.uint8), counts)


def _crossings(edges: Floats, first: Ints, stop: Ints) -> tuple[Ints, Ints, Ints]:
    """Where each edge crosses its rows: the edge, the row and the first column beyond."""
    count = stop - first
    edge = np.repeat(np.arange(len(edges)), count)
    row = np.arange(len(edge)) - np.repeat(np.cumsum(count) - stop, count)
    (x, y), (dx, dy) = edges[edge, 0].T, (edges[:, 1] - edges[:, 0])[edge].T
    return edge, row, (np.floor(x + (row - y) / dy * dx).astype(np.intp) + 1).clip(0)


def _swept(packed: Ints, height: int, width: int) -> Iterator[tuple[int, _Cells]]:
    """The first column and the cells of each wet tile in a strip, from the bits turned in it.

    Each turn's column, row and bit are packed into one number, which sorts fast and in place.
    """
    packed.sort()
    state, start = np.zeros(height, np.uint8), 0
    for left in range(0, width, TILE):
        size = min(TILE, width - left)
        stop = int(np.searchsorted(packed, (left + size) * TILE * _VALUES))
        if stop == start and not state.any():
            continue
        column, row = np.divmod(packed[start:stop] // _VALUES, TILE)
        bit = (packed[start:stop] % _VALUES).astype(np.uint8)
        # Row after row, the cells are runs of one value, which end at each turn.
        at = np.concatenate([np.arange(height) * size, row * size + column - left])
        after = state.copy()
        np.bitwise_xor.at(after, row, bit)
        turns = np.concatenate([state ^ np.append(np.uint8(0), after[:-1]), bit])
        order = np.argsort(at)
        values = np.bitwise_xor.accumulate(turns[order])
        values = np.where(values & _WET, values ^ _WET, np.uint8(LAND))
        cells = np.repeat(values, np.diff(at[order], append=height * size))
        yield left, cells.reshape(height, size)
        state, start = after, stop
