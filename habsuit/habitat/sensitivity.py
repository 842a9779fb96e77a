"""A tributary's suitable hectares with one setting moved."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
import shapely

from habsuit.channel.indices import Channel
from habsuit.channel.least_sizes import LeastSizes, least_variants
from habsuit.habitat.criteria import THRESHOLDS, Criteria, variants
from habsuit.habitat.suitability import Habitat, reach_habitat, revised_habitat, suitable_within_ha
from habsuit.planar import intersection, union
from habsuit.units import Bools, Floats, Geometry, hectares

COLUMNS = "suitable_ha", "surveyed_suitable_ha", "surveyed_creek_suitable_ha"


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
        self._unmoved: dict[str, Geometry] = {}

    def __iter__(self) -> Iterator[tuple[str, float, Callable[[], Floats]]]:
        """Each setting, the value to try, and a function that tries it."""
        for name, moved in variants(self._criteria):
            setting = THRESHOLDS[name]
            yield setting, getattr(moved, setting), partial(self._with_threshold, name, moved)
        for setting, least in least_variants(self._channel.tributary.least):
            yield setting, getattr(least, setting), partial(self._with_least, least)

    def _with_threshold(self, name: str, criteria: Criteria) -> Floats:
        whole = revised_habitat(self._channel, self._vegetation, self._habitat, name, criteria)
        reach = reach_habitat(self._channel, whole, self._surveyed, criteria)
        return self._hectares(whole, reach, name)

    def _with_least(self, least: LeastSizes) -> Floats:
        channel, other, whole = self._channel, self._channel.with_least(least), self._habitat
        if other.along is not channel.along or other.boatable_length_m != channel.boatable_length_m:
            whole = revised_habitat(other, self._vegetation, whole, "upstream", self._criteria)
        reach = reach_habitat(other, whole, self._surveyed, self._criteria)
        if self._criteria.nearshore_below in (0, 1):
            return self._hectares(whole, reach, "upstream")
        xy, gain_ha = channel.nearshore_change(other, self._criteria.nearshore_below)
        in_whole = _hangs_on_nearshore(whole, xy)
        within = in_whole & shapely.contains_xy(reach.water, *xy.T)
        gained_ha = np.array([in_whole, _hangs_on_nearshore(reach, xy), within]) @ gain_ha
        return self._hectares(whole, reach, "upstream") + gained_ha

    def _hectares(self, whole: Habitat, reach: Habitat, moved: str) -> Floats:
        """Unless a reach needs the polygons, the area is ``|A| + |B| − |A ∩ B|``: ``A`` is the
        criterion that moved, and ``B`` the union of the others, which is found once."""
        if reach is not whole or whole is self._habitat:
            within_ha = suitable_within_ha(whole, reach)
            return np.array([hectares(whole.suitable), hectares(reach.suitable), within_ha])
        if moved not in self._unmoved:
            others = [area for name, area in self._habitat.by_criterion.items() if name != moved]
            self._unmoved[moved] = union(others)
        area, rest = whole.by_criterion[moved], self._unmoved[moved]
        both_ha = hectares(area) + hectares(rest) - hectares(intersection(area, rest))
        return np.full(len(COLUMNS), both_ha)


def _hangs_on_nearshore(habitat: Habitat, xy: Floats) -> Bools:
    """Which points are in the water, and neither meet another criterion nor are excluded."""
    undecided = shapely.contains_xy(habitat.water, *xy.T)
    for name, area in (habitat.by_criterion | habitat.excluded).items():
        if name != "nearshore":
            undecided &= ~shapely.contains_xy(area, *xy.T)
    return undecided
