"""Positions that a boat can reach."""

from __future__ import annotations

import numpy as np
import shapely

from habsuit.planar import as_area, buffered, intersection, parts_of, rough_cut
from habsuit.units import Geometry

CLEARANCE_M = 15.0  # from the bank: a GPS error, and a boat's length besides
_LOOK_M = 60.0
_MINOR_SHARE = 0.1  # of the largest part of a tributary's water


def main_water(water: Geometry) -> Geometry:
    """A tributary's water without its detached ponds and fragments."""
    parts = parts_of(water, 2)
    areas = shapely.area(parts)
    return shapely.multipolygons(parts[areas >= _MINOR_SHARE * areas.max()])


def part_in(large: Geometry, small: Geometry) -> Geometry:
    """The area that two share. A rough cut first spares checking the whole of the large one."""
    return intersection(as_area(rough_cut(large, small.bounds)), small)


def afloat(x: float, y: float, water: Geometry) -> Geometry:
    """The nearest point that is clear of the bank or, in a narrow creek, near its middle.

    It keeps to the water that is nearest, and so does not hop over a spit.
    """
    point = shapely.Point(x, y)
    wet = shapely.get_point(shapely.shortest_line(water, point), 0)
    parts = parts_of(part_in(water, wet.buffer(_LOOK_M, quad_segs=4)), 2)
    near = parts[np.argmin(shapely.distance(parts, wet))]
    with np.errstate(divide="ignore", invalid="ignore"):  # harmless, inside GEOS
        widest = shapely.maximum_inscribed_circle(near)
    inner = buffered(near, -min(CLEARANCE_M, 0.8 * widest.length))
    return shapely.get_point(widest if inner.is_empty else shapely.shortest_line(inner, wet), 0)
