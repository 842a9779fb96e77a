"""Dividing a large water into parts whose nearshore bands can be traced apart.

The band at a place depends only on the water round it. So each part is a rectangle, its *core*,
with enough of the water beyond that no cut can be felt within. The cores tile the map. They depend
on the outline alone, and not on the number of workers.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from habsuit.channel.banks import ditch_width_m
from habsuit.channel.centreline import ditch_cuts
from habsuit.channel.islands import NO_PIERS, Islands
from habsuit.channel.least_sizes import FULL_CHANNEL, LeastSizes
from habsuit.channel.medial_axis import medial_axis
from habsuit.channel.shore import sketch_shore
from habsuit.channel.tributary import Outline, Tributary
from habsuit.planar import (
    as_area,
    intersection,
    lengths,
    lines_within,
    norm,
    repaired,
    rough_cut,
    union,
)
from habsuit.units import Bools, Floats, Geometry

PART_SHORE_M = 600_000.0  # about 150,000 samples, which take a few seconds and 200 MB
# A branch is judged by up to 1.6 radii of the circle at its foot, or by 90 m of narrow creek.
# A cut, which is taken for shore, bends the centreline for one radius more.
_FELT_RADII, _KEPT_RADII, _MARGIN_M = 1.6, 2.6, 300.0
_NARROW = 2 * FULL_CHANNEL  # times the least width: a ditch, even in a trial of twice that width
_WORTH_HALVING = 0.8  # each half, with its surroundings, must have less than this of the shore
_EVERY = 4  # steps of the shore are counted together
_OUTWARDS = np.array([-1, -1, 1, 1])


@dataclass(frozen=True)
class Part:
    """A core, as west, south, east and north, and the water that bears on it."""

    core: tuple[float, ...]
    surroundings: Tributary  # clipped to the bounds of the window, which is quick
    window: Geometry
    cuts: tuple[tuple[float, Floats], ...]  # the whole water's `ditch_cuts`, by least width

    def tributary(self) -> Tributary:
        """The water in the window, cut off as if by shore."""
        whole = self.surroundings
        mouth, seams = (lines_within(lines, self.window) for lines in (whole.mouth, whole.seams))
        return replace(
            whole, water=intersection(whole.water, self.window), mouth=mouth, seams=seams
        )

    def holds(self, xy: Floats) -> Bools:
        """Which points are in the core. One on a seam is in just one of the parts."""
        return _holds(np.array(self.core), xy)


def split(tributary: Tributary, trials: Sequence[LeastSizes] = ()) -> list[Part]:
    """The parts of a water. There are none if it is small, or too open to gain by them."""
    if tributary.water.length <= PART_SHORE_M:
        return []
    outline = Outline.of(tributary)
    sketch = _Sketch(outline, tributary)
    everything = np.array(outline.water.bounds) + _OUTWARDS
    pieces = list(sketch.halves(everything, shapely.box(*everything)))
    if len(pieces) == 1:
        return []
    widths = sorted({least.least_channel_width_m for least in (tributary.least, *trials)})
    parts, cuts = [], tuple((width_m, sketch.cuts(width_m)) for width_m in widths)
    for core, window in pieces:
        near = rough_cut(outline.water, window.bounds)
        surroundings = replace(tributary, water=as_area(repaired(near)))
        parts.append(Part(tuple(core.tolist()), surroundings, window, cuts))
    return parts


def _holds(core: Floats, xy: Floats) -> Bools:
    x, y = xy.T
    return (x >= core[0]) & (y >= core[1]) & (x < core[2]) & (y < core[3])


class _Sketch:
    """A coarse medial axis of the whole water, which tells how far each place is felt."""

    def __init__(self, outline: Outline, tributary: Tributary) -> None:
        islands = Islands(outline, NO_PIERS)
        bare = islands.outline_without(islands.weights(2 * tributary.least.least_island_ha) < 1)
        narrow_m = _NARROW * tributary.least.least_channel_width_m
        steps = sketch_shore(bare.shore, narrow_m)
        self._axis = axis = medial_axis(bare, steps)
        self._xy, self._radius_m = axis.xy, axis.radius_m
        self._shore, self._step_m = (
            steps[::_EVERY, 0],
            np.add.reduceat(lengths(steps), range(0, len(steps), _EVERY)),
        )
        is_narrow = 2 * axis.radius_m < narrow_m
        links = axis.edges[is_narrow[axis.edges].any(axis=1)]
        graph = coo_array((np.ones(len(links)), links.T), shape=(len(axis.xy),) * 2)
        self._ditch = connected_components(graph, directed=False)[1]

    def cuts(self, least_width_m: float) -> Floats:
        return ditch_cuts(self._axis, ditch_width_m(least_width_m, self._radius_m))

    def halves(self, core: Floats, window: Geometry) -> Iterator[tuple[Floats, Geometry]]:
        """Cores and their windows, found by halving the shore across the longer side."""
        inside = _holds(core, self._shore)
        xy, step_m = self._shore[inside], self._step_m[inside]
        if step_m.sum() > PART_SHORE_M:
            across = int(np.ptp(xy, axis=0).argmax())
            middle = np.quantile(xy[:, across], 0.5, method="inverted_cdf", weights=step_m)
            low, high = core.copy(), core.copy()
            # Off the round numbers, along which a drawn bank might run.
            low[2 + across] = high[across] = middle + 0.377
            halves = [(half, self._window(half)) for half in (low, high)]
            largest = max(self._shore_m(around) for _, around in halves)
            if largest < _WORTH_HALVING * self._shore_m(window):
                for half, around in halves:
                    yield from self.halves(half, around)
                return
        yield core, window

    def _shore_m(self, window: Geometry) -> float:
        shapely.prepare(window)
        return float(self._step_m[shapely.contains_xy(window, *self._shore.T)].sum())

    def _window(self, core: Floats) -> Geometry:
        """The core, and room round every circle that is felt in it.

        Whether narrow water has a centreline depends on where it leads, so it is never cut.
        """
        outside_m = norm(np.maximum(np.maximum(core[:2] - self._xy, self._xy - core[2:]), 0))
        is_felt = outside_m < _FELT_RADII * self._radius_m + _MARGIN_M
        is_felt = np.isin(self._ditch, self._ditch[is_felt], kind="table")
        xy, reach_m = self._xy[is_felt], _KEPT_RADII * self._radius_m[is_felt, None] + _MARGIN_M
        boxes, inner = np.hstack([xy - reach_m, xy + reach_m]), core + _MARGIN_M * _OUTWARDS
        sticks_out = ((boxes - inner) * _OUTWARDS > 0).any(axis=1)
        # Rounded outwards, the boxes of neighbouring circles coincide.
        grid_m = 2 ** np.floor(np.log2(reach_m[sticks_out] / 2)) * _OUTWARDS
        boxes = np.unique(np.ceil(boxes[sticks_out] / grid_m) * grid_m + 0.0, axis=0)
        return union(shapely.box(*np.vstack([boxes, inner]).T))
