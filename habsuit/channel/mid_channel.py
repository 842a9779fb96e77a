"""Position across the channel: the distances to shore and to the centreline."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import cKDTree

from habsuit.channel.centreline import centreline, links_along
from habsuit.channel.contour import positive_area
from habsuit.channel.line_of_sight import LineOfSight
from habsuit.channel.medial_axis import medial_axis
from habsuit.channel.shore import LONGEST_STEP_M, SegmentIndex, sample_shore
from habsuit.channel.tributary import Outline
from habsuit.planar import as_lines, difference, lengths, norm, subdivide
from habsuit.units import Floats, Geometry

_MOUTH_STEPS = 64


class MidChannel:
    """The mid-channel index ``ds / (ds + dc)`` of one tributary."""

    def __init__(self, outline: Outline) -> None:
        self._outline = outline
        shore = sample_shore(outline.shore)
        self._shore = SegmentIndex(shore)
        self._axis = medial_axis(outline, shore)
        pruned = centreline(self._axis)
        self._foot = pruned.foot.copy()
        if len(pruned.exits):  # spurs that leave by an opening would join the line just outside
            strays = np.isnan(self._foot[:, 0])
            self._foot[strays] = pruned.exits[cKDTree(pruned.exits).query(shore[strays, 0])[1]]
        lines = pruned.lines if not pruned.lines.is_empty else self._open_centre()
        lines = lines.simplify(0.005, preserve_topology=False)
        # The links make one network to draw. They are not mid-channel, so are not measured to.
        self.centreline: Geometry = as_lines([lines, *links_along(outline.openings, pruned.exits)])

        self._sight = LineOfSight(lines, self._shore, outline.water)

    def distances_m(self, xy: Floats, *, exact: bool = True) -> tuple[Floats, Floats]:
        """The distances from points to the nearest shore and to the centreline.

        The centreline of another channel, across a spit or an island, does not count.
        """
        to_shore, _, sample = self._shore.nearest(xy, exact=exact)
        return to_shore, self._sight.distance_m(xy, to_shore, self._foot[sample])

    def nearshore(self, below: float) -> Geometry:
        """The water whose mid-channel index is under a threshold."""

        def excess(xy: Floats) -> Floats:
            to_shore, to_centre = self.distances_m(xy, exact=False)
            return (1 - below) * to_shore - below * to_centre

        # Triangles between the shore and the medial axis span the channel, so their edges cross
        # the band's limit squarely, at a spacing that suits the channel's width.
        shore = self._shore.segments[:, 0]
        inner = np.concatenate([self._axis_points(), self._opening_points()])
        values = excess(inner)
        guess = -below * np.minimum(self._sight.centre.nearest(shore)[0], 1e4) - 1e-9
        offshore = positive_area(
            excess,
            np.concatenate([shore, inner]),
            np.concatenate([guess, values]),
            self._outline.water,
        )
        return difference(self._outline.water, offshore)

    def _axis_points(self) -> Floats:
        """Points on the medial axis, about a quarter of the half-width apart."""
        axis = self._axis
        # Between two corners the axis is one long edge, which needs points of its own.
        edges, radius = axis.xy[axis.edges], axis.radius_m[axis.edges].min(axis=1)
        between = []
        while (long := lengths(edges) > np.maximum(radius / 2, 0.1)).any():
            between.append(edges[long].mean(axis=1))
            radius = np.repeat(self._shore.nearest(between[-1])[0], 2)
            edges = subdivide(edges[long], np.full(long.sum(), 2))
        level = np.ceil(np.log2(axis.radius_m / 6))[:, None]
        cells = np.hstack([level, np.floor(axis.xy / 2**level)])
        return np.concatenate([axis.xy[np.unique(cells, axis=0, return_index=True)[1]], *between])

    def _opening_points(self) -> Floats:
        openings = self._outline.openings
        step = min(lengths(openings).sum() / _MOUTH_STEPS, LONGEST_STEP_M)
        pieces = np.ceil(lengths(openings) / step).astype(np.intp)
        return np.concatenate([subdivide(openings, pieces).mean(axis=1), openings[:, 0]])

    def _open_centre(self) -> Geometry:
        """For a bay so shallow that its axis lies outside it: the mouth's most open point."""
        xy = self._opening_points()
        centre = xy[self._shore.nearest(xy)[0].argmax()]
        inland = shapely.get_coordinates(self._outline.water.representative_point())[0]
        tip = centre + 1e-2 * (inland - centre) / norm(inland - centre)
        return shapely.MultiLineString([[centre, tip]])
