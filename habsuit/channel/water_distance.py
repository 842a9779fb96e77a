"""Distance from the mouth through water, measured on the polygon itself and not on a grid."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from habsuit.channel.contour import find_zeros
from habsuit.channel.shortest_paths import funnels_from_mouth
from habsuit.channel.triangulation import fill
from habsuit.channel.tributary import Outline
from habsuit.planar import TOUCH_M, cross, difference, norm, parts_of, segments_of, union
from habsuit.units import Bools, Floats, Geometry, Ints


class WaterDistance:
    """Shortest distances from a tributary's mouth. They are NaN in detached water.

    With no mouth they are from one end of the largest piece of water: the corner farthest from
    the corner that is farthest from its centroid (the double sweep for a graph's diameter).
    """

    def __init__(self, outline: Outline) -> None:
        self._mesh = fill(outline.water)
        self._corners = self._mesh.corners
        if len(outline.mouth):
            self._spread(outline.mouth)
            return
        largest = max(parts_of(outline.water, 2), key=shapely.area)
        edges = segments_of(largest.exterior)
        self._spread(edges[[norm(edges[:, 0] - largest.centroid.coords[0]).argmax()]], True)
        self._spread(edges[[np.nanargmax(self.at(edges[:, 0]))]], True)

    def _spread(self, edges: Floats, from_start: bool = False) -> None:
        points = self._mesh.points
        sources = np.searchsorted(
            points[:, 0] + 1j * points[:, 1], edges[..., 0] + 1j * edges[..., 1]
        )
        self._funnels = funnels_from_mouth(self._mesh, sources, from_start=from_start)
        self._first = np.searchsorted(self._funnels.triangle, np.arange(len(self._corners) + 1))

    def at(self, xy: Floats) -> Floats:
        """The distance to points in the water or on its edge."""
        return self._within(self._mesh.locate(xy), xy)

    def scatter(self, count: int) -> tuple[Floats, Floats]:
        """Points spread evenly over the water, and their distances."""
        xy, triangle = scattered(self._corners, count)
        return xy, self._within(triangle, xy)

    def may_exceed(self, xy: Floats, distance_m: float) -> Bools:
        """A quick sieve: the points that it drops are no farther than this from the mouth."""
        far = self._corners[self._corner_range[1] >= distance_m].reshape(-1, 2)
        low, high = far.min(axis=0, initial=np.inf), far.max(axis=0, initial=-np.inf)
        return ((xy >= low - TOUCH_M) & (xy <= high + TOUCH_M)).all(axis=1)

    @cached_property
    def length_m(self) -> float:
        """The greatest distance in the tributary."""
        # By one funnel, a triangle's farthest point is a corner. Where funnels meet behind an
        # island it can lie between corners.
        ceiling = self._corner_range[1]
        count = len(self._corners)
        corners = self._within(np.repeat(np.arange(count), 3), self._corners.reshape(-1, 2))
        longest = float(np.nanmax(corners))
        for triangle in np.flatnonzero(ceiling > longest + TOUCH_M):
            rim = _rims(self._corners[[triangle]], 512)[0]
            longest = max(longest, float(self._within(np.full(len(rim), triangle), rim).max()))
        return longest

    def beyond(self, distance_m: float) -> Geometry:
        """The connected water that is at least this far from the mouth."""
        floor, ceiling = self._corner_range
        far = ceiling > distance_m
        triangles = shapely.polygons(self._corners[far])
        area = shapely.coverage_union_all(triangles)
        if not area.is_valid:  # triangles that meet only at a corner
            area = union(triangles)
        divided = np.flatnonzero(np.isin(self._funnels.triangle, np.flatnonzero(far)))
        divided = divided[floor[self._funnels.triangle[divided]] < distance_m]
        return difference(area, self._nearer(divided, distance_m))

    def _nearer(self, funnels: Ints, distance_m: float) -> Geometry:
        """The parts of some funnels' triangles that are within a distance. Each is convex."""
        rims = _rims(self._corners[self._funnels.triangle[funnels]], 24)
        count = rims.shape[1]
        excess = self._funnels.distance_m(np.repeat(funnels, count), rims.reshape(-1, 2))
        excess = excess.reshape(-1, count) - distance_m
        row, out = np.nonzero((excess >= 0) & (excess.min(axis=1, keepdims=True) < 0))
        # Search towards each point outside, from the nearest point and from both its neighbours.
        start = np.concatenate([excess.argmin(axis=1)[row], out - 1, (out + 1) % count])
        row, out = np.tile(row, 3), np.tile(out, 3)
        usable = excess[row, start] < 0
        row, ends = row[usable], np.stack([start[usable], out[usable]], axis=1)
        zeros = find_zeros(
            lambda xy, at: self._funnels.distance_m(funnels[row[at]], xy) - distance_m,
            rims[row[:, None], ends],
            excess[row[:, None], ends],
        )
        owner = np.concatenate([np.nonzero(excess < 0)[0], row])
        order = np.argsort(owner, kind="stable")
        xy = np.concatenate([rims[excess < 0], zeros])[order]
        owner = np.unique(owner[order], return_inverse=True)[1]
        hulls = shapely.convex_hull(shapely.multipoints(xy, indices=owner))
        return union(shapely.buffer(hulls, 1e-3, join_style="mitre"))

    @cached_property
    def _corner_range(self) -> tuple[Floats, Floats]:
        """Bounds on the distance within each triangle; NaN for those never reached."""
        owner = self._funnels.triangle
        corners = self._corners[owner]
        distance = self._funnels.distance_m(
            np.repeat(np.arange(len(owner)), 3), corners.reshape(-1, 2)
        ).reshape(-1, 3)
        sides = norm(corners - np.roll(corners, 1, axis=1))
        floor, ceiling = np.full((2, len(self._corners)), np.nan)
        np.fmin.at(floor, owner, distance.min(axis=1) - sides.max(axis=1))
        np.fmin.at(ceiling, owner, distance.max(axis=1))
        return floor, ceiling

    def _within(self, triangle: Ints, xy: Floats) -> Floats:
        """The distance to points in known triangles: the least over each triangle's funnels."""
        distance = np.full(len(xy), np.nan)
        funnel, stop = self._first[triangle], self._first[triangle + 1]
        while len(todo := np.flatnonzero(funnel < stop)):
            by_this = self._funnels.distance_m(funnel[todo], xy[todo])
            distance[todo] = np.fmin(distance[todo], by_this)
            funnel = funnel + 1
        return distance


def scattered(corners: Floats, count: int) -> tuple[Floats, Ints]:
    """Points spread evenly over some triangles, and the triangle of each."""
    sizes = cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]).clip(0)
    total, number = np.cumsum(sizes), np.arange(count) + 0.5
    place = number / count * total[-1]
    triangle = np.searchsorted(total, place)
    # A Fibonacci lattice: even steps of area out from a corner, and golden steps across.
    out = np.sqrt(np.minimum((total[triangle] - place) / sizes[triangle], 1))[:, None]
    across = number[:, None] * (np.sqrt(5) - 1) / 2 % 1
    a, b, c = corners[triangle].transpose(1, 0, 2)
    return a + out * (b - a + across * (c - b)), triangle


def _rims(corners: Floats, steps: int) -> Floats:
    """Points at even steps round each triangle."""
    share = (np.arange(steps) / steps)[:, None]
    sides = (np.roll(corners, -1, axis=1) - corners)[:, :, None]
    return (corners[:, :, None] + share * sides).reshape(len(corners), 3 * steps, 2)
