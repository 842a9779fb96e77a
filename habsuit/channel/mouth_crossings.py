"""Where a mouth line crosses the water from bank to bank."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order, connected_components

from habsuit.planar import TOUCH_M, as_lines, norm, parts_of
from habsuit.units import Bools, Floats, Geometries, Geometry, Ints

_OVERSHOOT_M = 1e-4  # makes sure that a chord cuts the bank, despite rounding


@dataclass(frozen=True)
class Crossing:
    """Chords that together run from one bank to the other, by way of any islands."""

    chords: Geometry
    added_m: float  # where the drawn line stopped short
    rivals: int  # other places where the line crosses water
    has_namesake: bool = False  # one of them was drawn as a line of its own


class Banks:
    """The outline of some water, indexed for many lines. The water must be on its rings' left."""

    def __init__(self, water: Geometry) -> None:
        rings = shapely.get_rings(parts_of(water, 2))
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        joined = ring[1:] == ring[:-1]
        self.water, self.is_island = water, ~shapely.is_ccw(rings)
        self._ring = ring[1:][joined]
        self._segments = shapely.linestrings(np.stack([xy[:-1], xy[1:]], axis=1)[joined])
        self._index = shapely.STRtree(self._segments)

    def snapped(self, line: Geometry) -> Geometry:
        """A line through the corners of the bank that it misses only by a rounding error."""
        corners = shapely.get_coordinates(
            self._segments[self._index.query(line, "dwithin", TOUCH_M)]
        )
        return shapely.snap(line, shapely.multipoints(corners), TOUCH_M) if len(corners) else line

    def ring_at(self, xy: Floats) -> int:
        return int(self._ring[self._index.nearest(shapely.Point(xy))])

    def island_at(self, xy: Floats) -> int | None:
        """The island on whose shore a place is."""
        rings = self._ring[self._index.query(shapely.Point(xy), "dwithin", _OVERSHOOT_M)]
        return next((int(ring) for ring in rings if self.is_island[ring]), None)

    def landfall(
        self, before: Floats, end: Floats, most_m: float, but: int | None = None
    ) -> Floats | None:
        """Where a line's end meets a bank: straight on if that is not far, else at the nearest.

        An end in open water does not turn back to the island ``but``, which the line has just left.
        """
        point = shapely.Point(end)
        if len(self._index.query(point, "dwithin", _OVERSHOOT_M / 10)):
            return end
        near = self._index.query(point, "dwithin", most_m)
        banks = shapely.multilinestrings(self._segments[near[self._ring[near] != but]])
        if banks is None or banks.is_empty:
            return None
        to_bank = shapely.shortest_line(point, banks)
        reach = min(most_m, 3 * to_bank.length) / norm(end - before)
        hits = shapely.LineString([end, end + (end - before) * reach]).intersection(banks)
        if not hits.is_empty:
            to_bank = shapely.shortest_line(point, hits)
        return shapely.get_coordinates(to_bank)[1]


def find_crossing(line: Geometry, banks: Banks, snap_m: float) -> Crossing | None:
    """The crossing of a line that cuts off the most water, if it has any."""
    chords, added = _chords(line, banks, snap_m)
    if not len(chords):
        return None
    rings = np.array([[banks.ring_at(xy) for xy in _tips(chord)] for chord in chords])
    groups = _by_way_of_islands(rings, banks.is_island)
    options = [Crossing(as_lines(chords[at]), added[at].sum(), len(groups) - 1) for at in groups]
    if len(options) == 1:
        return options[0]
    best = max(options, key=lambda option: _area_cut_off(banks.water, option.chords))
    parts = parts_of(line, 1)
    unused = shapely.union_all(parts[~shapely.dwithin(parts, best.chords, TOUCH_M)])
    return replace(best, has_namesake=any(unused.dwithin(o.chords, TOUCH_M) for o in options))


def _tips(line: Geometry) -> Floats:
    return shapely.get_coordinates(line)[[0, -1]]


def _chords(line: Geometry, banks: Banks, snap_m: float) -> tuple[Geometries, Floats]:
    """The stretches of a line in the water that reach two banks, and what each needed adding."""
    drawn = parts_of(banks.snapped(line).intersection(banks.water), 1)
    drawn = drawn[shapely.length(drawn) > _OVERSHOOT_M]
    chords, added = [], []
    for piece in drawn:
        xy = shapely.get_coordinates(piece)
        first, last = banks.island_at(xy[0]), banks.island_at(xy[-1])
        # Past an island, a piece is only the last stretch of a longer crossing.
        whole_m = piece.length if first is last is None else shapely.length(drawn).sum()
        most_m = max(snap_m, whole_m / 2)
        start = banks.landfall(xy[1], xy[0], most_m, but=last)
        end = banks.landfall(xy[-2], xy[-1], most_m, but=first)
        if start is not None and end is not None:
            chord = shapely.remove_repeated_points(shapely.LineString([start, *xy, end]))
            chords.append(chord)
            added.append(chord.length - piece.length)
    return np.array(chords, dtype=object), np.array(added)


def _by_way_of_islands(rings: Ints, is_island: Bools) -> list[list[int]]:
    """Chords, given by the rings at their two ends, in groups that are joined by islands.

    Where a group reaches the mainland, the chords that only cross a bay of an island, or close
    a pocket between two, are left out.
    """
    # The nodes are the islands, and each landfall on the mainland.
    on_island = is_island[rings]
    labels = np.where(on_island, rings, -1 - np.arange(rings.size).reshape(-1, 2))
    nodes = np.unique(labels, return_inverse=True)[1].reshape(-1, 2)
    graph = coo_array((np.ones(len(nodes)), tuple(nodes.T)), (nodes.max() + 1,) * 2).tocsr()
    count, component = connected_components(graph, directed=False)
    chord_between = {frozenset(pair): chord for chord, pair in enumerate(nodes.tolist())}
    groups = []
    for number in range(count):
        is_member = component[nodes] == number
        chords, mainland = np.flatnonzero(is_member[:, 0]).tolist(), nodes[is_member & ~on_island]
        if len(mainland) == 1:
            chords = [chord for chord in chords if not on_island[chord].all()]
        elif len(mainland) == 2:
            previous = breadth_first_order(graph, mainland[0], directed=False)[1]
            chords, node = [], mainland[1]
            while node != mainland[0]:
                chords.append(chord_between[frozenset((node, previous[node]))])
                node = previous[node]
        groups.append(chords)
    return groups


def split(water: Geometry, chords: list[Geometry]) -> Geometries:
    """The pieces into which chords divide the water."""
    knives, corners = [], shapely.get_coordinates(water) @ [1, 1j]
    for chord in parts_of(np.array(chords, dtype=object), 1):
        xy = shapely.get_coordinates(chord)
        onward = xy[[0, -1]] - xy[[1, -2]]
        start, end = xy[[0, -1]] + onward * _OVERSHOOT_M / norm(onward)[:, None]
        # A chord that ends at the very tip of a headland cuts it only by sharing that vertex.
        is_tip = [complex(*xy[at]) in corners for at in (0, -1)]
        xy[0], xy[-1] = xy[0] if is_tip[0] else start, xy[-1] if is_tip[1] else end
        knives.append(shapely.LineString(xy))
    if not knives:
        return parts_of(water, 2)
    noded = shapely.union_all([water.boundary, *knives])
    faces = parts_of(shapely.polygonize(shapely.get_parts(noded)), 2)
    shapely.prepare(water)
    faces = faces[shapely.contains(water, shapely.point_on_surface(faces))]
    return faces[shapely.area(faces) > TOUCH_M**2]


def faces_beside(chords: Geometry, faces: shapely.STRtree) -> list[int]:
    """The pieces of water that some chords border."""
    middles = shapely.line_interpolate_point(parts_of(chords, 1), 0.5, normalized=True)
    chord, face = faces.query(shapely.buffer(middles, _OVERSHOOT_M, quad_segs=1))
    near = faces.geometries[face]
    shapely.prepare(near)
    return np.unique(face[shapely.dwithin(near, middles[chord], _OVERSHOOT_M)]).tolist()


def _area_cut_off(water: Geometry, chords: Geometry) -> float:
    faces = split(water, [chords])
    areas = shapely.area(faces[faces_beside(chords, shapely.STRtree(faces))])
    return float(areas.sum() - areas.max(initial=0))
