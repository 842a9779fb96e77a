"""Where a function of position changes sign."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import shapely

from habsuit.planar import cross, difference, norm, repaired, union
from habsuit.units import Floats, Geometries, Geometry, Ints

_PRECISION_M = 0.02  # far finer than any map of water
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
    function: Callable[[Floats], Floats], mesh: tuple[Floats, Ints], values: Floats, water: Geometry
) -> Geometry:
    """The area where a function is not negative, traced across a triangulation of points.

    Points with no value are taken as negative. The outline is exact only within the water.
    """
    points, triangles = mesh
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
    zeros = find_zeros(lambda at, _: function(at), points[entrance], values[entrance])
    zeros, successor = _refined(function, zeros, successor, water)
    rings = [shapely.linestrings(zeros[[*cycle, cycle[0]]]) for cycle in _cycles(successor)]
    return _enclosed(np.array(rings, dtype=object))


def _enclosed(rings: Geometries) -> Geometry:
    """The area to the right of some rings. They may cross themselves by a hair."""
    simple = shapely.simplify(rings, _PRECISION_M, preserve_topology=False)
    xy, ring = shapely.get_coordinates(simple, return_index=True)
    turning = np.where(ring[1:] == ring[:-1], cross(xy[:-1] - xy[0], xy[1:] - xy[0]), 0)
    signed_area = np.bincount(ring[1:], turning, len(rings)) / 2
    usable = np.bincount(ring, minlength=len(rings)) > 3
    kept = usable[ring]
    shapes = shapely.linearrings(xy[kept], indices=(np.cumsum(usable) - 1)[ring[kept]])
    shapes, signed_area = repaired(shapely.polygons(shapes)), signed_area[usable]
    holes, hole_area = shapely.STRtree(shapes[signed_area > 0]), signed_area[signed_area > 0]
    pieces = []
    for shell, area in zip(shapes[signed_area < 0], -signed_area[signed_area < 0], strict=True):
        near = holes.query(shell)
        within = holes.geometries[near[hole_area[near] < area]]
        pieces.append(difference(shell, union(within)) if len(within) else shell)
    return union(pieces)


def _refined(
    function: Callable[[Floats], Floats], xy: Floats, successor: Ints, water: Geometry
) -> tuple[Floats, Ints]:
    """Bend the chords of an outline onto the curve. Positive values are on its right."""
    todo = np.arange(len(xy))
    for _ in range(_REFINEMENTS):
        start, end = xy[todo], xy[successor[todo]]
        middle, length = (start + end) / 2, norm(end - start)
        tried = (length > 25 * _PRECISION_M) & shapely.contains_xy(water, *middle.T)
        shift = np.zeros(len(todo))
        shift[tried] = function(middle[tried])
        off = np.abs(shift) > np.maximum(_PRECISION_M, 0.01 * length)
        if not off.any():
            break
        todo, chord = todo[off], (end - start)[off]
        length, middle, shift = length[off], middle[off], shift[off]
        left = np.stack([-chord[:, 1], chord[:, 0]], axis=1) / length[:, None]
        # The function changes by at most 1 a metre, so these steps never overshoot its zero.
        moving = np.arange(len(todo))
        for _ in range(3):
            so_far = np.clip(shift, -length, length)[moving, None]
            step = function(middle[moving] + so_far * left[moving])
            shift[moving] += step
            moving = moving[np.abs(step) > _PRECISION_M / 2]
        added = len(xy) + np.arange(len(todo))
        xy = np.concatenate([xy, middle + np.clip(shift, -length / 2, length / 2)[:, None] * left])
        successor = np.concatenate([successor, successor[todo]])
        successor[todo] = added
        todo = np.concatenate([todo, added])
    return xy, successor


def _cycles(successor: Ints) -> list[list[int]]:
    following, cycles = successor.tolist(), []
    for node in range(len(following)):
        cycle = []
        while following[node] >= 0:
            cycle.append(node)
            following[node], node = -1, following[node]
        if cycle:
            cycles.append(cycle)
    return cycles
