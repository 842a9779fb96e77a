"""Pieces of water that the map shows cut off from the rest."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet

from habsuit.planar import buffered, difference, intersection, parts_of, union
from habsuit.units import Geometries, Geometry

_LAP_M = 0.001  # a patch overlaps the water by this, so that rounding leaves no crack


def adopt(faces: Geometries, placed: Collection[int], within_m: float) -> dict[int, int]:
    """For each other face, the nearest placed one, if that is within a distance."""
    homes = np.array(sorted(placed), dtype=np.intp)
    strays = np.setdiff1d(np.arange(len(faces)), homes)
    home, stray = shapely.STRtree(faces[strays]).query(faces[homes], "dwithin", distance=within_m)
    gaps_m = shapely.length(shapely.shortest_line(faces[homes[home]], faces[strays[stray]]))
    nearest_last = np.argsort(-gaps_m, kind="stable")
    return {int(strays[stray[at]]): int(homes[home[at]]) for at in nearest_last}


@dataclass(frozen=True)
class Gaps:
    """The patches of water that would span narrow gaps.

    The ``first`` join each piece to the rest once, at its narrowest gap, and so make no loops. The
    ``further`` ones might open a way round a mouth, and are closed only inside a tributary.
    """

    first: Geometries
    further: Geometries


def find_gaps(water: Geometry, gap_m: float) -> Gaps:
    """The gaps of up to a width between the pieces of some water."""
    parts = parts_of(water, 2) if gap_m else parts_of(shapely.Polygon(), 2)
    shapely.prepare(parts)
    pairs = shapely.STRtree(parts).query(parts, "dwithin", distance=gap_m).T
    pairs = pairs[pairs[:, 0] < pairs[:, 1]]
    links = shapely.shortest_line(parts[pairs[:, 0]], parts[pairs[:, 1]])
    first: list[Geometry] = []
    further: list[Geometry] = []
    joined = DisjointSet(range(len(parts)))
    for at in np.argsort(shapely.length(links), kind="stable"):
        a, b = pairs[at].tolist()
        spans = _spans(parts[a], parts[b], gap_m)
        # The thin link alone joins ends too pointed or too narrow for a span.
        link = links[at].buffer(0.25)
        is_here = shapely.intersects(spans, link)
        narrowest = union([link, *spans[is_here]])
        (first if joined.merge(a, b) else further).append(narrowest)
        further += list(spans[~is_here])
    return Gaps(np.array(first, dtype=object), np.array(further, dtype=object))


def patched(water: Geometry, patches: Geometries) -> Geometry:
    return union([water, *patches]) if len(patches) else water


def _spans(a: Geometry, b: Geometry, gap_m: float) -> Geometries:
    """The land between two pieces of water, where it is narrow enough, and a little of each."""
    small, large = sorted([a, b], key=shapely.get_num_coordinates)
    near_large = intersection(large, buffered(small, 1.5 * gap_m))
    near = union([near_large, intersection(small, buffered(near_large, 1.5 * gap_m))])
    grown = buffered(near, 0.51 * gap_m, join_style="mitre")
    spans = parts_of(difference(buffered(grown, -0.51 * gap_m, join_style="mitre"), near), 2)
    spans = shapely.buffer(spans, _LAP_M, join_style="mitre")
    return spans[shapely.intersects(a, spans) & shapely.intersects(b, spans)]
