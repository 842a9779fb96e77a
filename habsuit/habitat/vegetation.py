"""Submerged aquatic vegetation (SAV): its edges, and its cover around a point."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import shapely

from habsuit.channel.tributary import Outline
from habsuit.planar import (
    as_lines,
    buffered,
    difference,
    dissolve,
    intersection,
    lines_within,
    parts_of,
    shared_m2,
    union,
)
from habsuit.units import Floats, Geometries, Geometry

SITE_RADIUS_M = 5.0  # a site is a disc of 78.5 m²
NEAR_M = 1000.0  # vegetation farther than this from a tributary is ignored at its sites
_ON_SHORE_M = 0.1  # a bed's edge this close to the bank was clipped to it


@lru_cache(maxsize=1)
def vegetation_of(beds: tuple[Geometry, ...]) -> Geometry:
    """The beds as one area. That of a lone lake or bay is kept for the next step that needs it."""
    return dissolve(np.array(beds, dtype=object))


def edge_band(vegetation: Geometry, outline: Outline, width_m: float) -> Geometry:
    """The water within a distance of the line between vegetation and open water.

    This is the SAV edge of Love et al. (2015).
    The beds must be dissolved already. A bed has no edge where it meets the bank or
    crosses the mouth. An edge just outside the mouth counts.
    """
    if vegetation.is_empty or not width_m:
        return shapely.MultiPolygon()
    openings = as_lines(shapely.linestrings(outline.openings))
    bank = buffered(as_lines(shapely.linestrings(outline.shore)), _ON_SHORE_M, quad_segs=1)
    wet = difference(union([outline.water, buffered(openings, width_m, cap_style="flat")]), bank)
    edges = parts_of(lines_within(vegetation.boundary, wet), 1)
    return intersection(union(shapely.buffer(edges, width_m, quad_segs=16)), outline.water)


def cover(beds: Geometries, xy: Floats, radius_m: float = SITE_RADIUS_M) -> tuple[Floats, Floats]:
    """The share of a disc round each point that is vegetated, and the distance to vegetation."""
    share, distance_m = np.zeros(len(xy)), np.full(len(xy), np.nan)
    patches = parts_of(dissolve(beds), 2)
    if not len(patches):
        return share, distance_m
    shapely.prepare(patches)
    points = shapely.points(xy)
    (point, _), gaps = shapely.STRtree(patches).query_nearest(
        points, return_distance=True, all_matches=False
    )
    distance_m[point] = gaps
    near = np.flatnonzero(distance_m < radius_m)
    discs = shapely.buffer(points[near], radius_m, quad_segs=16)
    patch, disc = shapely.STRtree(discs).query(patches, "intersects")
    part = np.ones(len(disc))
    cut = ~shapely.contains(patches[patch], discs[disc])
    part[cut] = shared_m2(patches[patch[cut]], discs[disc[cut]]) / shapely.area(discs[disc[cut]])
    np.add.at(share, near[disc], part)
    return np.minimum(share, 1), distance_m
