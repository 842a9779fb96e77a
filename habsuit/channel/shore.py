"""Shore sampled as finely as the channel beside it is narrow, and distances to such samples."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import Delaunay, cKDTree

from habsuit.planar import as_lines, lengths, norm, subdivide
from habsuit.units import Floats, Geometries, Ints

LONGEST_STEP_M = 25.0  # so that the nearest end point belongs to a near segment
_STEPS_ACROSS = 8  # the channel is at least this many steps wide, down to...
_FINE_STEP_M = 1.0  # ...this step. Below it, only necks narrower than a step are refined
_COARSE_STEPS_ACROSS = 1  # keeps the axis in the water and connected, and no more
_FOCUS_STEPS = 24  # three widths of the channel
_SHORTEST_STEP_M = 0.04  # ends the halving where two banks touch


def sample_shore(shore: Floats, focus: Geometries | None = None) -> Floats:
    """Shore segments, halved until each is short beside the water in front of it.

    If only the water round some ``focus`` shapes will be measured, the rest is sampled coarsely.
    """
    near = None if focus is None else cKDTree(shapely.get_coordinates(shapely.segmentize(focus, 5)))
    banks = as_lines(shapely.linestrings(shore))
    shapely.prepare(banks)
    todo = subdivide(shore, np.ceil(lengths(shore) / LONGEST_STEP_M).astype(np.intp))
    done = []
    while len(todo):
        step = lengths(todo)
        across = np.full(len(todo), _STEPS_ACROSS)
        if near is not None:
            across[near.query(todo[:, 0])[0] > _FOCUS_STEPS * step] = _COARSE_STEPS_ACROSS
        probes = _probes(todo, np.where(step > _FINE_STEP_M, across, 1.0))
        narrow = (step > _SHORTEST_STEP_M) & shapely.intersects(banks, probes)
        done.append(todo[~narrow])
        todo = subdivide(todo[narrow], np.full(narrow.sum(), 2))
    return np.concatenate(done)


def _probes(segments: Floats, depth: Floats) -> Geometries:
    """For each segment, a triangle of water ``depth`` steps deep that must be free of shore."""
    along = segments[:, 1] - segments[:, 0]
    inward = np.stack([-along[:, 1], along[:, 0]], axis=1)
    middle = segments.mean(axis=1)
    base = middle + 0.01 * inward
    corners = [base - 0.49 * along, base + 0.49 * along, middle + depth[:, None] * inward]
    return shapely.polygons(np.stack(corners, axis=1))


class SegmentIndex:
    """Finds the nearest point on a set of short segments."""

    def __init__(self, segments: Floats) -> None:
        self.segments = segments
        ends, end = np.unique(segments[..., 0] + 1j * segments[..., 1], return_inverse=True)
        owner = np.repeat(np.arange(len(segments)), 2)
        self._meeting = np.empty((len(ends), 2), np.intp)  # two segments at each end point
        self._meeting[end.ravel(), 0], self._meeting[end.ravel()[::-1], 1] = owner, owner[::-1]
        xy = np.stack([ends.real, ends.imag], axis=1)
        self._ends = cKDTree(xy, leafsize=24, balanced_tree=False)

    @cached_property
    def _lines(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self.segments))

    def nearest(self, xy: Floats, *, exact: bool = False) -> tuple[Floats, Floats, Ints]:
        """The distance, the nearest point and its segment's index, for each point.

        Unless ``exact``, only the segments at the two nearest end points are tried. That is ten
        times quicker, and as good for a point that is several segment lengths away.
        """
        if exact:
            index = self._lines.nearest(shapely.points(xy))[:, None]
        else:
            index = self._meeting[self._ends.query(xy, k=2)[1]].reshape(len(xy), 4)
        start = self.segments[index, 0]
        along = self.segments[index, 1] - start
        offset = xy[:, None] - start
        square = np.maximum(np.einsum("ijk,ijk->ij", along, along), 1e-20)
        share = np.clip(np.einsum("ijk,ijk->ij", offset, along) / square, 0, 1)
        gap = offset - share[..., None] * along
        distance = norm(gap)
        best = np.arange(len(xy)), distance.argmin(axis=1)
        return distance[best], xy - gap[best], index[best]


def triangulate(xy: Floats) -> tuple[Floats, Ints, Ints]:
    """Delaunay points, anticlockwise triangles and their neighbours.

    Four far corners are appended to the points, so that no given point is on the hull. The
    points are shaken by microns, since Qhull is slow where many share a line or a circle.
    """
    centre = (xy.min(axis=0) + xy.max(axis=0)) / 2
    reach = 1.5 * float(np.ptp(xy, axis=0).max()) + 1
    corners = reach * np.array([[-1.0, -1.1], [1.1, -1.0], [1.0, 1.1], [-1.1, 1.0]])
    shake_m = max(2e-5, 3e-14 * reach**2)  # Qhull's rounding grows with the square of the extent
    shaken = xy - centre + np.random.default_rng(0).uniform(-shake_m, shake_m, xy.shape)
    mesh = Delaunay(np.concatenate([shaken, corners]))
    return mesh.points + centre, mesh.simplices.astype(np.intp), mesh.neighbors.astype(np.intp)
