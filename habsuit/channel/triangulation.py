"""Delaunay triangles: between points, or filling some water."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pythoncdt
import shapely
from scipy.spatial import cKDTree

from habsuit.planar import TOUCH_M, norm, segments_of
from habsuit.units import Floats, Geometry, Ints

_SHAKE_M = 2e-5  # parts points that coincide, or share a circle and so a Voronoi vertex


@dataclass(frozen=True)
class Mesh:
    points: Floats
    triangles: Ints  # anticlockwise
    neighbours: Ints  # opposite each corner, or -1

    @property
    def corners(self) -> Floats:
        return self.points[self.triangles]

    def locate(self, xy: Floats) -> Ints:
        """The triangle that holds each point, or else the nearest."""
        triangle = np.full(len(xy), -1)
        if len(xy):
            index, number = self._near(xy, TOUCH_M)
            point, found = index.query(shapely.points(xy), "intersects")
            triangle[point] = number[found]
        if len(missed := np.flatnonzero(triangle < 0)):
            gap_m = cKDTree(self.points).query(xy[missed])[0].max()
            index, number = self._near(xy[missed], gap_m + TOUCH_M)
            point, found = index.query_nearest(shapely.points(xy[missed]), all_matches=False)
            triangle[missed[point]] = number[found]
        return triangle

    def _near(self, xy: Floats, within_m: float) -> tuple[shapely.STRtree, Ints]:
        """An index of the triangles that may be this near some points, and their numbers."""
        corners = self.corners
        centres = corners.mean(axis=1)
        reach_m = norm(corners - centres[:, None]).max(axis=1) + within_m
        near = np.flatnonzero(cKDTree(xy).query(centres)[0] <= reach_m)
        return shapely.STRtree(shapely.polygons(corners[near])), near


def triangulate(xy: Floats) -> Mesh:
    """Four far corners are appended to the points, so that no given point is on the hull."""
    centre = (xy.min(axis=0) + xy.max(axis=0)) / 2
    reach = 1.5 * float(np.ptp(xy, axis=0).max()) + 1
    corners = reach * np.array([[-1.0, -1.1], [1.1, -1.0], [1.0, 1.1], [-1.1, 1.0]])
    shaken = xy - centre + np.random.default_rng(0).uniform(-_SHAKE_M, _SHAKE_M, xy.shape)
    points = np.concatenate([shaken, corners])
    mesh = _started(points)
    mesh.erase_super_triangle()
    return _finished(mesh, points + centre)


def fill(water: Geometry) -> Mesh:
    """The triangles that fill valid polygons. Their points are in order of x and then of y."""
    sides = segments_of(water.boundary)
    unique, ends = np.unique(sides[..., 0] + 1j * sides[..., 1], return_inverse=True)
    points = np.stack([unique.real, unique.imag], axis=1)
    mesh = _started(points)
    edges = np.ascontiguousarray(ends.reshape(-1, 2), np.uint32)
    mesh.insert_edges(edges)  # type: ignore[call-overload, unused-ignore]
    mesh.erase_outer_triangles_and_holes()
    return _finished(mesh, points)


def _started(points: Floats) -> pythoncdt.Triangulation:
    mesh = pythoncdt.Triangulation(
        pythoncdt.VertexInsertionOrder.AUTO, pythoncdt.IntersectingConstraintEdges.NOT_ALLOWED, 0.0
    )
    mesh.insert_vertices(np.ascontiguousarray(points))  # type: ignore[call-overload, unused-ignore]
    return mesh


def _finished(mesh: pythoncdt.Triangulation, points: Floats) -> Mesh:
    triangles = mesh.triangles_array()
    neighbours = triangles["neighbors"][:, [1, 2, 0]].astype(np.intp)
    neighbours[neighbours == pythoncdt.NO_NEIGHBOR] = -1
    return Mesh(points, triangles["vertices"].astype(np.intp), neighbours)
