"""Carrying a mouth out to its headlands, where no chord joins them.

A Delaunay chord needs room for a circle through its ends. A creek that is wider than the river it
joins has none at its mouth, so its last chord lies some way inside.
"""

from __future__ import annotations

import numpy as np
import shapely

from habsuit.planar import cross, norm
from habsuit.units import Floats, Geometry, Ints

_MOST_STEPS = 60  # along each bank, which bounds the search
_INSET_M = 0.2  # from a headland's very tip, which a line could miss once it is reprojected
_WORTH_MOVING = 0.05  # of the width: a smaller gain is only the spacing of the shore's points


def at_headlands(shore: Floats, mouths: Ints) -> Ints:
    """The ends of some chords, each moved along the shore for as long as that raises its score."""
    mouths, ring = mouths.copy(), shapely.linearrings(shore)
    shapely.prepare(ring)
    for at in range(len(mouths)):
        mouths[at] = _moved(shore, mouths[at], np.delete(mouths, at, axis=0), ring)
    return mouths


def off_the_tips(shore: Floats, first: int, last: int) -> Floats:
    """The bank from one end of a mouth round to the other, a little short at both if it can be."""
    bank = shore[(first + np.arange((last - first) % len(shore) + 1)) % len(shore)]
    inward = bank[[1, -2]] - bank[[0, -1]]
    ends = bank[[0, -1]] + inward * np.minimum(_INSET_M / norm(inward), 0.5)[:, None]
    if not shapely.linearrings(shore).intersects(_between(ends)):
        bank[[0, -1]] = ends
    return bank


def _between(ends: Floats) -> Geometry:
    """A line without its very ends, which touch the shore."""
    return shapely.LineString(ends + 1e-6 * (ends[::-1] - ends))


def _moved(shore: Floats, mouth: Ints, others: Ints, ring: Geometry) -> Ints:
    across = shore[mouth[1]] - shore[mouth[0]]
    width_m = float(norm(across))
    lasts, firsts = (
        _bank(shore, end, step, width_m, others) for end, step in zip(mouth, (1, -1), strict=True)
    )
    pairs = np.stack(np.meshgrid(lasts, firsts), axis=-1).reshape(-1, 2)
    xy = shore[pairs]
    outward_m = cross(xy.mean(axis=1) - shore[mouth[0]], across) / width_m
    gains_m = outward_m - (norm(xy[:, 0] - xy[:, 1]) - width_m)
    taken = shapely.linestrings(shore[others])
    for at in np.argsort(-gains_m, kind="stable")[: (gains_m > _WORTH_MOVING * width_m).sum()]:
        inner = _between(xy[at])
        if not ring.intersects(inner) and not shapely.intersects(taken, inner).any():
            return np.asarray(pairs[at])
    return mouth


def _bank(shore: Floats, end: int, step: int, width_m: float, others: Ints) -> Ints:
    """The points outward of a mouth's end, for half its width or as far as another mouth."""
    points = (end + step * np.arange(min(_MOST_STEPS, len(shore) // 8) + 1)) % len(shore)
    is_past = norm(shore[points] - shore[end]) > width_m / 2
    is_past[1:] |= np.isin(points[:-1], others)
    return points[~np.logical_or.accumulate(is_past)]
