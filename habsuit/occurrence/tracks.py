"""The median of several passes along a survey track, and the absences drawn beside it."""

from __future__ import annotations

import numpy as np
import shapely
from scipy.spatial import cKDTree

from habsuit.planar import lengths, norm, parts_of, segments_of
from habsuit.units import Bools, Floats, Geometries, Geometry

_STEP_M = 5.0
_ROUNDS = 2  # the second round takes in passes that were too far from an outlying first one
_TRIES = 200  # plots tried in each stretch


def median_track(lines: Geometries, within_m: float) -> Geometry:
    """One line for each stretch that was fished, however often.

    The longest pass is moved sideways to the median of the passes ``within_m`` of it. What the
    others cover besides is then treated in the same way, so passes need no numbers, may run in
    either direction, and may be partial.
    """
    passes = [_resampled(line) for line in parts_of(lines, 1) if line.length > 0]
    medians = []
    while passes:
        passes.sort(key=len)
        path = median = passes.pop()
        low, high = path.min(axis=0) - 2 * within_m, path.max(axis=0) + 2 * within_m
        beside = [((xy >= low) & (xy <= high)).all(axis=1).any() for xy in passes]
        near = [xy for xy, close in zip(passes, beside, strict=True) if close]
        passes = [xy for xy, close in zip(passes, beside, strict=True) if not close]
        if near:
            median = _median(path, near, within_m)
            covered = cKDTree(median)
            for xy in near:
                passes += _runs(xy, covered.query(xy)[0] > within_m, within_m)
        medians.append(shapely.LineString(median))
    return shapely.MultiLineString(medians).simplify(0.5)


def _resampled(line: Geometry) -> Floats:
    xy = shapely.get_coordinates(line)
    along = np.append(0, np.cumsum(norm(np.diff(xy, axis=0))))
    steps = np.linspace(0, along[-1], int(np.ceil(along[-1] / _STEP_M)) + 1)
    return np.stack([np.interp(steps, along, column) for column in xy.T], axis=1)


def _median(path: Floats, others: list[Floats], within_m: float) -> Floats:
    at = np.arange(len(path))
    heading = path[np.minimum(at + 3, at[-1])] - path[np.maximum(at - 3, 0)]
    sideways = heading[:, ::-1] * [1, -1] / np.maximum(norm(heading), 1e-9)[:, None]
    trees, median = [cKDTree(xy) for xy in others], path
    for _ in range(_ROUNDS):
        offsets = [np.zeros(len(path))]
        for tree in trees:
            distance, nearest = tree.query(median)
            offset = ((tree.data[nearest] - path) * sideways).sum(axis=1)
            offsets.append(np.where(distance <= within_m, offset, np.nan))
        median = path + np.nanmedian(offsets, axis=0)[:, None] * sideways
    return median


def _runs(xy: Floats, keep: Bools, shortest_m: float) -> list[Floats]:
    """The unbroken stretches that are kept, but for brief strays."""
    ends = np.flatnonzero(np.diff(keep, prepend=False, append=False)).reshape(-1, 2)
    return [xy[a:b] for a, b in ends if (b - a - 1) * _STEP_M >= shortest_m]


def draw_absences(
    track: Geometry,
    water: Geometry,
    captures: Floats,
    rng: np.random.Generator,
    *,
    per_km: float,
    within_m: float,
    radius_m: float,
) -> tuple[Floats, int]:
    """The centre of one plot in each equal stretch of a track, and how many stretches have none.

    Love et al. (2015) drew one plot of 78.5 m² for each kilometre, within 30 m of the track.

    A plot is a disc whose centre is in the water, at most ``within_m`` to either side of the
    track, and which holds no capture.
    """
    segments = segments_of(track)
    length = lengths(segments)
    ends = np.cumsum(length)
    count = max(round(ends[-1] / 1000 * per_km), 1)
    plots, taken = np.full((count, 2), np.nan), cKDTree(captures)
    shapely.prepare(water)
    for _ in range(_TRIES):
        if not len(todo := np.flatnonzero(np.isnan(plots[:, 0]))):
            break
        along = (todo + rng.random(len(todo))) / count * ends[-1]
        at = np.minimum(np.searchsorted(ends, along), len(ends) - 1)
        heading = (segments[at, 1] - segments[at, 0]) / length[at, None]
        aside = heading[:, ::-1] * [1, -1] * rng.uniform(-within_m, within_m, (len(todo), 1))
        xy = segments[at, 1] - heading * (ends[at] - along)[:, None] + aside
        free = shapely.contains_xy(water, *xy.T) & (taken.query(xy)[0] > radius_m)
        plots[todo[free]] = xy[free]
    drawn = ~np.isnan(plots[:, 0])
    return plots[drawn], int((~drawn).sum())
