"""Square cells laid over points, at a scale set by how far apart the points lie."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import cKDTree

from habsuit.errors import InputError
from habsuit.occurrence.lattice import cells_touching, points_in_cells
from habsuit.units import M2_PER_HA, Bools, Floats, Geometries, Geometry, Ints

ROUNDING_M = 1e-6  # distances that differ by less are the same distance
MOST_CELLS = 1_000_000
_PROBES = 4  # along a cell's side, to find how much of it was surveyed


def nearest_distances(xy: Floats, outlier_sd: float) -> tuple[Floats, Bools]:
    """The nearest-neighbour distances of distinct places, and which points are outliers.

    The distances leave the outliers out. They are empty if all points share one place.
    """
    places, place = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
    if len(places) < 2:
        return np.empty(0), np.zeros(len(xy), bool)
    distinct = np.stack([places.real, places.imag], axis=1)
    distance = cKDTree(distinct).query(distinct, k=[2])[0][:, 0]
    far = distance - distance.mean() >= max(outlier_sd * distance.std(), ROUNDING_M)
    return distance[~far], far[place]


def cell_side_m(distances: Floats) -> float:
    """The cell size that suits some nearest-neighbour distances.

    With A their mean and M their median, it is max(A, M) × max(2, max(A, M) / min(A, M)), after the
    optimised hot-spot analysis of ArcGIS.

    >>> cell_side_m(np.array([4.0, 4.0, 7.0])), cell_side_m(np.array([1.0, 1.0, 10.0]))
    (10.0, 16.0)
    """
    low, high = sorted((float(distances.mean()), float(np.median(distances))))
    return high * max(2.0, high / low)


def standard_distance_m(xy: Floats) -> float:
    """How far points lie from their centre.

    It is √(var x + var y).
    """
    return float(np.sqrt(xy.var(axis=0).sum()))


@dataclass(frozen=True)
class Fishnet:
    origin: Floats
    side_m: float
    index: Ints  # the column and row of each cell
    cell_of: Ints  # for each point
    surveyed: Floats | None  # the share of each cell, where empty cells are kept

    @classmethod
    def over(cls, xy: Floats, side_m: float, area: Geometry | None) -> Fishnet:
        """The cells that hold a point or, given an area, some of that area."""
        origin = xy.min(axis=0) if area is None else np.array(area.bounds[:2])
        held = np.floor((xy - origin) / side_m + 1e-9).astype(np.intp)
        wet = held[:0] if area is None else _cells_of(area, origin, side_m)
        both = np.concatenate([held, wet])
        keys, cell = np.unique(both[:, 0] + 1j * both[:, 1], return_inverse=True)
        index = np.stack([keys.real, keys.imag], axis=1).astype(np.intp)
        surveyed = None
        if area is not None:
            surveyed = np.maximum(_shares(area, origin, side_m, index), 0.5 / _PROBES**2)
        return cls(origin, side_m, index, cell[: len(xy)], surveyed)

    @property
    def centres(self) -> Floats:
        return self.origin + (self.index + 0.5) * self.side_m

    def total(self, values: Floats) -> Floats:
        """The sum of the points' values in each cell."""
        return np.bincount(self.cell_of, values, len(self.index)).astype(float)

    def squares(self) -> Geometries:
        low, high = (self.origin + (self.index + step) * self.side_m for step in (0, 1))
        return shapely.box(*low.T, *high.T)


def _cells_of(area: Geometry, origin: Floats, side_m: float) -> Ints:
    if area.area / side_m**2 > MOST_CELLS:
        raise InputError(
            f"Cells of {side_m:.3g} m over {area.area / M2_PER_HA:,.0f} ha would number more than "
            f"{MOST_CELLS:,}. Set a larger cell size.",
            code="too_large",
            about="occurrence.hot_spots.cell_size_m",
        )
    index = cells_touching(area, origin, side_m)
    return index[_shares(area, origin, side_m, index) > 0]


def _shares(area: Geometry, origin: Floats, side_m: float, index: Ints) -> Floats:
    shapely.prepare(area)
    inside = np.zeros(len(index))
    for probes in points_in_cells(origin + index * side_m, side_m, _PROBES):
        inside += shapely.contains_xy(area, *probes.T)
    return inside / _PROBES**2
