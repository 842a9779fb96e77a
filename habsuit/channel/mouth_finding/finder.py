"""Where the tributaries of a body of water begin."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from habsuit.channel.mouth_finding.chords import chords_of
from habsuit.channel.mouth_finding.courses import Courses
from habsuit.channel.settings import ChannelSettings
from habsuit.channel.sides import compass_point
from habsuit.planar import as_area, intersection, parts_of
from habsuit.units import M2_PER_HA, Geometry

_LEAST_WET = 1 / 3  # of a mouth. With more island, the channels round it are not one mouth
_OPEN_WATER = 3.0  # times as wide as a river, at least, is the bay or lake that it ends in
_RIVAL = 1 / 3  # of the water in the other prong, at least, makes a side creek half of a fork
_STRAIGHT_ON = float(np.cos(np.radians(15)))


@dataclass(frozen=True)
class FoundMouth:
    line: Geometry  # from bank to bank, over any islands, with the tributary on its left
    water: Geometry  # all that is behind it

    @property
    def side(self) -> str:
        """The point of the compass at which the tributary lies from the line."""
        east, north = np.diff(shapely.get_coordinates(self.line), axis=0)[0]
        return compass_point(np.array([-north, east]))


def find_mouths(water: Geometry, settings: ChannelSettings) -> list[FoundMouth]:
    """The mouths of every body of water, largest body first, in order along its main stem."""
    bodies, least_m2 = parts_of(water, 2), settings.min_tributary_ha * M2_PER_HA
    found: list[FoundMouth] = []
    for body in sorted(bodies[shapely.area(bodies) > 2 * least_m2], key=lambda body: -body.area):
        # A piece beyond a bridge will be counted with its creek, and is no river of its own.
        larger = [mouth.water for mouth in found if mouth.water.area > body.area]
        if not shapely.dwithin(body, larger, settings.detached_within_m).any():
            found += _Finder(body, least_m2, settings.split_bays).mouths()
    return found


class _Finder:
    def __init__(self, body: Geometry, least_m2: float, split_bays: bool) -> None:
        self.body, self.least_m2, self.split_bays = body, least_m2, split_bays
        self.chords = chords_of(body)
        self.courses = Courses(self.chords)

    def mouths(self) -> list[FoundMouth]:
        stem = self.courses.main_stem()
        back = [chord ^ 1 for chord in stem[::-1]]
        first, last = len(stem) - 1 - self._end_of(back), self._end_of(stem)
        found = [
            *self._beyond(stem[first] ^ 1, is_mouth=first > 0),
            *self._beside(stem[first : last + 1]),
            *self._beyond(stem[last], is_mouth=last < len(stem) - 1),
        ]
        mouths = (FoundMouth(self.chords.line(one), self._water(one)) for one in found)
        return [mouth for mouth in mouths if mouth.water.area >= self.least_m2]

    def _water(self, mouth: int) -> Geometry:
        behind = self.chords.behind(mouth)
        return intersection(behind, self.body) if self.body.interiors else as_area(behind)

    def _beyond(self, end: int, *, is_mouth: bool) -> Iterator[int]:
        for arm in [end] if is_mouth else self.chords.onward[end]:
            yield from self._in_arm(arm)

    def _beside(self, course: list[int]) -> Iterator[int]:
        for _, arm in self.courses.beside(course):
            yield from self._in_arm(arm)

    def _in_arm(self, arm: int) -> Iterator[int]:
        """The mouth of an arm, and of whatever joins it outside that mouth."""
        if self.chords.area_m2[arm] < self.least_m2:
            return
        course = list(self.courses.up(arm))
        at = self._mouth_in(course)
        yield from self._beside(course if at is None else course[: at + 1])
        if at is not None:
            yield course[at]
            if self.split_bays:
                last = self._end_of(course[at:]) + at
                yield from self._beside(course[at : last + 1])
                yield from self._beyond(course[last], is_mouth=last < len(course) - 1)

    def _scores(self, course: list[int]) -> np.ndarray:
        along_m = self.courses.along_m(course)
        scores = along_m[-1] - along_m - self.chords.width_m[course]
        return np.where(self.chords.wet_share[course] >= _LEAST_WET, scores, -np.inf)

    def _mouth_in(self, course: list[int]) -> int | None:
        scores = self._scores(course)
        at = int(np.argmax(scores))
        return at if scores[at] > 0 and self.chords.area_m2[course[at]] >= self.least_m2 else None

    def _end_of(self, course: list[int]) -> int:
        """Where a course stops being open water or main stem, and goes on as a tributary."""
        return min(self._river_in(course), self._fork_in(course))

    def _river_in(self, course: list[int]) -> int:
        """Where a course leaves open water by a river that is far narrower."""
        chords, along_m = self.chords, self.courses.along_m(course)
        width_m, area_m2 = chords.width_m[course], chords.area_m2[course]
        wet_m = width_m * chords.wet_share[course]
        steps_m = np.diff(along_m, append=along_m[-1])
        # Widths are averaged over the water, not the length, so a long ditch counts for little.
        behind = (
            np.cumsum((steps_m * wet_m)[::-1])[::-1],
            np.cumsum((steps_m * wet_m**2)[::-1])[::-1],
        )
        before = behind[0][0] - behind[0], behind[1][0] - behind[1]
        is_narrow = _OPEN_WATER * behind[1] * before[0] < before[1] * behind[0]
        scores = self._scores(course)
        is_best = scores >= np.maximum.accumulate(scores[::-1])[::-1]
        is_small = (area_m2 >= self.least_m2) & (area_m2 < area_m2[0] / 4)
        for at in np.flatnonzero(is_narrow & is_best & is_small & (scores > 0)):
            outside = slice(np.searchsorted(along_m, along_m[at] - _OPEN_WATER * width_m[at]), at)
            if scores[outside].max(initial=-np.inf) < scores[at] and (
                wet_m[outside].max(initial=0) > _OPEN_WATER * width_m[at]
            ):
                return int(at)
        return len(course) - 1

    def _fork_in(self, course: list[int]) -> int:
        """Where a course ends in a fork of two like arms, of which it is one."""
        area_m2 = self.chords.area_m2
        for at, arm in self.courses.beside(course):
            prong = course[at + 1]
            if (
                area_m2[arm] >= max(_RIVAL * area_m2[prong], self.least_m2)
                and area_m2[prong] < area_m2[course[0]] / 4
                and self._mouth_in(list(self.courses.up(arm))) is not None
                and self._mouth_in(course[at + 1 :]) is not None
                and -self.courses.heading(course[at] ^ 1)[0] @ self.courses.heading(prong)[0]
                < _STRAIGHT_ON
            ):
                return at + 1
        return len(course) - 1
