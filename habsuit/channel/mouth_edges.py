"""The stretch of an outline meant by a mouth line that was drawn along it."""

from __future__ import annotations

import numpy as np
import shapely

from habsuit.channel.tributary import STRAIGHT_M, lie_along
from habsuit.planar import TOUCH_M, as_lines, cross, lengths, norm, parts_of, segments_of
from habsuit.units import Floats, Geometry

_PARALLEL = 0.9  # the cosine of the greatest angle between the line and the edge it marks
_MINOR_SHARE = 0.25
_STRAYING = 2.0  # an outline that leaves the edge at over 1 in 2 is a bank


def find_edge(line: Geometry, water: Geometry, snap_m: float) -> Geometry | None:
    """The part of the outline that runs beside a line. The water must be on its rings' left."""
    rings = shapely.get_rings(parts_of(water, 2))
    rings = shapely.simplify(rings[shapely.dwithin(rings, line, snap_m)], STRAIGHT_M)
    found = []
    for part in parts_of(line, 1):
        exact, near = (_beside(part, rings, within_m, snap_m) for within_m in (TOUCH_M, snap_m))
        # An outline cut with this very line needs no tolerance. A rough one touches it in bits.
        is_cut = exact.length > _MINOR_SHARE * near.length and len(exact.geoms) <= max(
            len(near.geoms), 1
        )
        found.append(exact if is_cut else near)
    edge = as_lines(shapely.union_all(found))
    return None if edge.is_empty else edge


def _beside(line: Geometry, rings: np.ndarray, within_m: float, snap_m: float) -> Geometry:
    """Runs of outline near a line, without the banks that lead away at their ends."""
    runs: list[tuple[Floats, Floats]] = []
    for ring in rings:
        segments = _cut_at_ends(segments_of(ring), line, within_m, snap_m)
        near = _near(segments, line, within_m, snap_m)
        segments, near = np.roll(segments, -near.argmin(), axis=0), np.roll(near, -near.argmin())
        index = np.flatnonzero(near)
        for run in np.split(index, np.flatnonzero(np.diff(index) > 1) + 1):
            along = np.diff(shapely.line_locate_point(line, shapely.points(segments[run])))[:, 0]
            runs.append((segments[run], along))
    if not runs:
        return shapely.MultiLineString()

    # Outline that runs the other way is the far side of a spit or of a sliver of water.
    vote = sum(
        (along / (1 + shapely.distance(line, shapely.points(segments.mean(axis=1))))).sum()
        for segments, along in runs
    )
    stretches = []
    for segments, along in runs:
        span = _span(segments, line)
        facing = np.flatnonzero((along * np.sign(vote) > TOUCH_M) & (span >= _PARALLEL))
        if len(facing):
            stretch = _between_corners(segments[facing[0] : facing[-1] + 1], line, snap_m)
            stretches.append(as_lines(shapely.linestrings(stretch)))
    # A line that overshoots can clip the edge of the next channel.
    longest = max((stretch.length for stretch in stretches), default=0.0)
    return as_lines(
        [
            stretch
            for stretch in stretches
            if stretch.length > _MINOR_SHARE * longest
            or not shapely.dwithin(stretch, line.boundary, within_m)
        ]
    )


def _between_corners(segments: Floats, line: Geometry, snap_m: float) -> Floats:
    """A stretch without its ends up the banks, where single steps of a rough outline look parallel.

    Each corner is the vertex furthest along the line, less a penalty for straying from the edge.
    """
    xy, guide = np.concatenate([segments[:1, 0], segments[:, 1]]), _prolonged(line, 2 * snap_m)
    along = shapely.line_locate_point(guide, shapely.points(xy))
    foot, ahead = (
        shapely.get_coordinates(shapely.line_interpolate_point(guide, along + step))
        for step in (0, TOUCH_M)
    )
    offset = np.copysign(norm(xy - foot), cross(ahead - foot, xy - foot))
    along *= np.sign(along[-1] - along[0]) or 1
    middles, weights = (offset[1:] + offset[:-1]) / 2, np.abs(np.diff(along)) + 1e-9
    usual = np.quantile(middles, 0.5, weights=weights, method="inverted_cdf")
    penalty = _STRAYING * np.abs(offset - usual)
    first, last = (along + penalty).argmin(), (along - penalty).argmax()
    return segments[first:last] if first < last else segments


def _prolonged(line: Geometry, by_m: float) -> Geometry:
    xy = shapely.get_coordinates(shapely.remove_repeated_points(line))
    first, last = xy[0] - xy[1], xy[-1] - xy[-2]
    start, end = xy[0] + first * by_m / norm(first), xy[-1] + last * by_m / norm(last)
    return shapely.LineString([start, *xy, end])


def _near(segments: Floats, line: Geometry, within_m: float, snap_m: float) -> np.ndarray:
    """Segments beside a line, which may stop short of a corner by the snapping distance."""
    near = lie_along(segments, _prolonged(line, snap_m), within_m)
    near[near] = shapely.dwithin(shapely.linestrings(segments[near]), line, within_m)
    return near


def _span(segments: Floats, line: Geometry) -> Floats:
    """The cosine of each segment's angle to the line."""
    prolonged = _prolonged(line, float(lengths(segments).max(initial=1)))
    along = np.diff(shapely.line_locate_point(prolonged, shapely.points(segments)))[:, 0]
    return np.abs(along) / lengths(segments)


def _cut_at_ends(segments: Floats, line: Geometry, within_m: float, snap_m: float) -> Floats:
    """Divide an edge that runs on far past the line, as where a creek leaves a straight bank."""
    for end in parts_of(line.boundary, 0):
        start, along = segments[:, 0] - end.coords[0], segments[:, 1] - segments[:, 0]
        share = (-(start * along).sum(axis=1) / norm(along) ** 2).clip(0, 1)
        gaps = start + share[:, None] * along
        at = int(norm(gaps).argmin())
        if norm(gaps[at]) > within_m or _near(segments[[at]], line, within_m, snap_m)[0]:
            continue
        foot = gaps[at] + end.coords[0]
        halves = np.array([[segments[at, 0], foot], [foot, segments[at, 1]]])
        beyond = shapely.distance(line, shapely.points(segments[at]))
        if lengths(halves).min() > TOUCH_M and (beyond[lengths(halves) > snap_m] > within_m).any():
            segments = np.concatenate([segments[:at], halves, segments[at + 1 :]])
    return segments
