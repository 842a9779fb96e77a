"""The distance to the nearest centreline that can be seen across water."""

from __future__ import annotations

import numpy as np
import shapely

from habsuit.channel.shore import SegmentIndex
from habsuit.planar import lengths, norm, segments_of, subdivide
from habsuit.units import Bools, Floats, Geometry

_ANGLES = np.arange(8) * np.pi / 4
_COMPASS = np.stack([np.cos(_ANGLES), np.sin(_ANGLES)], axis=1)
_HALVINGS = 4  # of the way to the line first seen; more changes no hectare


class LineOfSight:
    """``dc`` of the mid-channel index. A centreline behind a spit belongs to another channel."""

    def __init__(self, centreline: Geometry, shore: SegmentIndex, walls: Geometry) -> None:
        todo, segments, clearance = segments_of(centreline), [], []
        while len(todo):
            radius, length = shore.nearest(todo.mean(axis=1))[0], lengths(todo)
            is_long = length > np.maximum(radius / 4, 0.5)
            segments.append(todo[~is_long])
            clearance.append((radius - length / 2)[~is_long])
            todo = subdivide(todo[is_long], np.full(is_long.sum(), 2))
        self.centre = SegmentIndex(np.concatenate(segments))
        self._clearance = np.concatenate(clearance)
        self._walls = walls

    def distance_m(self, xy: Floats, to_shore: Floats, feet: Floats) -> Floats:
        """``feet`` are places on the points' own centrelines, for those that see none at all."""
        distance, _, visible = self._look(xy, xy, to_shore, np.full(len(xy), np.inf))
        hidden = np.flatnonzero(~visible & np.isfinite(feet[:, 0]))
        if len(hidden):
            distance[hidden] = self._search(
                xy[hidden], feet[hidden], to_shore[hidden], distance[hidden]
            )
        return distance

    def _look(
        self, xy: Floats, probe: Floats, to_shore: Floats, within_m: Floats
    ) -> tuple[Floats, Floats, Bools]:
        """The centreline nearest each probe: how far it is from the point, where, and whether it
        is both in sight and within a distance."""
        _, target, segment = self.centre.nearest(probe)
        distance = norm(target - xy)
        visible = distance < within_m
        # Where two circles of open water overlap, nothing can be in the way.
        unsure = np.flatnonzero(visible & (distance > to_shore + self._clearance[segment]))
        sights = shapely.linestrings(np.stack([xy[unsure], target[unsure]], axis=1))
        visible[unsure] = ~shapely.intersects(self._walls, sights)
        return distance, target, visible

    def _search(self, xy: Floats, feet: Floats, to_shore: Floats, hidden_m: Floats) -> Floats:
        """Look all round for a centreline in sight, then close in on its nearest part."""
        best, ways = norm(feet - xy), len(_COMPASS)
        # The first way is towards the foot, so the result turns with the creek.
        ahead = (feet - xy) / np.maximum(best, 1e-9)[:, None]
        turned = ahead[:, None] * _COMPASS[:, :1] + ahead[:, None, ::-1] * [-1, 1] * _COMPASS[:, 1:]
        probes = xy[:, None] + turned * ((hidden_m + best) / 2)[:, None, None]
        points, shore_m, within_m = (np.repeat(one, ways, axis=0) for one in (xy, to_shore, best))
        distance, target, visible = self._look(points, probes.reshape(-1, 2), shore_m, within_m)
        distance = np.where(visible, distance, np.inf).reshape(-1, ways)
        nearest = np.arange(len(xy)), distance.argmin(axis=1)
        aim = np.where(
            (distance[nearest] < best)[:, None], target.reshape(-1, ways, 2)[nearest], feet
        )
        best = np.minimum(best, distance[nearest])
        share, anywhere = np.full(len(xy), 0.5), np.full(len(xy), np.inf)
        for halving in range(_HALVINGS):
            found, _, visible = self._look(xy, xy + share[:, None] * (aim - xy), to_shore, anywhere)
            best = np.where(visible, np.minimum(best, found), best)
            share += np.where(visible, -1, 1) / 2 ** (halving + 2)
        return best
