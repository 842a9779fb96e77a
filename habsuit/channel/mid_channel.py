"""Position across the channel: the mid-channel index, and the nearshore water that it marks out."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from habsuit.channel.banks import Banks
from habsuit.channel.contour import positive_area
from habsuit.channel.point_index import PointIndex
from habsuit.channel.triangulation import Mesh, triangulate
from habsuit.planar import difference, inside
from habsuit.units import Bools, Floats, Geometries, Geometry

_STEP_M = 2.0  # between points on an islet's shore
_NEIGHBOURS = 4  # a place's weight comes from this many islets
_FELT_WITHIN = 4.0  # half-widths. An islet farther off has not moved the nearest centreline
_TOWARDS_ISLET = np.array([0.4, 0.7, 0.9, 0.97])  # shares of the way, at which open water is sought


class Islets:
    """The islands and piers that count in part, and the banks as they would be without them."""

    def __init__(self, shapes: Geometries, weights: Floats, without: Banks) -> None:
        self.weights, self.without = weights, without
        self._centres = cKDTree(shapely.get_coordinates(shapely.centroid(shapes)))
        self._shores = PointIndex(shapely.get_coordinates(shapely.segmentize(shapes, _STEP_M)))

    def are_within(self, xy: Floats, within_m: Floats) -> Bools:
        """Which points have an islet nearer than their own limit."""
        # A search with a limit is far quicker, so points of like reach are searched together.
        found, doublings = np.zeros(len(xy), bool), np.ceil(np.log2(within_m))
        for limit in np.unique(doublings):
            rows = np.flatnonzero(doublings == limit)
            distance_m = self._shores.query(xy[rows], within_m=2**limit)[0]
            found[rows] = distance_m < within_m[rows]
        return found

    def nearest_shore(self, xy: Floats) -> Floats:
        return self._shores.xy[self._shores.query(xy)[1]]

    def weight_at(self, xy: Floats) -> Floats:
        """The nearest islets' weights, averaged by ``(1/d − 1/R)²``.

        ``d`` is the distance to each, and ``R`` to the next nearest, so that the result is
        continuous (Franke and Nielson 1980, Int. J. Numer. Methods Eng. 15:1691-1704).
        """
        distance_m, islet = self._centres.query(xy, k=_NEIGHBOURS + 1)  # infinite if too few
        nearness = 1 / (distance_m + 1e-9)
        say = (nearness[:, :-1] - nearness[:, -1:] * (1 - 1e-9)) ** 2
        return (say * np.append(self.weights, 0)[islet[:, :-1]]).sum(axis=1) / say.sum(axis=1)


class MidChannel:
    """The mid-channel index ``ds / (ds + dc)`` of one tributary.

    Love et al. (2015) divide the distance to shore, ``ds``, by half the channel's width. Here
    that half-width is ``ds`` plus the distance to the centreline, ``dc``.
    """

    def __init__(self, banks: Banks, islets: Islets | None, water: Geometry) -> None:
        self._banks, self._islets, self._water = banks, islets, water
        self.centreline = banks.centreline

    def distances_m(self, xy: Floats, *, exact: bool = True) -> tuple[Floats, Floats]:
        """``ds`` and ``dc`` at some points.

        The centreline of another channel, across a spit or an island, does not count. Beside an
        islet of weight ``w``, ``dc/ds`` is ``w`` times its value with the islet plus ``1 − w``
        times its value without. So the index is 0 on the islet's shore, and the band round it
        grows from nothing.
        """
        to_shore, to_centre = self._banks.distances_m(xy, exact=exact)
        if self._islets:
            near = self._islets.are_within(xy, _FELT_WITHIN * (to_shore + to_centre) + _STEP_M)
            shore, centre = self._islets.without.distances_m(xy[near], exact=exact)
            nearer = np.minimum((to_shore[near] + 1e-9) / (shore + 1e-9), 1)
            weight = self._islets.weight_at(xy[near])
            to_centre[near] = weight * to_centre[near] + (1 - weight) * centre * nearer
        return to_shore, to_centre

    def nearshore(self, below: float, within: Geometry | None = None) -> Geometry:
        """The water whose index is under a threshold ``b``: where ``(1 − b) ds − b dc < 0``."""

        def excess(xy: Floats) -> Floats:
            to_shore, to_centre = self.distances_m(xy, exact=False)
            return (1 - below) * to_shore - below * to_centre

        mesh, to_shore, to_centre = self._mesh
        values = (1 - below) * to_shore - below * to_centre - 1e-9 * (to_shore == 0)
        within = self._water if within is None else within
        offshore = positive_area(excess, mesh, values, self._banks.outline.water, within.bounds)
        return difference(within, offshore)

    @cached_property
    def _mesh(self) -> tuple[Mesh, Floats, Floats]:
        """The triangles across which every band is traced, and ``ds`` and ``dc`` at their corners.

        Triangles between the shore and the medial axis span the channel, so their edges cross
        the band's limit squarely, at a spacing that suits the channel's width.
        """
        shore, inner = self._banks.shore.segments[:, 0], self._banks.offshore_points
        guess_m = np.minimum(self._banks.sight.centre.nearest(shore)[0], 1e4)
        at_shore = np.zeros(len(shore)), guess_m
        points, distances = [shore, inner], [at_shore, self.distances_m(inner, exact=False)]
        if self._islets:
            points.append(self._near_islets(self._islets, inner, distances[1][0]))
            distances.append(self.distances_m(points[-1], exact=False))
        to_shore, to_centre = np.concatenate(distances, axis=1)
        return triangulate(np.concatenate(points)), to_shore, to_centre

    def _near_islets(self, islets: Islets, axis: Floats, radius_m: Floats) -> Floats:
        """Points where the medial axis would run but for the islets, and between it and them."""
        others = islets.without.offshore_points
        others = others[inside(self._banks.outline.water, others)]
        gap_m = PointIndex(axis).query(others)[0]
        is_new = gap_m > self._banks.shore.nearest(others)[0] / 4
        # Open water can lie between an islet and an axis that is itself nearshore.
        beside = axis[islets.are_within(axis, 1.1 * radius_m + _STEP_M)]
        between = beside + _TOWARDS_ISLET[:, None, None] * (islets.nearest_shore(beside) - beside)
        return np.concatenate([others[is_new], between.reshape(-1, 2)])
