"""Where an outline is not shore but the edge of the map, at which the water was clipped.

A clip leaves a line that nature does not: far longer and straighter than the shore's own segments
(a box, turned or reprojected) or evenly curved (a circle or a buffer). It meets the shore at a
corner, and has no water beyond it.
"""

from __future__ import annotations

import numpy as np
import shapely

from habsuit.planar import as_lines, cross, lengths, norm, segments_of
from habsuit.units import Bools, Floats, Geometry

STRAY_M = 1.5  # a straight edge strays this far when coordinates are rounded to 5 decimal degrees
_CORNER = np.radians(24)  # more than the steps of a GIS buffer, which are 22.5° at the coarsest
_BLUNT = np.radians(60)  # the two ends of an edge together turn at least this far
_LONG = 3.0  # an edge is at least this many times the outline's median segment
_VERY_LONG = 10.0  # one segment this many times the median needs a corner at one end only
_EVEN = 0.03  # the steps of an arc differ by less than this share
_BOW = 0.002  # of its length: how far reprojection may bow an edge in from the convex hull
_MOSTLY_RULED = 0.9  # a shape that is all rule and compass has no shore to tell an edge from
_FEWEST_SEGMENTS = 20  # nor has one with fewer segments than this
_OPEN_SHARE, _OPEN_M = 0.15, 80.0  # water narrower than both, beside a long line, is a ditch
_GAPS_M = (20.0, 50.0, 100.0)  # water this far beyond a blunt end makes it a bridge or a dam


def map_edge(body: Geometry, water: Geometry) -> Geometry:
    """The lines along which one polygon of some water seems to have been clipped."""
    ring = shapely.orient_polygons(shapely.Polygon(body.exterior)).exterior
    segments = _straight_stretches(body)
    if len(segments) < _FEWEST_SEGMENTS:
        return shapely.MultiLineString()
    usual_m, turns = usual_segment_m(body), _turns(segments)
    hull, arcs = ring.convex_hull.exterior, shapely.multipoints(_arc_vertices(segments_of(ring)))
    shapely.prepare([hull, arcs, water])
    edges, all_sizes = [], lengths(segments)
    # An edge is an arc, or has a segment near the hull. Few runs of a real shore come close.
    slack_m = STRAY_M + _BOW * ring.convex_hull.length
    may_be_edge = shapely.dwithin(hull, shapely.points(segments.mean(axis=1)), slack_m)
    may_be_edge |= shapely.dwithin(arcs, shapely.linestrings(segments), STRAY_M)
    for run in _smooth_runs(turns):
        if not may_be_edge[run].any() or (sizes := all_sizes[run]).sum() < _LONG * usual_m:
            continue
        corners = turns[[run[0], (run[-1] + 1) % len(turns)]]
        line = shapely.LineString([*segments[run, 0], segments[run[-1], 1]])
        longest = segments[run[sizes.argmax()]]
        has_corner = corners.max() > _CORNER
        is_arc = has_corner and arcs.dwithin(line, STRAY_M)
        is_blunt = corners.sum() >= _BLUNT and corners.min() > 0 and sizes.max() >= 2 * usual_m
        is_outermost = hull.dwithin(
            shapely.Point(longest.mean(axis=0)), STRAY_M + _BOW * sizes.sum()
        )
        is_ruled = is_outermost and (
            is_blunt or (has_corner and sizes.max() >= _VERY_LONG * usual_m)
        )
        if (is_arc or is_ruled) and _ends_open_water(longest, water):
            edges.append(line)
    edge = as_lines(np.array(edges, dtype=object))
    return edge if edge.length < _MOSTLY_RULED * ring.length else shapely.MultiLineString()


def has_shore(body: Geometry) -> bool:
    """Whether an outline is detailed enough that an edge of the map would show in it."""
    return len(_straight_stretches(body)) >= _FEWEST_SEGMENTS


def usual_segment_m(body: Geometry) -> float:
    """The median length of the straight stretches of a polygon's outer shore."""
    return float(np.median(lengths(_straight_stretches(body))))


def _straight_stretches(body: Geometry) -> Floats:
    """The outer shore, anticlockwise, whatever vertices it had along its straight lines."""
    shore = shapely.simplify(shapely.Polygon(body.exterior), STRAY_M)
    return segments_of(shapely.orient_polygons(shore).exterior)


def _turns(ring: Floats) -> Floats:
    """The angle by which a ring turns left at the start of each of its segments."""
    steps = ring[:, 1] - ring[:, 0]
    before = np.roll(steps, 1, axis=0)
    return np.arctan2(cross(before, steps), (before * steps).sum(axis=1))


def _smooth_runs(turns: Floats) -> list[np.ndarray]:
    """The segments from each corner or inward bend of a ring to the next."""
    starts = np.flatnonzero((turns > _CORNER) | (turns < -np.radians(2)))
    if not len(starts):
        return []
    return np.split(np.roll(np.arange(len(turns)), -starts[0]), starts[1:] - starts[0])


def _arc_vertices(ring: Floats) -> Floats:
    """Vertices amid four equal steps with equal turns between them."""
    turns, sizes = _turns(ring), lengths(ring)

    def like(values: Floats, shift: int) -> Bools:
        return np.abs(np.roll(values, shift) - values) < _EVEN * values

    is_even = like(turns, 1) & like(turns, -1) & like(sizes, 1) & like(sizes, 2) & like(sizes, -1)
    return ring[is_even & (turns > np.radians(0.2)) & (turns < _CORNER), 0]


def _ends_open_water(segment: Floats, water: Geometry) -> bool:
    """Whether a segment of an outline has wide water before it, and none beyond."""
    step = segment[1] - segment[0]
    outward = np.array([step[1], -step[0]]) / norm(step)
    along = segment[0] + np.outer([0.25, 0.5, 0.75], step)
    before = along - outward * min(_OPEN_SHARE * float(norm(step)), _OPEN_M)
    beyond = along[1] + np.outer(_GAPS_M, outward)
    is_open = shapely.intersects_xy(water, *before.T).sum() >= 2
    return bool(is_open and not shapely.intersects_xy(water, *beyond.T).any())
