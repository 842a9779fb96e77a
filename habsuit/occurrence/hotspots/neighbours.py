"""Which places are neighbours at each of several distances, straight or through water."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely
from scipy import sparse
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from habsuit.occurrence.hotspots.fishnet import ROUNDING_M
from habsuit.planar import TOUCH_M, cross, norm, parts_of
from habsuit.units import Bools, Floats, Geometry, Ints

_DETAIL = 100  # bends in the bank this many times smaller than the band are ignored
_CORNERS_AT_ONCE = 200
MOST_PAIRS = 25_000_000
MOST_PAIRS_IN_WATER = 3_000_000
_PLACES_AT_ONCE = 500


def detours_m(
    xy: Floats, one: Ints, other: Ints, water: Geometry, shortest_m: float, longest_m: float
) -> Floats:
    """For pairs of places, the shortest way through water less the straight line.

    Bands run from ``shortest_m`` to ``longest_m``; a way longer than those is infinite. A place
    ashore, such as the centre of a cell on the bank, starts from the nearest water.
    """
    water = shapely.orient_polygons(shapely.simplify(water, shortest_m / _DETAIL))
    wet = into_water(xy, water)
    limit_m = longest_m + 2 * float(norm(wet - xy).max())
    room = water.buffer(TOUCH_M, join_style="mitre")
    shapely.prepare(room)
    detour = np.zeros(len(one))
    blocked = np.flatnonzero(~_in_sight(room, wet[one], wet[other]))
    if len(blocked):
        one, other = one[blocked], other[blocked]
        way = _ways_round(wet, one, other, water, room, limit_m)
        detour[blocked] = np.maximum(way - norm(wet[one] - wet[other]), 0)
    return detour


def into_water(xy: Floats, water: Geometry) -> Floats:
    shapely.prepare(water)
    ashore = ~shapely.intersects_xy(water, *xy.T)
    moves = shapely.shortest_line(water, shapely.points(xy[ashore]))
    wet = xy.copy()
    wet[ashore] = shapely.get_coordinates(moves)[::2]
    return wet


def _in_sight(room: Geometry, start: Floats, end: Floats) -> Bools:
    seen = (start == end).all(axis=1)
    for at in range(0, len(start), 50_000):
        part = slice(at, at + 50_000)
        lines = shapely.linestrings(np.stack([start[part], end[part]], axis=1))
        seen[part] |= shapely.contains_properly(room, lines)
    return seen


def _headlands(water: Geometry) -> Floats:
    """The corners that jut into the water, each as [before, corner, after]."""
    found = []
    for ring in shapely.get_rings(parts_of(water, 2)):
        xy = shapely.get_coordinates(ring)[:-1]
        before, after = np.roll(xy, 1, axis=0), np.roll(xy, -1, axis=0)
        found.append(np.stack([before, xy, after], axis=1)[cross(xy - before, after - xy) < 0])
    return np.concatenate(found)


def _grazes(headlands: Floats, towards: Floats) -> Bools:
    """Whether a line from a point passes a headland, as a taut string would, or runs into it."""
    corner = headlands[:, 1]
    sides = [cross(towards - corner, headlands[:, end] - corner) for end in (0, 2)]
    return (sides[0] * sides[1] >= 0) | (np.abs(sides).min(axis=0) < 1e-4)


def _ways_round(
    xy: Floats, one: Ints, other: Ints, water: Geometry, room: Geometry, limit_m: float
) -> Floats:
    """The shortest ways between places that cannot see each other. They bend only at headlands."""
    headlands = _headlands(water)
    headlands = headlands[cKDTree(xy).query(headlands[:, 1])[0] <= limit_m]
    count = len(headlands)
    places = np.union1d(one, other)
    nodes = np.concatenate([headlands[:, 1], xy[places]])
    tree, edges = cKDTree(nodes), [np.empty((2, 0), np.intp)]
    for at in range(0, count, _CORNERS_AT_ONCE):
        corners = cKDTree(headlands[at : at + _CORNERS_AT_ONCE, 1])
        near = corners.sparse_distance_matrix(tree, limit_m, output_type="ndarray")
        a, b = near["i"] + at, near["j"]
        taut = (a < b) & _grazes(headlands[a], nodes[b])
        both = taut & (b < count)
        taut[both] = _grazes(headlands[b[both]], nodes[a[both]])
        a, b = a[taut], b[taut]
        edges.append(np.stack([a, b])[:, _in_sight(room, nodes[a], nodes[b])])
    a, b = np.concatenate(edges, axis=1).astype(np.int32)
    graph = sparse.csr_array((norm(nodes[a] - nodes[b]) + 1e-12, (a, b)), shape=(len(nodes),) * 2)

    starts, start = np.unique(count + np.searchsorted(places, one), return_inverse=True)
    end = count + np.searchsorted(places, other)
    way = np.empty(len(one))
    for at in range(0, len(starts), _CORNERS_AT_ONCE):
        reached = dijkstra(
            graph, directed=False, indices=starts[at : at + _CORNERS_AT_ONCE], limit=limit_m
        )
        these = (start >= at) & (start < at + _CORNERS_AT_ONCE)
        way[these] = reached[start[these] - at, end[these]]
    return way


def pairs_within(tree: cKDTree, bands_m: Floats) -> Ints:
    """How many pairs of places lie within each distance."""
    return (tree.count_neighbors(tree, bands_m + ROUNDING_M) - tree.n) // 2


class Links:
    """Pairs of places, in rings: each ring holds the pairs that one more band takes in."""

    def __init__(self, xy: Floats, bands_m: Floats, water: Geometry | None) -> None:
        self.bands_m = np.unique(bands_m)
        self._size = len(xy)
        limits = self.bands_m + ROUNDING_M
        chunks = _pairs(xy, limits[-1])
        if water is not None:
            one, other, distance = map(np.concatenate, zip(*chunks, strict=True))
            distance += detours_m(xy, one, other, water, self.bands_m[0], limits[-1])
            chunks = iter([(one, other, distance)])
        found: list[list[Any]] = [[] for _ in limits]
        for one, other, distance in chunks:
            pairs, ring = np.stack([one, other]).astype(np.int32), np.searchsorted(limits, distance)
            for number, parts in enumerate(found):
                parts.append(pairs[:, ring == number])
        self._rings = []
        while found:
            one, other = np.concatenate(found.pop(0), axis=1)
            shape = self._size, self._size
            self._rings.append(sparse.csr_array((np.ones(len(one)), (one, other)), shape=shape))

    def position(self, band_m: float) -> int:
        return int(np.searchsorted(self.bands_m, band_m))

    def sums(self, values: Floats) -> Iterator[Floats]:
        """For each band in turn, the sum of the values at each place's other neighbours."""
        total = np.zeros(values.shape)
        for ring in self._rings:
            total = total + ring @ values + ring.T @ values
            yield total

    def sum_at(self, position: int, values: Floats) -> Floats:
        return next(total for at, total in enumerate(self.sums(values)) if at == position)

    def matrix(self, position: int) -> sparse.csr_array:
        """Binary weights in which each place is its own neighbour."""
        half = sum(self._rings[1 : position + 1], self._rings[0])
        return (half + half.T + sparse.eye_array(self._size)).tocsr()


def _pairs(xy: Floats, within_m: float) -> Iterator[tuple[Ints, Ints, Floats]]:
    tree = cKDTree(xy)
    for start in range(0, len(xy), _PLACES_AT_ONCE):
        rows = tree.indices[start : start + _PLACES_AT_ONCE]
        near = cKDTree(xy[rows]).sparse_distance_matrix(tree, within_m, output_type="ndarray")
        one = rows[near["i"]]
        once = one < near["j"]
        yield one[once], near["j"][once], near["v"][once]
