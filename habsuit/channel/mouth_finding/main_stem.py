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
    stem = max(stems, key=courses.size_of)
    along_m = courses.along_m(stem)
    middle = stem[np.searchsorted(along_m, along_m[-1] / 2)]
    return stem if area_m2[middle] < half_m2 else reversed_course(stem)


class _Network:
    """The chords that have a fair share of the water on both sides, and their junctions."""

    def __init__(self, courses: Courses) -> None:
        self.courses, self.chords = courses, courses.chords
        area_m2 = self.chords.area_m2
        self.whole_m2 = area_m2[:2].sum()
        is_link = np.minimum(area_m2[::2], area_m2[1::2]) > _LEAST_SHARE * self.whole_m2
        links = set(np.flatnonzero(is_link.repeat(2)).tolist())
        self.onward = {
            link: [one for one in self.chords.onward[link] if one in links] for link in sorted(links)
        }
        self.across: dict[int, list[int]] = {}  # from a chord facing a junction, to its pair
        for arms in self._junctions():
            one, other = self._pair(arms)
            self.across[one ^ 1] = self._between(one ^ 1, other, arms)
            self.across[other ^ 1] = reversed_course(self.across[one ^ 1])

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

    def _pair(self, arms: list[int]) -> tuple[int, int]:
        """The two arms with the most ln(size × size) + cos(turn) − |ln(ratio of widths)|.

        An arm with most of the water is always one, unless a river runs straight past it.
        """
        headings = {arm: self.courses.heading(arm) for arm in arms}
        greatest = max(arms, key=self.chords.area_m2.item)
        dominates = self.chords.area_m2[greatest] > self.whole_m2 / 2

        def likeness(pair: tuple[int, int]) -> float:
            (way, width_m), (other_way, other_m) = (headings[arm] for arm in pair)
            unlike = abs(math.log(width_m / other_m))
            runs_past = is_straight(way, other_way) and unlike < _AS_WIDE
            if dominates and greatest not in pair and not runs_past:
                return -math.inf
            size = sum(math.log(self.courses.size[arm] + 1) for arm in pair)
            return size - float(way @ other_way) - unlike

        return max(combinations(arms, 2), key=likeness)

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
