"""One tributary's outline, and which stretches of it are shore."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely

from habsuit.channel.least_sizes import LeastSizes
from habsuit.planar import TOUCH_M, as_area, as_lines, buffered, repaired, segments_of
from habsuit.units import Bools, Floats, Geometry

# Dropping vertices that change the outline by less than this makes results independent of
# how densely a straight bank was digitised.
STRAIGHT_M = 0.01


@dataclass(frozen=True)
class Tributary:
    """A named body of water, in metres.

    ``mouth`` and ``seams`` lie on the outline of ``water``. Seams are where it abuts other
    water. The rest of the outline is shore. The mouth of a lake or an open reach is empty.
    """

    name: str
    water: Geometry
    mouth: Geometry
    seams: Geometry = field(default_factory=shapely.MultiLineString)
    least: LeastSizes = field(default_factory=LeastSizes)


@dataclass(frozen=True)
class Outline:
    """A tributary's outline as segments, each with the water on its left."""

    water: Geometry
    shore: Floats
    mouth: Floats
    openings: Floats  # the mouth and the seams
    seams: Geometry

    @classmethod
    def of(cls, tributary: Tributary) -> Outline:
        openings = as_lines([tributary.mouth, tributary.seams])
        ends = shapely.union(as_lines(tributary.mouth).boundary, as_lines(tributary.seams).boundary)
        water = shapely.simplify(tributary.water, STRAIGHT_M)
        if not ends.is_empty:
            water = shapely.snap(water, ends, TOUCH_M)
        water = shapely.orient_polygons(as_area(repaired(water)))
        shapely.prepare(water)
        segments = segments_of(water.boundary)
        is_open = lie_along(segments, openings)
        is_mouth = lie_along(segments, tributary.mouth)
        return cls(
            water, segments[~is_open], segments[is_mouth], segments[is_open], tributary.seams
        )

    @cached_property
    def roomy(self) -> Geometry:
        """The water and all that touches it."""
        return buffered(self.water, TOUCH_M, join_style="mitre")

    @cached_property
    def walls(self) -> Geometry:
        """What blocks a line of sight, set back so that one may graze the bank."""
        walls = self.roomy.boundary
        shapely.prepare(walls)
        return walls


def lie_along(segments: Floats, other: Geometry, within_m: float = TOUCH_M) -> Bools:
    """Which segments touch another geometry at both ends and in the middle."""
    shapely.prepare(other)
    middles, bounds = segments.mean(axis=1), shapely.bounds(other)
    along = ((middles >= bounds[:2] - within_m) & (middles <= bounds[2:] + within_m)).all(axis=1)
    along[along] = shapely.dwithin(other, shapely.points(middles[along]), within_m)
    near = np.flatnonzero(along)
    along[near] = shapely.dwithin(other, shapely.points(segments[near]), within_m).all(axis=1)
    return along
