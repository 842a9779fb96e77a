"""Shore sampled as finely as the channel beside it is narrow, and distances to such samples."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

import numpy as np
import shapely
from numpy.typing import NDArray

from habsuit.channel.point_index import PointIndex
from habsuit.planar import lengths, subdivide
from habsuit.units import Bools, Floats, Geometries, Ints

LONGEST_STEP_M = 25.0  # so that the nearest end point belongs to a near segment
_STEPS_ACROSS = 8.0  # the channel is at least this many steps wide, down to...
_FINE_STEP_M = 1.0  # ...this step. Below it, only necks narrower than a step are refined
_COARSE_STEPS_ACROSS = 1  # keeps the axis in the water and connected, and no more
_SKETCH_STEPS_ACROSS = 4  # finds a width to 3%
_FOCUS_STEPS = 24  # three widths of the channel
_SHORTEST_STEP_M = 0.04  # ends the halving where two banks touch
_PROBE_GAP, _PROBE_HALF_BASE = 0.01, 0.49  # in steps: a probe is clear of its own bank
_BATCH = 2048  # steps or points at a time, so that working arrays stay in the processor's cache

_StepsAcross: TypeAlias = Callable[[Floats, Floats], Floats]  # from the starts and lengths of steps


def sample_shore(shore: Floats, focus: Geometries | None = None) -> Floats:
    """Shore segments, halved until each is short beside the water in front of it.

    If only the water round some ``focus`` shapes will be measured, the rest is sampled coarsely.
    """
    near = (
        None if focus is None else PointIndex(shapely.get_coordinates(shapely.segmentize(focus, 5)))
    )

    def steps_across(start: Floats, step_m: Floats) -> Floats:
        across = np.full(len(start), _STEPS_ACROSS)
        if near is not None:
            away_m = near.query(start, within_m=_FOCUS_STEPS * step_m.max() + 1)[0]
            across[away_m > _FOCUS_STEPS * step_m] = _COARSE_STEPS_ACROSS
        return across

    return _sampled(shore, steps_across)


def sketch_shore(shore: Floats, narrow_m: float) -> Floats:
    """The shore sampled coarsely, but finely enough to measure channels narrower than this."""
    fewest, most = _COARSE_STEPS_ACROSS, _SKETCH_STEPS_ACROSS
    return _sampled(shore, lambda _, step_m: np.clip(narrow_m / step_m, fewest, most))


def _sampled(shore: Floats, steps_across: _StepsAcross) -> Floats:
    banks = shapely.STRtree(shapely.linestrings(shore))
    steps = subdivide(shore, np.ceil(lengths(shore) / LONGEST_STEP_M).astype(np.intp))
    batches = np.split(steps, range(_BATCH, len(steps), _BATCH))
    return np.concatenate([_halved(batch, shore, banks, steps_across) for batch in batches])


def _halved(
    todo: Floats, shore: Floats, banks: shapely.STRtree, steps_across: _StepsAcross
) -> Floats:
    """Halve steps until a triangle of water in front of each, its probe, is free of shore.

    The banks that may be in a step's way are held as complex numbers in its own frame, where it
    runs from 0 to 1. Its halves inherit them, and need no search of their own.
    """
    ends = _complex(todo)
    along = ends[:, 1] - ends[:, 0]
    front = np.hstack([ends, ends + 1j * _STEPS_ACROSS * along[:, None]])
    x, y = front.real, front.imag
    owner, bank = banks.query(shapely.box(x.min(1), y.min(1), x.max(1), y.max(1)))
    a, b = ((_complex(shore)[bank, end] - ends[owner, 0]) / along[owner] for end in (0, 1))
    done = []
    while len(todo):
        in_front = (np.maximum(a.real, b.real) >= 0) & (np.minimum(a.real, b.real) <= 1)
        in_front &= np.maximum(a.imag, b.imag) > _PROBE_GAP / 1000
        in_front &= np.minimum(a.imag, b.imag) <= _STEPS_ACROSS
        owner, a, b = owner[in_front], a[in_front], b[in_front]
        step = lengths(todo)
        across = np.where(step > _FINE_STEP_M, steps_across(todo[:, 0], step), 1)
        narrow = np.zeros(len(todo), bool)
        narrow[owner[_crosses_probe(a, b, across[owner])]] = True
        narrow &= step > _SHORTEST_STEP_M
        done.append(todo[~narrow])
        todo = subdivide(todo[narrow], np.full(narrow.sum(), 2))
        inherited = narrow[owner]
        first = 2 * (np.cumsum(narrow) - 1)[owner[inherited]]
        owner = np.concatenate([first, first + 1])
        a, b = (np.concatenate([2 * end[inherited], 2 * end[inherited] - 1]) for end in (a, b))
    return np.concatenate(done)


def _complex(xy: Floats) -> NDArray[np.complex128]:
    return np.ascontiguousarray(xy).view(np.complex128)[..., 0]


def _crosses_probe(a: NDArray[np.complex128], b: NDArray[np.complex128], depth: Floats) -> Bools:
    """Which segments meet the probe of a step from 0 to 1: those that no side of either parts."""
    ax, ay, bx, by = a.real - 0.5, a.imag - _PROBE_GAP, b.real - 0.5, b.imag - _PROBE_GAP
    height = depth - _PROBE_GAP
    slope = height / _PROBE_HALF_BASE
    apart = np.maximum(ay, by) < 0
    apart |= np.minimum(ay + slope * ax, by + slope * bx) > height
    apart |= np.minimum(ay - slope * ax, by - slope * bx) > height
    dx, dy = bx - ax, by - ay
    line, base, tip = dx * ay - dy * ax, _PROBE_HALF_BASE * np.abs(dy), dx * height
    return ~(apart | (line > np.maximum(base, tip)) | (line < np.minimum(-base, tip)))


class SegmentIndex:
    """Finds the nearest point on a set of short segments."""

    def __init__(self, segments: Floats) -> None:
        self.segments = segments
        points = _complex(segments)
        self._start, self._along = points[:, 0].copy(), points[:, 1] - points[:, 0]
        # Times an offset from the start, this has the share of the way along as its real part.
        self._onto = self._along.conj() / np.maximum(np.abs(self._along) ** 2, 1e-20)
        ends, end = np.unique(points, return_inverse=True)
        owner = np.repeat(np.arange(len(segments)), 2)
        self._meeting = np.empty((len(ends), 2), np.intp)  # two segments at each end point
        self._meeting[end.ravel(), 0], self._meeting[end.ravel()[::-1], 1] = owner, owner[::-1]
        xy = np.stack([ends.real, ends.imag], axis=1)
        self._ends = PointIndex(xy)

    @cached_property
    def _lines(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self.segments))

    def nearest(self, xy: Floats, *, exact: bool = False) -> tuple[Floats, Floats, Ints]:
        """The distance, the nearest point and its segment's index, for each point.

        Unless ``exact``, only the segments at the two nearest end points are tried. That is ten
        times quicker, and as good for a point that is several segment lengths away.
        """
        if exact:
            tried = self._lines.nearest(shapely.points(xy))[:, None]
        else:
            tried = self._meeting.take(self._ends.query(xy, k=2)[1], axis=0).reshape(len(xy), 4)
        points = _complex(np.asarray(xy, float))
        gap, segment = np.empty_like(points), np.empty(len(xy), np.intp)
        for first in range(0, len(xy), _BATCH):
            rows = slice(first, first + _BATCH)
            index = tried[rows]
            offset = points[rows, None] - self._start.take(index)
            offset -= (offset * self._onto.take(index)).real.clip(0, 1) * self._along.take(index)
            best = (offset.real**2 + offset.imag**2).argmin(axis=1)
            best += np.arange(0, index.size, index.shape[1])
            gap[rows], segment[rows] = offset.take(best), index.take(best)
        return np.abs(gap), (points - gap).view(float).reshape(-1, 2), segment
