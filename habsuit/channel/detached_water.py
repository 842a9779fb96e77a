"""Pieces of water that the map shows cut off from the rest."""

from __future__ import annotations

import numpy as np
import shapely

from habsuit.planar import as_area, parts_of
from habsuit.units import Geometries, Geometry


def adopt(faces: Geometries, placed: set[int], within_m: float) -> dict[int, int]:
    """For each other face, the placed one it is nearest to by hops of a limited length."""
    root = {face: face for face in placed}
    strays = np.array([face for face in range(len(faces)) if face not in placed], dtype=np.intp)
    stray, other = shapely.STRtree(faces).query(faces[strays], "dwithin", distance=within_m)
    gaps = shapely.distance(faces[strays[stray]], faces[other])
    hops = [(int(strays[stray[hop]]), int(other[hop])) for hop in np.argsort(gaps, kind="stable")]
    while hop := next(((a, b) for a, b in hops if a not in root and b in root), None):
        root[hop[0]] = root[hop[1]]
    return {face: root[face] for face in root if face not in placed}


def close_gaps(water: Geometry, gap_m: float) -> tuple[Geometry, int]:
    """Water with its pieces joined across narrow gaps, and the number of joins."""
    parts = parts_of(water, 2)
    bridges = []
    for a, b in shapely.STRtree(parts).query(parts, "dwithin", distance=gap_m).T:
        if a >= b:
            continue
        link = shapely.shortest_line(parts[a], parts[b])
        near_a = parts[a].intersection(parts[b].buffer(1.5 * gap_m))
        near_b = parts[b].intersection(parts[a].buffer(1.5 * gap_m))
        spans = parts_of(_closed(near_a.union(near_b), gap_m), 2)
        joined = shapely.intersects(spans, parts[a]) & shapely.intersects(spans, parts[b])
        # The thin link alone joins ends too pointed or too narrow for a span.
        bridges.append(shapely.union_all([link.buffer(0.25), *spans[joined]]))
    return as_area(shapely.union_all([water, *bridges])), len(bridges)


def _closed(area: Geometry, gap_m: float) -> Geometry:
    return area.buffer(0.51 * gap_m, join_style="mitre").buffer(-0.51 * gap_m, join_style="mitre")
