"""The medial axis of the water, spurs and all: the Voronoi edges between shore samples."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from habsuit.channel.triangulation import triangulate
from habsuit.channel.tributary import Outline
from habsuit.planar import TOUCH_M, as_lines, cross, inside, norm, parts_of
from habsuit.units import Bools, Floats, Geometry, Ints

_BATCH = 10_000  # edges at a time, since a geometry takes ten times the room of its numbers


@dataclass(frozen=True)
class MedialAxis:
    """A graph of the points in the water that are equally near two banks."""

    xy: Floats
    radius_m: Floats  # distance to shore
    angle: Floats  # between the nearest banks, in degrees: 180 in a straight channel
    width_m: Floats  # from one of those banks to the other
    opening: Ints  # the opening on which a node lies, or -1
    edges: Ints
    pole: Ints  # for each shore sample, the widest node it is nearest to, or -1


def medial_axis(outline: Outline, shore: Floats) -> MedialAxis:
    """The medial axis of sampled shore, cut off at the openings.

    The centres of the Delaunay triangles of a shore's samples tend to its medial axis (Blum
    1967) as the samples get closer (Brandt and Algazi 1992, CVGIP: Image Understanding 55:329-338).
    Banks a chord ``c`` apart on a circle of radius ``r`` subtend ``2 asin(c / 2r)``.
    """
    # Complex numbers make points sortable, which is much faster than unique rows.
    unique, sample = np.unique(shore[..., 0] + 1j * shore[..., 1], return_inverse=True)
    mesh = triangulate(np.stack([unique.real, unique.imag], axis=1))
    corners, neighbours = mesh.corners, mesh.neighbours
    centre = _circumcentres(corners)
    radius = norm(centre - corners[:, 0])
    longest = norm(corners - np.roll(corners, 1, axis=1)).max(axis=1)
    wet = inside(outline.water, centre)

    inner, side = np.nonzero(wet[:, None] & (neighbours >= 0))
    outer = neighbours[inner, side]
    within = wet[outer] & (inner < outer)
    edges = np.stack([inner[within], outer[within]], axis=1)
    edges = edges[~_cross_land(outline, centre[edges])]

    leaving = np.flatnonzero(~wet[outer] & np.isfinite(centre[outer]).all(axis=1))
    found, exits, opening = _exits(
        outline, np.stack([centre[inner[leaving]], centre[outer[leaving]]], axis=1)
    )
    last, side = inner[leaving[found]], side[leaving[found]]
    bank_a, bank_b = corners[last, (side + 1) % 3], corners[last, (side + 2) % 3]

    count = int(wet.sum())
    node = np.cumsum(wet) - 1
    radii = np.concatenate([radius[wet], norm(exits - bank_a)])
    chords = np.concatenate([longest[wet], norm(bank_a - bank_b)])
    pole = np.full(len(mesh.points), -1)
    by_width = np.flatnonzero(wet)[np.argsort(radius[wet], kind="stable")]
    pole[mesh.triangles[by_width].ravel()] = np.repeat(node[by_width], 3)  # the last written wins
    return MedialAxis(
        xy=np.concatenate([centre[wet], exits]),
        radius_m=radii,
        angle=2 * np.degrees(np.arcsin(np.minimum(chords / (2 * radii), 1))),
        width_m=chords,
        opening=np.concatenate([np.full(count, -1), opening]),
        edges=np.concatenate(
            [node[edges], np.stack([node[last], count + np.arange(len(last))], axis=1)]
        ),
        pole=pole[sample.reshape(-1, 2)[:, 0]],
    )


def _cross_land(outline: Outline, edges: Floats) -> Bools:
    """Which edges meet the outline. Both ends of each are in the water."""
    rim = outline.water.boundary
    shapely.prepare(rim)
    batches = np.split(edges, range(_BATCH, len(edges), _BATCH))
    return np.concatenate([shapely.intersects(rim, shapely.linestrings(one)) for one in batches])


def _circumcentres(corners: Floats) -> Floats:
    a, b = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    mixed = a * (b**2).sum(axis=1)[:, None] - b * (a**2).sum(axis=1)[:, None]
    with np.errstate(divide="ignore", invalid="ignore"):
        offset = np.stack([-mixed[:, 1], mixed[:, 0]], axis=1) / (2 * cross(a, b))[:, None]
    return corners[:, 0] + offset


def _exits(outline: Outline, leaving: Floats) -> tuple[Ints, Floats, Ints]:
    """Of the edges that leave the water, those that do so by an opening, where, and by which."""
    openings = parts_of(as_lines(shapely.linestrings(outline.openings)), 1)
    low, high = np.minimum(leaving[:, 0], leaving[:, 1]), np.maximum(leaving[:, 0], leaving[:, 1])
    is_near = np.zeros(len(leaving), bool)
    for west, south, east, north in shapely.bounds(openings):
        is_level = (high[:, 1] >= south) & (low[:, 1] <= north)
        is_near |= is_level & (high[:, 0] >= west) & (low[:, 0] <= east)
    leaving = leaving[is_near]
    lines = shapely.linestrings(leaving)
    edge, opening = shapely.STRtree(lines).query(openings, "intersects")[::-1]
    starts = shapely.points(leaving[edge, 0])
    crossings: Geometry = shapely.intersection(lines[edge], openings[opening])
    paths = shapely.shortest_line(starts, crossings)
    share = np.maximum(1 - TOUCH_M / np.maximum(shapely.length(paths), TOUCH_M), 0)[:, None]
    ends = shapely.get_coordinates(paths).reshape(-1, 2, 2)
    short = ends[:, 0] + share * (ends[:, 1] - ends[:, 0])
    clear = (share[:, 0] == 0) | shapely.contains_properly(
        outline.water, shapely.linestrings(np.stack([ends[:, 0], short], axis=1))
    )
    return np.flatnonzero(is_near)[edge[clear]], ends[clear, 1], opening[clear]
