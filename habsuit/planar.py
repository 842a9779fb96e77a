"""Plane geometry that shapely lacks, or spells awkwardly, and overlays that cannot fail.

Floating-point overlay can fail, or return an invalid polygon that makes the next one fail.
Snap-rounding, which puts every vertex and crossing on a grid, cannot (Hobby 1999, Computational
Geometry 13:199-214), but takes three times as long and moves vertices. So `union`,
`intersection`, `difference` and `buffered` repair what they are given, check what they return,
and snap-round only if the exact result does not pass.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import shapely

from habsuit.units import Bools, Floats, Geometries, Geometry, Ints

TOUCH_M = 0.03  # things this close are taken to touch
_ROUND_CONTACT_M = 1.0  # gaps between polygons are closed this far round where they touch
_TWIST = 1e-3  # the share of its area by which `untwisted` may change a ring unchecked
_CROSSINGS, _MANY_POINTS = 100, 10_000  # at which `inside` gains by strips
_GRID_M = 2.0**-14  # 0.06 mm: a power of two is exact, and this is far above rounding at 10,000 km


def parts_of(geometry: Geometry | Geometries, dimension: int) -> Geometries:
    """The single points (0), lines (1) or polygons (2) in any geometry or array of them."""
    parts = shapely.get_parts(geometry)
    while (shapely.get_type_id(parts) >= 4).any():
        parts = shapely.get_parts(parts)
    return parts[(shapely.get_dimensions(parts) == dimension) & ~shapely.is_empty(parts)]


def as_area(geometry: Geometry | Geometries) -> Geometry:
    """A MultiPolygon of the polygons given, without an overlay's stray lines and points."""
    return _gathered(parts_of(geometry, 2))


def _gathered(polygons: Geometries) -> Geometry:
    return shapely.multipolygons(polygons) if len(polygons) else shapely.MultiPolygon()


def as_lines(geometry: Geometry | Geometries) -> Geometry:
    """A MultiLineString of the lines given, joined end to end where they meet."""
    parts = parts_of(geometry, 1)
    if len(parts):
        parts = parts_of(shapely.line_merge(shapely.multilinestrings(parts)), 1)
    return shapely.multilinestrings(parts) if len(parts) else shapely.MultiLineString()


def repaired(area: Geometry | Geometries) -> Geometry | Geometries:
    """Valid polygons that cover what the given ones enclose. Valid ones come back as they are."""
    shapes = np.array(area, dtype=object)
    flat = shapes.reshape(-1)
    for at in np.flatnonzero(~shapely.is_valid(flat) & ~shapely.is_missing(flat)):
        flat[at] = _repair(flat[at])
    return shapes[()]


def untwisted(shapes: Geometries) -> Geometries:
    """Valid polygons from rings that cross themselves a little, less the loops that wind backwards.

    A buffer of no width finds them ten times as fast as a repair, which is the fallback.
    """
    shapes = shapes.copy()
    for at in np.flatnonzero(~shapely.is_valid(shapes)):
        with suppress(shapely.errors.GEOSException):
            quick = shapely.buffer(shapes[at], 0)
            if quick.is_valid and abs(quick.area - shapes[at].area) < _TWIST * quick.area:
                shapes[at] = quick
                continue
        shapes[at] = _repair(shapes[at])
    return shapes


def _repair(area: Geometry) -> Geometry:
    with suppress(shapely.errors.GEOSException):
        mended = shapely.make_valid(area, method="structure", keep_collapsed=False)
        if mended.is_valid:
            return mended
    return _rebuilt(area)


def _rebuilt(area: Geometry) -> Geometry:
    """Of the faces into which its snap-rounded rings cut the plane, those that an area covers."""
    parts = parts_of(area, 2)
    # Degrees are repaired too, so this grid follows the size of the coordinates.
    grid = 2.0 ** (np.frexp(np.abs(area.bounds).max())[1] - 38)
    edges = shapely.union_all(shapely.boundary(parts), grid_size=grid)
    faces = parts_of(shapely.polygonize(parts_of(edges, 1)), 2)
    x, y = shapely.get_coordinates(shapely.point_on_surface(faces)).T
    shapely.prepare(parts)
    covered = shapely.contains_xy(parts[:, None], x, y).any(axis=0)
    return as_area(shapely.union_all(faces[covered], grid_size=grid))


def _checked(overlay: Callable[..., Geometry], *shapes: Geometry | Geometries) -> Geometry:
    """An overlay's valid result: exact if that passes, and otherwise snap-rounded."""
    valid = [repaired(shape) for shape in shapes]
    with suppress(shapely.errors.GEOSException):
        exact = overlay(*valid)
        if shapely.is_valid(exact).all():
            return exact
    return repaired(overlay(*valid, grid_size=_GRID_M))


def union(areas: Geometries | Sequence[Geometry]) -> Geometry:
    """The valid MultiPolygon that some areas cover. Coordinates are metres, here and below."""
    parts = parts_of(np.array(areas, dtype=object), 2)
    apart = _gathered(parts)
    if apart.is_valid:  # as it is only if they neither overlap nor abut
        return apart
    del apart
    return as_area(_checked(_union_all, parts))


def _union_all(polygons: Geometries, grid_size: float | None = None) -> Geometry:
    if grid_size:
        return shapely.union_all(polygons, grid_size=grid_size)
    # Far quicker where most of them touch no other, as do the bands round islands.
    return shapely.disjoint_subset_union_all(polygons)


def intersection(area: Geometry, other: Geometry) -> Geometry:
    """The valid MultiPolygon that two areas share."""
    return as_area(_checked(shapely.intersection, area, other))


def difference(area: Geometry, other: Geometry) -> Geometry:
    """The valid MultiPolygon of one area outside another."""
    return as_area(_checked(shapely.difference, area, other))


def shared_m2(areas: Geometries, others: Geometry | Geometries) -> Floats:
    """The area that each polygon shares with its counterpart."""
    return shapely.area(_checked(shapely.intersection, areas, others))


def lines_within(lines: Geometry, area: Geometry) -> Geometry:
    """The MultiLineString of the stretches of some lines that lie in an area."""
    return as_lines(_checked(shapely.intersection, lines, area))


def buffered(shape: Geometry, distance_m: float, **style: Any) -> Geometry:
    """The valid MultiPolygon of a shape grown or shrunk. ``style`` is as in `shapely.buffer`."""
    return as_area(
        repaired(shapely.buffer(repaired(shape), distance_m, **{"quad_segs": 16} | style))
    )


def dissolve(areas: Geometries) -> Geometry:
    """The union of polygons, without the hairline gaps that reprojection opens between them."""
    whole, contacts = union(areas), _contacts(areas)
    if not len(contacts):
        return whole
    # Where two edges were one, the union has lost both. Only those that it kept may hold a gap.
    shore = whole.boundary
    shapely.prepare(shore)
    contacts = contacts[shapely.dwithin(shore, contacts, _GRID_M)]
    zone = union(shapely.buffer(contacts, _ROUND_CONTACT_M, quad_segs=1))
    joined = intersection(whole, zone)
    closed = buffered(buffered(joined, TOUCH_M, join_style="mitre"), -TOUCH_M, join_style="mitre")
    # Growing and shrinking moves every vertex by a rounding error. Keep the exact union
    # unless a gap was really closed.
    if joined.length - closed.length < 10 * TOUCH_M:
        return whole
    return union([whole, closed])


def _contacts(areas: Geometries) -> Geometries:
    """The segments of polygons' outlines that all but touch those of another of the areas."""
    parts, area = shapely.get_parts(shapely.boundary(areas), return_index=True)
    xy, ring = shapely.get_coordinates(parts, return_index=True)
    start = np.flatnonzero(ring[1:] == ring[:-1])
    segments, area = np.stack([xy[start], xy[start + 1]], axis=1), area[ring[start]]
    if len(np.unique(area)) < 2:
        return np.array([], dtype=object)
    lines, gap_m = shapely.linestrings(segments), 2 * TOUCH_M
    spans = np.stack([segments.min(axis=1) - gap_m, segments.max(axis=1) + gap_m], axis=1)
    one, other = shapely.STRtree(lines).query(shapely.linestrings(spans))
    one, other = one[area[one] != area[other]], other[area[one] != area[other]]
    return lines[np.unique(one[shapely.dwithin(lines[one], lines[other], gap_m)])]


def rough_cut(area: Geometry | Geometries, bounds: Sequence[float]) -> Geometry | Geometries:
    """A quick cut that keeps all of an area within some bounds, and may be invalid beyond them.

    GEOS's clipping can go wrong where a vertex lies on the cut, as on maps made from grids. So the
    cut lies an irrational distance outside the bounds.
    """
    try:
        return shapely.clip_by_rect(area, *(bounds + np.array([-1, -1, 1, 1]) * np.sqrt(2)))
    except shapely.errors.GEOSException:  # for a ring that is all but a line
        return area


def inside(area: Geometry, xy: Floats) -> Bools:
    """Which of many points are in an area, however many arms it has side by side.

    GEOS counts the crossings of a line due east, so a wide, branching area is taken in strips.
    """
    west, south, east, north = area.bounds
    strips = area.length / (north - south + 1) // _CROSSINGS if len(xy) > _MANY_POINTS else 0
    if not strips > 1:
        return shapely.contains_xy(area, *xy.T)
    found, limits = np.zeros(len(xy), bool), np.linspace(west, east, int(strips) + 1)
    for left, right in itertools.pairwise(limits):
        rows = np.flatnonzero((xy[:, 0] >= left) & (xy[:, 0] <= right))
        found[rows] = shapely.contains_xy(rough_cut(area, (left, south, right, north)), *xy[rows].T)
    return found


def segments_of(lines: Geometry | Geometries) -> Floats:
    """Every segment of some lines, as an array of [start, end] points."""
    xy, line = shapely.get_coordinates(parts_of(lines, 1), return_index=True)
    keep = (line[1:] == line[:-1]) & (xy[1:] != xy[:-1]).any(axis=1)
    return np.stack([xy[:-1][keep], xy[1:][keep]], axis=1)


def subdivide(segments: Floats, pieces: Ints) -> Floats:
    """Each segment cut into its number of equal pieces."""
    owner = np.repeat(np.arange(len(segments)), pieces)
    step = np.arange(len(owner)) - np.repeat(np.cumsum(pieces) - pieces, pieces)
    share = (np.stack([step, step + 1], axis=1) / pieces[owner, None])[:, :, None]
    return segments[owner, :1] * (1 - share) + segments[owner, 1:] * share


def norm(vectors: Floats) -> Floats:
    """The lengths of vectors held in the last axis."""
    return np.sqrt(vectors[..., 0] ** 2 + vectors[..., 1] ** 2)


def cross(a: Floats, b: Floats) -> Floats:
    """Positive where ``b`` points to the left of ``a``."""
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def lengths(segments: Floats) -> Floats:
    return norm(segments[:, 1] - segments[:, 0])
