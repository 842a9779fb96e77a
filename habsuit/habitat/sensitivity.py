"""A tributary's suitable hectares with one setting moved."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property, partial

import numpy as np
import shapely

from habsuit.channel.indices import Channel
from habsuit.channel.least_sizes import LeastSizes, least_variants
from habsuit.habitat.criteria import THRESHOLDS, Criteria, variants
from habsuit.habitat.suitability import Habitat, reach_habitat, revised_habitat, suitable_within_ha
from habsuit.units import Bools, Floats, Geometry, hectares

COLUMNS = "suitable_ha", "surveyed_suitable_ha", "surveyed_creek_suitable_ha"
_POINTS = 5_000, 20_000  # by the length of shore. Either finds a change to about 0.1% of the water


class Trials:
    """The trials of one mapped tributary. Each gives the hectares named in `COLUMNS`."""

    def __init__(
        self,
        channel: Channel,
        vegetation: Geometry,
        habitat: Habitat,
        criteria: Criteria,
        surveyed: Geometry | float | None,
    ) -> None:
        self._channel, self._vegetation, self._habitat = channel, vegetation, habitat
        self._criteria, self._surveyed = criteria, surveyed or 1.0

    def __iter__(self) -> Iterator[tuple[str, float, Callable[[], Floats]]]:
        """Each setting, the value to try, and a function that tries it."""
        for name, moved in variants(self._criteria):
            setting = THRESHOLDS[name]
            yield setting, getattr(moved, setting), partial(self._with_threshold, name, moved)
        for setting, least in least_variants(self._channel.tributary.least):
            yield setting, getattr(least, setting), partial(self._with_least, least)

    def _with_threshold(self, name: str, criteria: Criteria) -> Floats:
        whole = revised_habitat(self._channel, self._vegetation, self._habitat, name, criteria)
        return _hectares(whole, reach_habitat(self._channel, whole, self._surveyed, criteria))

    def _with_least(self, least: LeastSizes) -> Floats:
        """Least sizes move the nearshore band in few places, so that change is counted at points.

        Tracing the whole band again for each would take longer than all the rest.
        """
        channel, other, whole = self._channel, self._channel.with_least(least), self._habitat
        if other.along is not channel.along or other.boatable_length_m != channel.boatable_length_m:
            whole = revised_habitat(other, self._vegetation, whole, "upstream", self._criteria)
        reach = reach_habitat(other, whole, self._surveyed, self._criteria)
        if other.across is channel.across or self._criteria.nearshore_below in (0, 1):
            return _hectares(whole, reach)
        gain = self._is_nearshore(other).astype(float) - self._nearshore_as_set
        xy, gain = self._points[gain != 0], gain[gain != 0]
        in_whole = _hangs_on_nearshore(whole, xy)
        within = in_whole & shapely.contains_xy(reach.water, *xy.T)
        points = np.array([in_whole, _hangs_on_nearshore(reach, xy), within]) @ gain
        return _hectares(whole, reach) + points * hectares(whole.water) / len(self._points)

    @cached_property
    def _points(self) -> Floats:
        count = int(np.clip(len(self._channel.banks.shore.segments), *_POINTS))
        return self._channel.along.scatter(count)[0]

    @cached_property
    def _nearshore_as_set(self) -> Bools:
        return self._is_nearshore(self._channel)

    def _is_nearshore(self, channel: Channel) -> Bools:
        to_shore, to_centre = channel.across.distances_m(self._points, exact=False)
        return to_shore < self._criteria.nearshore_below * (to_shore + to_centre)


def _hectares(whole: Habitat, reach: Habitat) -> Floats:
    within_ha = suitable_within_ha(whole, reach)
    return np.array([hectares(whole.suitable), hectares(reach.suitable), within_ha])


def _hangs_on_nearshore(habitat: Habitat, xy: Floats) -> Bools:
    """Which points are in the water, and neither meet another criterion nor are excluded."""
    undecided = shapely.contains_xy(habitat.water, *xy.T)
    for name, area in (habitat.by_criterion | habitat.excluded).items():
        if name != "nearshore":
            undecided &= ~shapely.contains_xy(area, *xy.T)
    return undecided
