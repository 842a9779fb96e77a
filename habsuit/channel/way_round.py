"""How water gets from one side of a mouth line to the other, when the line cuts nothing off."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS, Transformer
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from habsuit.channel.sides import compass_point
from habsuit.planar import TOUCH_M, buffered, difference, intersection, lines_within, norm, parts_of
from habsuit.units import Floats, Geometry


@dataclass(frozen=True)
class WayRound:
    path: Geometry  # through the water, from one side of the line to the other
    gap: Geometry  # the point at which the path passes the end of the line

    def describe(self, line: Geometry, crs: CRS | None) -> str:
        """Where the gap is: from the line's nearer end, and as coordinates."""
        xy, ends = shapely.get_coordinates(self.gap)[0], shapely.get_coordinates(line)
        end = ends[norm(ends - xy).argmin()]
        place = f"x {xy[0]:.0f}, y {xy[1]:.0f}"
        if crs is not None:
            east, north = Transformer.from_crs(crs, 4326, always_xy=True).transform(*xy)
            place = f"latitude {north:.5f}, longitude {east:.5f}"
        return f"{norm(xy - end):,.0f} m {compass_point(xy - end)} of the line's end, at {place}"


def find_way_round(line: Geometry, water: Geometry) -> WayRound | None:
    """A short way round the longest stretch of a line that is in the water, if there is one."""
    wet = parts_of(lines_within(line, water), 1)
    if not len(wet):
        return None
    chord = wet[shapely.length(wet).argmax()]
    wall = buffered(line, TOUCH_M, cap_style="square")
    reach_m = 2 * line.length
    while True:  # most ways round are close by, and a whole river is slow to search
        window = shapely.box(*(line.bounds + reach_m * np.array([-1, -1, 1, 1])))
        nearby = difference(intersection(water, window), wall)
        if (path := _path_across(chord, nearby)) is not None:
            return WayRound(path, _passing_place(path, chord, line))
        if window.contains(shapely.envelope(water)):
            return None
        reach_m *= 4


def _path_across(chord: Geometry, water: Geometry) -> Geometry | None:
    """From beside a chord's middle to its other side, by the edges of a triangulation."""
    before, middle = (chord.interpolate(share, normalized=True) for share in (0.499, 0.5))
    step = np.diff(shapely.get_coordinates([before, middle]), axis=0)[0]
    aside = 3 * TOUCH_M * step[::-1] * [-1, 1] / norm(step)
    at = shapely.get_coordinates(middle)[0]
    ends = shapely.points(
        [_stood_off(at, side, chord.length / 4, water) for side in (aside, -aside)]
    )
    parts = parts_of(water, 2)
    shared = parts[shapely.intersects(parts, ends[0]) & shapely.intersects(parts, ends[1])]
    if not len(shared):
        return None
    triangles = shapely.get_parts(shapely.constrained_delaunay_triangles(shared[0]))
    corners = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
    middles = ((corners[:, :3] + corners[:, 1:]) / 2).reshape(-1, 2)
    xy, node = np.unique(middles, axis=0, return_inverse=True)
    node = node.reshape(-1, 3)
    a, b = node.ravel(), np.roll(node, 1, axis=1).ravel()
    graph = coo_array((norm(xy[a] - xy[b]), (a, b)), shape=(len(xy), len(xy))).tocsr()
    first, last = node[shapely.STRtree(triangles).nearest(ends)]
    far_m, previous, _ = dijkstra(graph, False, first, return_predecessors=True, min_only=True)
    route = [last[far_m[last].argmin()]]
    while previous[route[-1]] >= 0:
        route.append(previous[route[-1]])
    start, finish = shapely.get_coordinates(ends)
    return shapely.LineString(_straightened(np.array([finish, *xy[route], start]), shared[0]))


def _stood_off(at: Floats, aside: Floats, most_m: float, water: Geometry) -> Floats:
    """A place in the water beside a line, as far out as will let a path be seen apart from it."""
    for out_m in (most_m, most_m / 4):
        out = at + aside * (1 + out_m / norm(aside))
        if water.contains(shapely.LineString([at + aside, out])):
            return np.asarray(out)
    return at + aside


def _straightened(xy: Floats, water: Geometry) -> Floats:
    """A path without the zigzags that can be cut without leaving the water."""
    shapely.prepare(water)
    kept = [0]
    for at in range(1, len(xy) - 1):
        if not water.covers(shapely.LineString([xy[kept[-1]], xy[at + 1]])):
            kept.append(at)
    return xy[[*kept, -1]]


def _passing_place(path: Geometry, chord: Geometry, line: Geometry) -> Geometry:
    """Where a path meets the line's continuation, which it must do to change sides."""
    start, end = shapely.get_coordinates(chord)[[0, -1]]
    onward = (end - start) / max(float(norm(end - start)), TOUCH_M) * path.length
    places = parts_of(path.intersection(shapely.LineString([start - onward, end + onward])), 0)
    if not len(places):  # the line is bent
        return path.interpolate(0.5, normalized=True)
    return places[shapely.distance(places, line).argmin()]
