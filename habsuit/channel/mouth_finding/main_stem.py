"""The main stem of a body of water: the course that the others join.

At each junction, the two arms that are most like one river are paired, as one would trace a road
through a town. The main stem is the greatest course that keeps to those pairs.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np

from habsuit.channel.mouth_finding.courses import Courses, is_straight, reversed_course

_LEAST_SHARE = 0.002  # of the water: an arm with less is never weighed as the main stem
_FAIR_SHARE = 0.02  # of the water: an arm with less is a ditch, however even
_LONG = 3.0  # widths: a shorter arm is a cove or a corner, not a reach of river
_RUNS_ON = 3.0  # a course of even width goes on beyond the map, so counts as this much greater
_AS_WIDE = math.log(2)  # arms within a factor of two


def main_stem(courses: Courses) -> list[int]:
    """The main stem from end to end, starting in the half of its length that has more water."""
    area_m2 = courses.chords.area_m2
    half_m2 = area_m2[:2].mean()
    network = _Network(courses)
    stems, seen = [], set[int]()
    for start in [*network.across] or [int(np.argmin(np.abs(area_m2 - half_m2)))]:
        if start not in seen:
            stems.append(reversed_course(network.run_on(start ^ 1)[1:]) + network.run_on(start))
            seen.update(stems[-1], reversed_course(stems[-1]))
    # A course that ends by joining most of the water is a tributary, however long.
    central = [one for one in stems if max(area_m2[one[0] ^ 1], area_m2[one[-1]]) <= half_m2]
    stem = max(central or stems, key=courses.size_of)
    stem = _narrow_river(network, stem) or stem
    along_m = courses.along_m(stem)
    middle = stem[np.searchsorted(along_m, along_m[-1] / 2)]
    return stem if area_m2[middle] < half_m2 else reversed_course(stem)


def _narrow_river(network: _Network, stem: list[int]) -> list[int] | None:
    """The river of even width, if a seeming stem is only broad, tapering creeks that join one."""
    courses = network.courses
    if courses.keeps_width(stem):
        return None
    river = max(network.even_rivers(), key=courses.size_of, default=None)
    if river is None or _RUNS_ON * courses.size_of(river) <= courses.size_of(stem):
        return None
    greatest = max((arm for _, arm in courses.beside(river)), key=courses.chords.area_m2.item)
    return None if courses.keeps_width(list(courses.up(greatest))) else river


class _Network:
    """The chords that have a fair share of the water on both sides, and their junctions."""

    def __init__(self, courses: Courses) -> None:
        self.courses, self.chords = courses, courses.chords
        area_m2 = self.chords.area_m2
        self.whole_m2 = area_m2[:2].sum()
        is_link = np.minimum(area_m2[::2], area_m2[1::2]) > _LEAST_SHARE * self.whole_m2
        links = set(np.flatnonzero(is_link.repeat(2)).tolist())
        self.onward = {
            link: [one for one in self.chords.onward[link] if one in links]
            for link in sorted(links)
        }
        self.across: dict[int, list[int]] = {}  # from a chord facing a junction, to its pair
        self.arms: list[int] = []
        for arms in self._junctions():
            self.arms += arms
            way = self._way_across(arms)
            self.across |= {way[0]: way, way[-1] ^ 1: reversed_course(way)}

    def run_on(self, chord: int) -> list[int]:
        """The course from a chord to a head, or to a junction at which it has no pair."""
        course = [chord]
        while onward := self.onward.get(course[-1]):
            if course[-1] in self.across:
                course += self.across[course[-1]][1:]
            elif len(onward) == 1:
                course += onward
            else:
                return course
        return course[:-1] + list(self.courses.up(course[-1]))

    def even_rivers(self) -> Iterator[list[int]]:
        """The courses that keep one width from head to head, whatever broad water they cross."""
        shares = self.chords.area_m2 / self.whole_m2
        ends = [list(self.courses.up(arm)) for arm in self.arms if _FAIR_SHARE < shares[arm] < 0.5]
        for back, ahead in combinations(filter(self.courses.keeps_width, ends), 2):
            pair = [back[0], ahead[0]]
            if not any(self.chords.is_behind(arm, pair) for arm in pair):
                way = self._between(back[0] ^ 1, ahead[0], [])
                if self.courses.is_even(river := reversed_course(back[1:]) + way + ahead[1:]):
                    yield river

    def _junctions(self) -> Iterator[list[int]]:
        """The chords that lead out of each junction."""
        seen = set[int]()
        for chord, onward in self.onward.items():
            if len(onward) > 1 and chord ^ 1 not in seen:
                arms, ways = [], [chord ^ 1, *onward]
                for way in ways:
                    if (fork := self._fork_close_behind(way)) is None:
                        arms.append(way)
                    else:
                        ways += self.onward[fork]
                        seen.add(fork ^ 1)
                seen.update(ways)
                yield arms

    def _fork_close_behind(self, chord: int) -> int | None:
        """The chord facing a fork within a width of this one. Such forks are one crossroads."""
        length_m, narrowest_m = 0.0, self.chords.width_m[chord]
        while len(onward := self.onward[chord]) == 1 and length_m < narrowest_m:
            length_m += self.chords.step_m(chord, onward[0])
            chord = onward[0]
            narrowest_m = min(narrowest_m, self.chords.width_m[chord])
        return chord if len(onward) > 1 and length_m < narrowest_m else None

    def _way_across(self, arms: list[int]) -> list[int]:
        """The course between the arms with most ln(size × size) + cos(turn) − |ln(width / width)|.

        It never passes by most of the water, unless it is a river that runs straight past.
        """
        size, area_m2 = self.courses.size, self.chords.area_m2
        headings = {arm: self.courses.heading(arm) for arm in arms}

        def unlike(pair: tuple[int, int]) -> float:
            return abs(math.log(headings[pair[0]][1] / headings[pair[1]][1]))

        def likeness(pair: tuple[int, int]) -> float:
            straight = -float(headings[pair[0]][0] @ headings[pair[1]][0])
            return sum(math.log(size[arm] + 1) for arm in pair) + straight - unlike(pair)

        for pair in sorted(combinations(arms, 2), key=likeness, reverse=True):
            way = self._between(pair[0] ^ 1, pair[1], arms)
            if all(area_m2[arm] <= self.whole_m2 / 2 for _, arm in self.courses.beside(way)) or (
                all(size[arm] > _LONG * headings[arm][1] ** 1.5 for arm in pair)
                and is_straight(headings[pair[0]][0], headings[pair[1]][0])
                and unlike(pair) < _AS_WIDE
            ):
                break
        return way

    def _between(self, start: int, end: int, arms: list[int]) -> list[int]:
        came_from, reached = {}, [start]
        for chord in reached:
            for ahead in () if chord in arms else self.onward[chord]:
                came_from[ahead] = chord
                reached.append(ahead)
        course = [end]
        while course[-1] != start:
            course.append(came_from[course[-1]])
        return course[::-1]
