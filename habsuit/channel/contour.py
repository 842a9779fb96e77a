"""Where a function of position changes sign."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np
import shapely

from habsuit.channel.triangulation import Mesh
from habsuit.planar import cross, difference, norm, union, untwisted
from habsuit.units import Bools, Floats, Geometries, Geometry, Ints

_PRECISION_M = 0.02  # far finer than any map of water
_STRIDE = 8  # edges from one zero to the next, where the outline is straight
_REFINEMENTS = 5  # halvings of a chord; each quarters its gap from the curve


def find_zeros(
    function: Callable[[Floats, Ints], Floats], ends: Floats, values: Floats, rounds: int = 12
) -> Floats:
    """The zero on each segment, whose start has a negative value and whose end has not.

    ``function`` takes points and the indices of their segments, and returns values of about the
    scale of metres. The search is the Illinois form of false position (Dowell and Jarratt 1971,
    BIT 11:168-174).
    """
    start, along = ends[:, 0], ends[:, 1] - ends[:, 0]
    length = norm(along)
    bracket = np.tile([0.0, 1.0], (len(ends), 1))
    values = values.copy()
    share, last = np.zeros(len(ends)), np.full(len(ends), -1)
    todo = np.arange(len(ends))
    for _ in range(rounds):
        (low, high), (below, above) = bracket[todo].T, values[todo].T
        share[todo] = low + (high - low) * below / (below - above)
        value = function(start[todo] + share[todo, None] * along[todo], todo)
        side = (value >= 0).astype(np.intp)
        values[todo, 1 - side] /= np.where(side == last[todo], 2, 1)
        bracket[todo, side], values[todo, side], last[todo] = share[todo], value, side
        width = np.diff(bracket[todo])[:, 0] * length[todo]
        todo = todo[(np.abs(value) > _PRECISION_M / 2) & (width > _PRECISION_M)]
        if not len(todo):
            break
    return start + np.clip(share, 1e-5, 1 - 1e-5)[:, None] * along


def positive_area(
    function: Callable[[Floats], Floats],
    mesh: Mesh,
    values: Floats,
    water: Geometry,
    bounds: Sequence[float],
) -> Geometry:
    """The area where a function is not negative, traced across a triangulation of points.

    Points with no value are taken as negative. The outline is exact only within the water and the
    bounds. Beyond those, it is interpolated between the points.
    """
    points, triangles = mesh.points, mesh.triangles
    values = np.concatenate([values, np.full(len(points) - len(values), -1.0)])
    inside = values[triangles] >= 0
    mixed = inside.any(axis=1) & ~inside.all(axis=1)
    if not mixed.any():
        return shapely.MultiPolygon()
    triangles, inside = triangles[mixed], inside[mixed]
    following, inside_next = np.roll(triangles, -1, axis=1), np.roll(inside, -1, axis=1)
    # The outline enters each mixed triangle by one edge and leaves by another. Both are named
    # (negative end, positive end), so one triangle's exit is the next one's entrance.
    rises, falls = ~inside & inside_next, inside & ~inside_next
    entrance = np.stack([triangles[rises], following[rises]], axis=1)
    keys = entrance[:, 0] * len(points) + entrance[:, 1]
    order = np.argsort(keys)
    exits = following[falls] * len(points) + triangles[falls]
    successor = order[np.searchsorted(keys, exits, sorter=order)]
    path, ring = _cycles(successor)
    edges, values = points[entrance[path]], values[entrance[path]]
    is_near = _bear_on(edges, ring, bounds)
    near, far = np.flatnonzero(is_near), np.flatnonzero(~is_near)
    stretch = ring[near] + near - np.arange(len(near))  # rises at each new ring, and at each gap
    xy, place = _traced(function, edges[near], values[near], stretch, water)
    share = (values[far, :1] / (values[far, :1] - values[far, 1:])).clip(1e-5, 1 - 1e-5)
    xy = np.concatenate([xy, edges[far, 0] + share * (edges[far, 1] - edges[far, 0])])
    place = np.concatenate([near[place.astype(np.intp)] + place % 1, far])
    order = np.argsort(place)
    xy, ring = xy[order], ring[place[order].astype(np.intp)]
    return _enclosed(shapely.linestrings(xy, indices=ring))


def _bear_on(edges: Floats, ring: Ints, bounds: Sequence[float]) -> Bools:
    """Which edges end a ring, or belong to a triangle that lies within its own size of some bounds.

    Each edge and the next in its ring make a triangle.
    """
    low, high = np.minimum(edges[:, 0], edges[:, 1]), np.maximum(edges[:, 0], edges[:, 1])
    low, high = np.minimum(low[:-1], low[1:]), np.maximum(high[:-1], high[1:])
    size = norm(high - low)[:, None]
    meets = (low - size <= bounds[2:]) & (high + size >= bounds[:2])
    between = (meets[:, 0] & meets[:, 1]) | (np.diff(ring) != 0)
    return np.append(between, True) | np.append(True, between)


def _traced(
    function: Callable[[Floats], Floats], edges: Floats, values: Floats, ring: Ints, water: Geometry
) -> tuple[Floats, Floats]:
    """Points on an outline that crosses some edges in turn, and their places in that order.

    Only some of the zeros are sought at first. Those between two of them are passed over if the
    chord crosses their edges and its middle is on the outline.
    """
    is_first, is_last = (np.diff(ring, **{end: -1}) != 0 for end in ("prepend", "append"))
    new = np.flatnonzero(is_first | is_last | (np.arange(len(ring)) % _STRIDE == 0))
    spans = np.stack([new[:-1], new[1:]], axis=1)[~is_last[new[:-1]]]
    xy, single = np.full((len(edges), 2), np.nan), []
    while len(new):
        xy[new] = find_zeros(lambda at, _: function(at), edges[new], values[new])
        is_single = spans[:, 1] - spans[:, 0] == 1
        single.append(spans[is_single, 0])
        spans = spans[~is_single]
        fits = _crosses_all(xy[spans], edges, spans)
        fits[fits] = np.abs(function(xy[spans[fits]].mean(axis=1))) <= _PRECISION_M
        start, end = spans[~fits].T
        new = (start + end) // 2
        spans = np.stack([start, new, new, end], axis=1).reshape(-1, 2)
    found, starts = np.flatnonzero(np.isfinite(xy[:, 0])), np.sort(np.concatenate(single))
    bends, place = _bends(function, xy[starts], xy[starts + 1], starts.astype(float), water)
    return np.concatenate([xy[found], bends]), np.concatenate([found, place])


def _crosses_all(chords: Floats, edges: Floats, spans: Ints) -> Bools:
    """Which chords pass between the ends of every edge within their span."""
    along, crosses = chords[:, 1] - chords[:, 0], np.ones(len(spans), bool)
    for step in range(1, _STRIDE):
        ends = edges[np.minimum(spans[:, 0] + step, spans[:, 1] - 1)] - chords[:, :1]
        crosses &= (cross(along, ends[:, 0]) > 0) & (cross(along, ends[:, 1]) < 0)
    return crosses


def _enclosed(rings: Geometries) -> Geometry:
    """The area to the right of some rings. They may cross themselves by a hair."""
    simple = shapely.simplify(rings, _PRECISION_M, preserve_topology=False)
    xy, ring = shapely.get_coordinates(simple, return_index=True)
    turning = np.where(ring[1:] == ring[:-1], cross(xy[:-1] - xy[0], xy[1:] - xy[0]), 0)
    signed_area = np.bincount(ring[1:], turning, len(rings)) / 2
    usable = np.bincount(ring, minlength=len(rings)) > 3
    kept = usable[ring]
    shapes = shapely.linearrings(xy[kept], indices=(np.cumsum(usable) - 1)[ring[kept]])
    shapes, signed_area = untwisted(shapely.polygons(shapes)), signed_area[usable]
    holes, hole_area = shapely.STRtree(shapes[signed_area > 0]), signed_area[signed_area > 0]
    pieces = []
    for shell, area in zip(shapes[signed_area < 0], -signed_area[signed_area < 0], strict=True):
        near = holes.query(shell)
        within = holes.geometries[near[hole_area[near] < area]]
        pieces.append(difference(shell, union(within)) if len(within) else shell)
    return union(pieces)


def _bends(
    function: Callable[[Floats], Floats], start: Floats, end: Floats, place: Floats, water: Geometry
) -> tuple[Floats, Floats]:
    """The points that bend chords onto the curve, and their places, each under 1 past its chord's.

    Positive values are on a chord's right.
    """
    found, places = [np.empty((0, 2))], [np.empty(0)]
    for halving in range(_REFINEMENTS):
        middle, length = (start + end) / 2, norm(end - start)
        tried, shift = length > 25 * _PRECISION_M, np.zeros(len(start))
        shift[tried] = function(middle[tried])
        off = np.flatnonzero(np.abs(shift) > np.maximum(_PRECISION_M, 0.01 * length))
        off = off[shapely.contains_xy(water, *middle[off].T)]
        if not len(off):
            break
        start, end, place, length, middle, shift = (
            one[off] for one in (start, end, place, length, middle, shift)
        )
        left = (end - start)[:, ::-1] * [-1, 1] / length[:, None]
        # The function changes by at most 1 a metre, so these steps never overshoot its zero.
        moving = np.arange(len(off))
        for _ in range(3):
            so_far = np.clip(shift, -length, length)[moving, None]
            step = function(middle[moving] + so_far * left[moving])
            shift[moving] += step
            moving = moving[np.abs(step) > _PRECISION_M / 2]
        found.append(middle + np.clip(shift, -length / 2, length / 2)[:, None] * left)
        places.append(place + 0.5 ** (halving + 1))
        start, end = np.concatenate([start, found[-1]]), np.concatenate([found[-1], end])
        place = np.concatenate([place, places[-1]])
    return np.concatenate(found), np.concatenate(places)


def _cycles(successor: Ints) -> tuple[Ints, Ints]:
    """The nodes of each cycle in turn, back to its first, and the number of the cycle of each."""
    following, path, ends = successor.tolist(), [], []
    for node in range(len(following)):
        if following[node] >= 0:
            while following[node] >= 0:
                path.append(node)
                following[node], node = -1, following[node]
            path.append(node)
            ends.append(len(path))
    return np.array(path), np.repeat(np.arange(len(ends)), np.diff(ends, prepend=0))
