"""Piers and jetties: strips of land too thin and too short to count in full as shore."""

from __future__ import annotations

import numpy as np
import shapely

from habsuit.channel.least_sizes import weight
from habsuit.channel.tributary import Outline
from habsuit.planar import TOUCH_M, as_lines, buffered, difference, parts_of
from habsuit.units import Floats, Geometries

_WALKWAY_M = 3.0  # a pier this wide is not shore. One of twice the width is a road, and is
_SHORTEST_PIER_M = 8.0  # anything shorter is a rough bank
_LONG_PIER_M = 100.0  # a longer strip starts to divide the water, and at thrice this it is a spit


def find_piers(outline: Outline) -> tuple[Geometries, Floats]:
    """Each pier, a hair larger than it is, and its weight by width or length, whichever is more.

    A pier is a piece of the water's morphological closing (Serra 1982, Image Analysis and
    Mathematical Morphology) that joins the land at one end only.
    """
    grown = buffered(outline.water, _WALKWAY_M, join_style="mitre")
    strips = parts_of(
        difference(buffered(grown, -_WALKWAY_M, join_style="mitre"), outline.roomy), 2
    )
    strips = strips[shapely.minimum_bounding_radius(strips) > _SHORTEST_PIER_M / 2]
    openings = as_lines(shapely.linestrings(outline.openings))
    strips = strips[~shapely.dwithin(openings, strips, _WALKWAY_M)]
    root_m = np.array([_root_m(strip, outline) for strip in strips])
    length_m = shapely.length(strips) / 2
    width_m = np.maximum(root_m, shapely.area(strips) / length_m) + 2 * TOUCH_M
    weights = np.maximum(weight(width_m, _WALKWAY_M, 2), weight(length_m, _LONG_PIER_M, 3))
    is_pier = weights < 0.95  # not the tip of a tapering spit, which is cut at the full width
    return shapely.buffer(strips[is_pier], 2 * TOUCH_M, join_style="mitre"), weights[is_pier]


def _root_m(strip: shapely.Polygon, outline: Outline) -> float:
    """How wide a strip is where it joins the land; infinite unless it does so just once."""
    xy = shapely.get_coordinates(strip.exterior)
    sides = np.stack([xy[:-1], xy[1:]], axis=1)
    ashore = ~shapely.dwithin(outline.walls, shapely.points(sides.mean(axis=1)), TOUCH_M)
    roots = as_lines(shapely.linestrings(sides[ashore]))
    return float(roots.length) if len(roots.geoms) == 1 else np.inf
