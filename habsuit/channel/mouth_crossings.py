"""Where a mouth line crosses the water from bank to bank."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from habsuit.planar import TOUCH_M, as_lines, norm, parts_of
from habsuit.units import Floats, Geometries, Geometry

_OVERSHOOT_M = 1e-4  # makes sure that a chord cuts the bank, despite rounding


@dataclass(frozen=True)
class Crossing:
    """Chords that together run from one bank to the other, by way of any islands."""

    chords: Geometry
    added_m: float  # where the drawn line stopped short
    rivals: int  # other places where the line crosses water
    has_namesake: bool = False  # one of them was drawn as a line of its own


def find_crossing(line: Geometry, water: Geometry, snap_m: float) -> Crossing | None:
    """The crossing of a line that cuts off the most water, if it has any."""
    drawn = parts_of(line.intersection(water), 1)
    if not len(drawn):
        return None
    rings = shapely.get_rings(parts_of(water, 2))
    is_island = ~shapely.is_ccw(rings)
    banks = shapely.STRtree(rings)
    chords, added, landfalls = [], [], []
    for piece in drawn:
        xy = shapely.get_coordinates(piece)
        most_m = max(snap_m, piece.length / 2)
        start, end = (
            _landfall(xy[1], xy[0], banks, most_m),
            _landfall(xy[-2], xy[-1], banks, most_m),
        )
        if start is not None and end is not None:
            chord = shapely.remove_repeated_points(shapely.LineString([start, *xy, end]))
            chords.append(chord)
            added.append(chord.length - piece.length)
            landfalls.append(banks.nearest(shapely.points([start, end])))
    if not chords:
        return None

    chord, tip = np.nonzero(is_island[np.array(landfalls)])
    touches = coo_array(
        (np.ones(len(chord)), (chord, np.array(landfalls)[chord, tip])), (len(chords), len(rings))
    )
    count, group = connected_components(touches @ touches.T, directed=False)
    options = [
        Crossing(
            as_lines(np.array(chords)[group == n]), np.array(added)[group == n].sum(), count - 1
        )
        for n in range(count)
    ]
    if count == 1:
        return options[0]
    best = max(options, key=lambda option: _area_cut_off(water, option.chords))
    parts = parts_of(line, 1)
    unused = shapely.union_all(parts[~shapely.dwithin(parts, best.chords, TOUCH_M)])
    return replace(best, has_namesake=any(unused.dwithin(o.chords, TOUCH_M) for o in options))


def _landfall(before: Floats, end: Floats, banks: shapely.STRtree, most_m: float) -> Floats | None:
    """Where a line's end meets a bank: straight on if that is not far, else at the nearest."""
    point = shapely.Point(end)
    to_bank = shapely.shortest_line(point, banks.geometries[banks.nearest(point)])
    if to_bank.length < _OVERSHOOT_M / 10:
        return end
    if to_bank.length > most_m:
        return None
    reach = min(most_m, 3 * to_bank.length) / norm(end - before)
    onward = shapely.LineString([end, end + (end - before) * reach])
    hits = shapely.intersection(onward, banks.geometries[banks.query(onward, "intersects")])
    if len(hits):
        to_bank = shapely.shortest_line(point, shapely.union_all(hits))
    return shapely.get_coordinates(to_bank)[1]


def split(water: Geometry, chords: list[Geometry]) -> Geometries:
    """The pieces into which chords divide the water."""
    knives, corners = [], shapely.get_coordinates(water)
    for chord in parts_of(np.array(chords, dtype=object), 1):
        xy = shapely.get_coordinates(chord)
        onward = xy[[0, -1]] - xy[[1, -2]]
        start, end = xy[[0, -1]] + onward * _OVERSHOOT_M / norm(onward)[:, None]
        # A chord that ends at the very tip of a headland cuts it only by sharing that vertex.
        is_tip = [(corners == xy[at]).all(axis=1).any() for at in (0, -1)]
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
    return np.unique(faces.query(middles, "dwithin", distance=_OVERSHOOT_M)[1]).tolist()


def _area_cut_off(water: Geometry, chords: Geometry) -> float:
    faces = split(water, [chords])
    areas = shapely.area(faces[faces_beside(chords, shapely.STRtree(faces))])
    return float(areas.sum() - areas.max(initial=0))
