"""A tributary's suitable hectares with one setting moved."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
import shapely

from habsuit.channel.indices import Channel
from habsuit.channel.least_sizes import LeastSizes, least_variants
from habsuit.habitat.criteria import THRESHOLDS, Criteria, variants
from habsuit.habitat.suitability import Habitat, criterion_area, reach_habitat, suitable_within_ha
from habsuit.planar import as_area, difference, intersection, rough_cut, union
from habsuit.units import Bools, Floats, Geometry, hectares

COLUMNS = "suitable_ha", "surveyed_suitable_ha", "surveyed_creek_suitable_ha"


@dataclass(frozen=True)
class Groundwork:
    """The slow part of some trials. It depends on the channel alone, so can be done apart."""

    bands: dict[float, Geometry]  # nearshore, by threshold
    boatable_m: dict[LeastSizes, float]
    changes: dict[LeastSizes, tuple[Floats, Floats]]  # as `Channel.nearshore_change` gives them

    @classmethod
    def of(cls, channel: Channel, criteria: Criteria) -> Groundwork:
        below = [moved.nearshore_below for name, moved in variants(criteria) if name == "nearshore"]
        done = cls({one: channel.nearshore(one) for one in below if 0 < one < 1}, {}, {})
        for _, least in least_variants(channel.tributary.least):
            other = channel.with_least(least)
            done.boatable_m[least] = other.boatable_length_m
            if 0 < criteria.nearshore_below < 1:
                done.changes[least] = channel.nearshore_change(other, criteria.nearshore_below)
        return done


@dataclass(frozen=True)
class Trial:
    setting: str
    value: float
    run: Callable[[], Floats]  # gives the hectares named in `COLUMNS`
    needs_groundwork: bool


class Trials:
    """The trials of one mapped tributary. ``groundwork`` waits for any that is done elsewhere."""

    def __init__(
        self,
        channel: Channel,
        vegetation: Geometry,
        habitat: Habitat,
        criteria: Criteria,
        surveyed: Geometry | float | None,
        groundwork: Callable[[], Groundwork | None],
    ) -> None:
        self._channel, self._vegetation, self._habitat = channel, vegetation, habitat
        self._criteria, self._surveyed = criteria, surveyed or 1.0
        self._groundwork = groundwork
        self._unmoved: dict[str, Geometry] = {}

    def __iter__(self) -> Iterator[Trial]:
        for name, moved in variants(self._criteria):
            setting, run = THRESHOLDS[name], partial(self._with_threshold, name, moved)
            yield Trial(setting, getattr(moved, setting), run, name == "nearshore")
        for setting, least in least_variants(self._channel.tributary.least):
            yield Trial(setting, getattr(least, setting), partial(self._with_least, least), True)

    def _with_threshold(self, name: str, criteria: Criteria) -> Floats:
        done = self._groundwork() if name == "nearshore" else None
        if done and criteria.nearshore_below in done.bands:
            area = done.bands[criteria.nearshore_below]
        else:
            area = criterion_area(name, self._channel, self._vegetation, criteria)
        whole = self._habitat.revised(name, area)
        reach = reach_habitat(self._channel, whole, self._surveyed, criteria)
        return self._hectares(whole, reach, name)

    def _with_least(self, least: LeastSizes) -> Floats:
        channel, other, whole = self._channel, self._channel.with_least(least), self._habitat
        if done := self._groundwork():
            other.boatable_length_m = done.boatable_m[least]
        if other.along is not channel.along or other.boatable_length_m != channel.boatable_length_m:
            upper = criterion_area("upstream", other, self._vegetation, self._criteria)
            whole = whole.revised("upstream", upper)
        reach = reach_habitat(other, whole, self._surveyed, self._criteria)
        if (below := self._criteria.nearshore_below) in (0, 1):
            return self._hectares(whole, reach, "upstream")
        xy, gain_ha = done.changes[least] if done else channel.nearshore_change(other, below)
        in_whole = _hangs_on_nearshore(whole, xy)
        within = in_whole & shapely.contains_xy(reach.water, *xy.T)
        gained_ha = np.array([in_whole, _hangs_on_nearshore(reach, xy), within]) @ gain_ha
        return self._hectares(whole, reach, "upstream") + gained_ha

    @cached_property
    def _only_upstream_as_set_ha(self) -> float:
        return _only_upstream_ha(self._habitat)

    def _hectares(self, whole: Habitat, reach: Habitat, moved: str) -> Floats:
        """Unless a reach needs the polygons, the area is ``|A| + |B| − |A ∩ B|``: ``A`` is the
        criterion that moved, and ``B`` the union of the others, which is found once."""
        if reach is not whole or whole is self._habitat:
            within_ha = suitable_within_ha(whole, reach)
            return np.array([hectares(whole.suitable), hectares(reach.suitable), within_ha])
        if moved == "upstream":
            before, after = self._only_upstream_as_set_ha, _only_upstream_ha(whole)
            return np.full(len(COLUMNS), hectares(self._habitat.suitable) + after - before)
        if moved not in self._unmoved:
            others = [area for name, area in self._habitat.by_criterion.items() if name != moved]
            self._unmoved[moved] = union(others)
        area, rest = whole.by_criterion[moved], self._unmoved[moved]
        both_ha = hectares(area) + hectares(rest) - hectares(intersection(area, rest))
        return np.full(len(COLUMNS), both_ha)


def _only_upstream_ha(habitat: Habitat) -> float:
    """What meets no other criterion. The upper part is small, so they are cut down to it first."""
    left = habitat.by_criterion["upstream"]
    for name, area in habitat.by_criterion.items():
        if name != "upstream" and not left.is_empty:
            left = difference(left, as_area(rough_cut(area, left.bounds)))
    return hectares(left)


def _hangs_on_nearshore(habitat: Habitat, xy: Floats) -> Bools:
    """Which points are in the water, and neither meet another criterion nor are excluded."""
    undecided = shapely.contains_xy(habitat.water, *xy.T)
    for name, area in (habitat.by_criterion | habitat.excluded).items():
        if name != "nearshore":
            undecided &= ~shapely.contains_xy(area, *xy.T)
    return undecided
