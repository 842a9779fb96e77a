"""One shoreline and its centreline, and the distances to both."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from habsuit.channel.centreline import CHANNEL_ANGLE, Centreline, centreline, links_along
from habsuit.channel.line_of_sight import LineOfSight
from habsuit.channel.medial_axis import medial_axis
from habsuit.channel.shore import LONGEST_STEP_M, SegmentIndex, sample_shore
from habsuit.channel.tributary import Outline
from habsuit.planar import as_lines, lengths, norm, subdivide
from habsuit.units import Floats, Geometries, Geometry

_MOUTH_STEPS = 64  # enough to find the middle of a mouth to 1% of its width
_DITCH_SHARE = 1 / 3  # of the widest water. A creek that is narrow all along is no ditch


def ditch_width_m(least_channel_width_m: float, radius_m: Floats) -> float:
    """The least channel width as it applies to water whose circles have these radii."""
    return min(least_channel_width_m, _DITCH_SHARE * 2 * float(radius_m.max(initial=0)))


class Banks:
    """An outline in which every island counts in full.

    ``cuts`` are as in `centreline`, by least channel width, and ``focus`` as in `sample_shore`.
    """

    def __init__(
        self,
        outline: Outline,
        least_channel_width_m: float,
        cuts: Mapping[float, Floats],
        focus: Geometries | None = None,
    ) -> None:
        self.outline, self._cuts = outline, cuts
        self.shore = SegmentIndex(sample_shore(outline.shore, focus))
        self.axis = medial_axis(outline, self.shore.segments)
        self._least_width_m = least_channel_width_m
        self._follow(self._prune(least_channel_width_m))

    def repruned(self, least_channel_width_m: float) -> Banks:
        """The same shore under another least width: this very object, if that changes nothing."""
        if least_channel_width_m == self._least_width_m:
            return self
        pruned = self._prune(least_channel_width_m)
        if pruned.lines == self._pruned.lines:
            return self
        other = copy.copy(self)
        other._least_width_m = least_channel_width_m
        other._follow(pruned)
        return other

    def _prune(self, least_m: float) -> Centreline:
        return centreline(self.axis, self._ditch_width_m(least_m), self._cuts.get(least_m))

    def _follow(self, pruned: Centreline) -> None:
        self._pruned, self._foot = pruned, pruned.foot.copy()
        if len(pruned.exits):  # spurs that leave by an opening would join the line just outside
            strays = np.isnan(self._foot[:, 0])
            nearest = cKDTree(pruned.exits).query(self.shore.segments[strays, 0])[1]
            self._foot[strays] = pruned.exits[nearest]
        lines = pruned.lines if not pruned.lines.is_empty else self._open_centre()
        lines = lines.simplify(0.005, preserve_topology=False)
        # The links make one network to draw. They are not mid-channel, so are not measured to.
        links = links_along(self.outline.openings, pruned.exits)
        self.centreline: Geometry = as_lines([lines, *links])
        self.sight = LineOfSight(lines, self.shore, self.outline.walls)

    def distances_m(self, xy: Floats, *, exact: bool) -> tuple[Floats, Floats]:
        """The distances from points to the nearest shore and to the nearest centreline in sight."""
        to_shore, _, sample = self.shore.nearest(xy, exact=exact)
        return to_shore, self.sight.distance_m(xy, to_shore, self._foot[sample])

    def _ditch_width_m(self, least_channel_width_m: float) -> float:
        return ditch_width_m(least_channel_width_m, self.circles[1])

    @property
    def ditches(self) -> Floats:
        """The segments of the axis in channels narrower than the least width."""
        axis, least_m = self.axis, self._ditch_width_m(self._least_width_m)
        in_ditch = (2 * axis.radius_m < least_m) & (axis.angle >= CHANNEL_ANGLE)
        return axis.xy[axis.edges[in_ditch[axis.edges].all(axis=1)]]

    @cached_property
    def circles(self) -> tuple[Floats, Floats]:
        """The centres and radii of the widest circles of water, on the axis and the openings."""
        xy = self._opening_points
        radius_m = self.shore.nearest(xy)[0]
        return np.concatenate([self.axis.xy, xy]), np.concatenate([self.axis.radius_m, radius_m])

    @cached_property
    def offshore_points(self) -> Floats:
        """Points on the openings, and on the medial axis a quarter of the half-width apart."""
        axis = self.axis
        # Between two corners the axis is one long edge, which needs points of its own.
        edges, radius = axis.xy[axis.edges], axis.radius_m[axis.edges].min(axis=1)
        between = []
        while (long := lengths(edges) > np.maximum(radius / 2, 0.1)).any():
            between.append(edges[long].mean(axis=1))
            radius = np.repeat(self.shore.nearest(between[-1])[0], 2)
            edges = subdivide(edges[long], np.full(long.sum(), 2))
        level = np.ceil(np.log2(axis.radius_m / 6))[:, None]
        x, y = (np.floor(axis.xy / 2**level) + 0.5).T * 2**level.T  # no two levels share a centre
        spaced = axis.xy[np.sort(np.unique(x + 1j * y, return_index=True)[1])]
        return np.concatenate([spaced, *between, self._opening_points])

    @cached_property
    def _opening_points(self) -> Floats:
        openings = self.outline.openings
        step = min(lengths(openings).sum() / _MOUTH_STEPS, LONGEST_STEP_M)
        pieces = np.ceil(lengths(openings) / step).astype(np.intp)
        return np.concatenate([subdivide(openings, pieces).mean(axis=1), openings[:, 0]])

    def _open_centre(self) -> Geometry:
        """For a bay so shallow that its axis lies outside it: its most open point."""
        inland = shapely.get_coordinates(self.outline.water.representative_point())
        xy = self._opening_points if len(self._opening_points) else inland + 1e-3
        centre = xy[self.shore.nearest(xy)[0].argmax()]
        tip = centre + 1e-2 * (inland[0] - centre) / norm(inland[0] - centre)
        return shapely.MultiLineString([[centre, tip]])
