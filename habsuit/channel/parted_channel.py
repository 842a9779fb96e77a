"""The channel of a large water: each part traced by itself, and the parts joined."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy.spatial import cKDTree

from habsuit.channel.indices import Channel
from habsuit.channel.islands import Islands
from habsuit.channel.least_sizes import LeastSizes
from habsuit.channel.parts import Part
from habsuit.channel.tributary import Tributary
from habsuit.planar import TOUCH_M, as_lines, intersection, lengths, parts_of, union
from habsuit.units import Floats, Geometries, Geometry

_JOIN_M = 1.0  # ends of the centreline this close across a seam are one point
_AREA_AGREES = 1e-4  # outlines are straightened by a centimetre, so parts add up only so well


@dataclass(frozen=True)
class PartTask:
    """A part, the nearshore thresholds to trace, and the least sizes to try at the first."""

    part: Part
    thresholds: tuple[float, ...]
    trials: tuple[LeastSizes, ...]


@dataclass(frozen=True)
class Traced:
    """What lies in one part's core."""

    bands: Geometries  # nearshore, for each threshold
    centreline: Geometries
    piers: Geometries
    pier_weights: Floats
    circles: Floats  # rows of x, y and radius
    changes: Floats  # rows of a trial's number, x, y and the nearshore hectares gained
    sizes: Floats  # the water in m², and its ditches in m


def trace_part(task: PartTask) -> Traced:
    part, channel = task.part, Channel(task.part.tributary(), cuts=dict(task.part.cuts))
    core = shapely.box(*part.core)
    # Neighbours overlap by a hair, so that rounding leaves no crack between their bands.
    water = intersection(channel.outline.water, core.buffer(TOUCH_M / 10, join_style="mitre"))
    bands = [channel.across.nearshore(below, water) for below in task.thresholds]

    changes = [np.empty((0, 4))]
    for number, least in enumerate(task.trials if task.thresholds else ()):
        xy, gain_ha = channel.nearshore_change(channel.with_least(least), task.thresholds[0])
        changes.append(np.column_stack([np.full(len(xy), number), xy, gain_ha])[part.holds(xy)])

    centres = channel.banks.offshore_points
    centres = centres[part.holds(centres)]
    islands, ditches = channel.islands, channel.banks.ditches
    is_own = islands.is_pier & part.holds(shapely.get_coordinates(shapely.centroid(islands.shapes)))
    return Traced(
        bands=np.array(bands, dtype=object),
        centreline=parts_of(shapely.clip_by_rect(channel.centreline, *part.core), 1),
        piers=islands.shapes[is_own],
        pier_weights=islands.pier_weights[is_own[islands.is_pier]],
        circles=np.column_stack([centres, channel.banks.shore.nearest(centres)[0]]),
        changes=np.concatenate(changes),
        sizes=np.array([water.area, lengths(ditches)[part.holds(ditches.mean(axis=1))].sum()]),
    )


class PartedChannel(Channel):
    """A channel whose nearshore bands and centreline come from its parts.

    Only the distance from the mouth is found for the whole.
    """

    def __init__(
        self,
        tributary: Tributary,
        traced: Sequence[tuple[PartTask, Traced]],
        like: PartedChannel | None = None,
    ) -> None:
        self._traced, self._task = traced, traced[0][0]
        self._parts = [one for _, one in traced]
        super().__init__(tributary, like)
        water_m2, self._ditch_m = np.sum([part.sizes for part in self._parts], axis=0)
        if abs(water_m2 / self.outline.water.area - 1) > _AREA_AGREES:
            raise ValueError(f"The parts of {tributary.name!r} do not add up to its water.")

    def with_least(self, least: LeastSizes) -> Channel:
        return PartedChannel(replace(self.tributary, least=least), self._traced, like=self)

    def _find_islands(self) -> Islands:
        piers = np.concatenate([part.piers for part in self._parts])
        weights = np.concatenate([part.pier_weights for part in self._parts])
        return Islands(self.outline, (piers, weights))

    def nearshore(self, below: float) -> Geometry:
        number = self._task.thresholds.index(below)
        return union([part.bands[number] for part in self._parts])

    def nearshore_change(self, other: Channel, below: float) -> tuple[Floats, Floats]:
        changes = np.concatenate([part.changes for part in self._parts])
        changes = changes[changes[:, 0] == self._task.trials.index(other.tributary.least)]
        return changes[:, 1:3], changes[:, 3]

    @property
    def centreline(self) -> Geometry:
        lines = np.concatenate([part.centreline for part in self._parts])
        owner = np.repeat(np.arange(len(self._parts)), [len(p.centreline) for p in self._parts])
        xy, line = shapely.get_coordinates(lines, return_index=True)
        ends = np.flatnonzero((np.diff(line, prepend=-1) > 0) | (np.diff(line, append=-1) != 0))
        one, other = ends[cKDTree(xy[ends]).query_pairs(_JOIN_M, output_type="ndarray").T]
        across_seam = owner[line[one]] != owner[line[other]]
        xy[other[across_seam]] = xy[one[across_seam]]
        return as_lines(shapely.linestrings(xy, indices=line))

    @property
    def ditch_m(self) -> float:
        return float(self._ditch_m)

    @cached_property
    def _circles(self) -> tuple[Floats, Floats]:
        circles = np.concatenate([part.circles for part in self._parts])
        return circles[:, :2], circles[:, 2]

    def _trimmed_m(self, xy: Floats, radius_m: Floats) -> Floats:
        return radius_m
