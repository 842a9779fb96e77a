"""Where the tributaries of a body of water begin.

Every arm off the main stem may be a tributary. Its mouth is the chord with the greatest

    score = (length of the arm behind it) − (its width),

so the line moves outward while the banks run roughly side by side, and stops at the headlands,
where they part by more than a metre for each metre gained. The score must be positive: a tributary
is longer than its mouth is wide.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
import shapely

from habsuit.channel.map_edge import STRAY_M, map_edge
from habsuit.channel.mouth_finding.chords import Chords, chords_of
from habsuit.channel.mouth_finding.courses import Courses, is_straight, reversed_course
from habsuit.channel.mouth_finding.headlands import at_headlands, off_the_tips
from habsuit.channel.mouth_finding.main_stem import main_stem
from habsuit.channel.settings import ChannelSettings
from habsuit.channel.sides import compass_point
from habsuit.planar import as_area, difference, parts_of
from habsuit.units import M2_PER_HA, Geometry

# Of the square on its mouth: a circle's share. That is twice the half circle that makes a bay in
# the Law of the Sea (Article 10), which would let in every corner beside a causeway.
_LEAST_FILL = np.pi / 4
# A mouth that is wide for its body of water needs more behind it, or each lobe of a lake would
# be an arm: this many squares, times its width over the root of the body's area.
_LOBE = 6.0
_OPEN_WATER = 3.0  # times as wide as a river, at least, is the bay or lake that it ends in
_RIVAL_AREA, _RIVAL_LENGTH = 1 / 3, 1 / 2  # of the other prong, for a creek to be half of a fork
_MOST_OF_STEM = 0.4  # of the water, at most, is cut off either end: the middle is always stem


@dataclass(frozen=True)
class FoundMouth:
    line: Geometry  # from bank to bank, over any islands, with the tributary on its left
    water: Geometry  # all that is behind it
    is_clipped: bool  # it runs off the edge of the map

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
            found += _mouths_of(shapely.orient_polygons(body), settings)
    return found


def _mouths_of(body: Geometry, settings: ChannelSettings) -> list[FoundMouth]:
    """The mouths on a body's outer shore, and then those on the islands of its main stem."""
    least_m2 = settings.min_tributary_ha * M2_PER_HA
    afloat, *islands = shapely.polygons(shapely.get_rings(body))
    index, chords = shapely.STRtree(islands), chords_of(body.exterior, body)
    edge = map_edge(body, body)
    found = _drawn(chords, _Finder(chords, body, settings, edge).along_main_stem(), index, edge)
    for island in sorted(islands, key=lambda island: -island.area):
        creeks = [mouth.water for mouth in found]
        has_room = island.convex_hull.area - island.area >= least_m2
        if has_room and not shapely.intersects(island, creeks).any():
            chords = chords_of(island.exterior, body)
            for mouth in _drawn(chords, _Finder(chords, body, settings).round_island(), index):
                # The island's shore may bend round a point of the mainland, or another creek.
                if afloat.contains(mouth.line) and not shapely.intersects(mouth.line, creeks).any():
                    found.append(mouth)
    return [mouth for mouth in found if mouth.water.area >= least_m2]


def _drawn(
    chords: Chords, mouths: Iterable[int], islands: shapely.STRtree, edge: Geometry = None
) -> list[FoundMouth]:
    shore, found = chords.shore, []
    for last, first in at_headlands(shore, chords.ends[list(mouths)]):
        bank = off_the_tips(shore, first, last)
        behind = shapely.Polygon(bank)
        water = difference(behind, as_area(islands.geometries[islands.query(behind, "intersects")]))
        is_clipped = bool(shapely.dwithin(edge, water, STRAY_M))
        found.append(FoundMouth(shapely.LineString(bank[[-1, 0]]), water, is_clipped))
    return found


class _Finder:
    """Finds the mouths on one shore, as chords."""

    def __init__(
        self, chords: Chords, body: Geometry, settings: ChannelSettings, edge: Geometry = None
    ) -> None:
        """``edge`` is where the map cuts the water short. It has no headlands."""
        shapely.prepare(edge)
        self.is_on_edge = shapely.dwithin(edge, shapely.points(chords.shore), STRAY_M)
        self.chords, self.courses, self.across_m = chords, Courses(chords), body.area**0.5
        self.least_m2, self.split_bays = settings.min_tributary_ha * M2_PER_HA, settings.split_bays

    def along_main_stem(self) -> Iterator[int]:
        stem = main_stem(self.courses)
        if self.courses.is_even(stem):
            # A river from end to end: it has no lobes, and its bulges are no lakes to end in.
            first, last, self.across_m = 0, len(stem) - 1, np.inf
        else:
            first = len(stem) - 1 - self._end_of(reversed_course(stem), _MOST_OF_STEM)
            last = self._end_of(stem, _MOST_OF_STEM)
        yield from self._beyond(stem[first] ^ 1, is_arm=first > 0)
        yield from self._beside(stem[first : last + 1])
        yield from self._beyond(stem[last], is_arm=last < len(stem) - 1)

    def round_island(self) -> Iterator[int]:
        for arm in self.chords.outermost():
            yield from self._in_arm(arm)

    def _beyond(self, end: int, *, is_arm: bool) -> Iterator[int]:
        for arm in [end] if is_arm else self.chords.onward[end]:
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
            yield from self._split(course[at:]) if self.split_bays else [course[at]]

    def _split(self, course: list[int]) -> list[int]:
        """The mouths of a bay's creeks, after its own if the water that they share is enough."""
        last = self._end_of(course, 1.0)
        creeks = [
            *self._beside(course[: last + 1]),
            *self._beyond(course[last], is_arm=last < len(course) - 1),
        ]
        outermost = [one for one in creeks if not self.chords.is_behind(one, creeks)]
        shared_m2 = self.chords.area_m2[course[0]] - self.chords.area_m2[outermost].sum()
        return [course[0], *creeks] if shared_m2 >= self.least_m2 else creeks

    def _mouth_in(self, course: list[int]) -> int | None:
        """The place of the best mouth in a course, if it has enough water behind it."""
        at = next(self._necks(course), None)
        return at if at is not None and self.chords.area_m2[course[at]] >= self.least_m2 else None

    def _necks(self, course: list[int]) -> Iterator[int]:
        """The places that could be mouths, each further in and with a lower score than the last.

        None is outdone by a chord further in, nor by one that is within its own width further out.
        """
        chords, along_m = self.chords, self.courses.along_m(course)
        width_m = chords.width_m[course]
        scores = along_m[-1] - along_m - width_m
        scores[self.is_on_edge[chords.ends[course]].any(axis=1)] = -np.inf
        is_best = scores >= np.maximum.accumulate(scores[::-1])[::-1]
        fill = np.maximum(_LEAST_FILL, _LOBE * width_m / self.across_m)
        is_full = chords.area_m2[course] >= fill * width_m**2
        outside = np.searchsorted(along_m, along_m - width_m)
        for at in np.flatnonzero(is_best & is_full & (scores > 0)).tolist():
            if scores[at] > scores[min(outside[at], max(at - 1, 0)) : at].max(initial=-np.inf):
                yield at

    def _end_of(self, course: list[int], most: float) -> int:
        """Where a course goes on as a tributary with at most a share of its water, if it does."""
        most_m2 = most * self.chords.area_m2[course[0]]
        return min(self._river_in(course, most_m2), self._fork_in(course, most_m2))

    def _river_in(self, course: list[int], most_m2: float) -> int:
        """Where a course leaves open water by a river that is far narrower."""
        chords, along_m = self.chords, self.courses.along_m(course)
        wet_m = chords.width_m[course] * chords.wet_share[course]
        strips_m2 = np.diff(along_m, append=along_m[-1]) * wet_m + 1e-9
        for at in self._necks(course):
            if at and self.least_m2 <= chords.area_m2[course[at]] < most_m2:
                # Widths are averaged over the water, so that a long ditch counts for little.
                open_m = np.average(wet_m[:at], weights=strips_m2[:at])
                river_m = np.average(wet_m[at:], weights=strips_m2[at:])
                near = np.searchsorted(along_m, along_m[at] - _OPEN_WATER * wet_m[at])
                opens_out = wet_m[near : at + 1].max() > _OPEN_WATER * wet_m[at]
                if opens_out and open_m > _OPEN_WATER * river_m:
                    return at
        return len(course) - 1

    def _fork_in(self, course: list[int], most_m2: float) -> int:
        """Where a course ends in a fork of two like arms, of which it is one."""
        area_m2, along_m = self.chords.area_m2, self.courses.along_m(course)
        for at, arm in self.courses.beside(course):
            prong_m2 = area_m2[course[at + 1]]
            if prong_m2 < most_m2 and area_m2[arm] >= max(_RIVAL_AREA * prong_m2, self.least_m2):
                prong, rival = course[at + 1 :], list(self.courses.up(arm))
                if (
                    self.courses.along_m(rival)[-1]
                    >= _RIVAL_LENGTH * (along_m[-1] - along_m[at + 1])
                    and None not in (self._mouth_in(rival), self._mouth_in(prong))
                    and (self._tapers(prong) or self._turns(course[at], prong[0]))
                ):
                    return at + 1
        return len(course) - 1

    def _tapers(self, course: list[int]) -> bool:
        """Whether a course narrows to a head, unlike a river that the map cuts short."""
        along_m, usual_m = self.courses.along_m(course), self.courses.usual_width_m(course)
        wide = np.flatnonzero(self.chords.width_m[course] >= usual_m / 2)
        return bool(along_m[-1] - along_m[wide[-1]] > usual_m / 2)

    def _turns(self, before: int, after: int) -> bool:
        back, ahead = self.courses.heading(before ^ 1)[0], self.courses.heading(after)[0]
        return not is_straight(back, ahead)
