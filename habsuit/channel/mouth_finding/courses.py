"""Courses through the water: the way up each arm, and the main stem from end to end."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations, pairwise

import numpy as np

from habsuit.channel.mouth_finding.chords import Chords
from habsuit.planar import norm
from habsuit.units import Floats

_LEAST_SHARE = 0.002  # of the water: an arm with less is never weighed as the main stem
_LOOK_WIDTHS = 2.0  # an arm's heading and width are judged over this many of its widths


class Courses:
    """A course is a list of chords, each next behind the one before.

    Its size is the sum of length × √width along it. Area alone would prefer a broad creek to a
    narrow river, and length alone a ditch to a bay.
    """

    def __init__(self, chords: Chords) -> None:
        self.chords = chords
        self.size = [0.0] * len(chords.onward)  # of the greatest course behind each chord
        middle = chords.middle.tolist()
        weight = np.sqrt(chords.width_m * chords.wet_share).tolist()
        for chord in chords.inward:
            for ahead in chords.onward[chord]:
                size = self.size[ahead] + math.dist(middle[chord], middle[ahead]) * weight[ahead]
                self.size[chord] = max(self.size[chord], size)

    def up(self, chord: int) -> Iterator[int]:
        """The course from a chord to a head, taking the way with more water at every fork."""
        yield chord
        while onward := self.chords.onward[chord]:
            chord = onward[0] if len(onward) == 1 else max(onward, key=self.chords.area_m2.item)
            yield chord

    def along_m(self, course: list[int]) -> Floats:
        """The distance of each chord of a course from its first."""
        steps = norm(np.diff(self.chords.middle[course], axis=0))
        return np.concatenate([[0], np.cumsum(steps)])

    def beside(self, course: list[int]) -> Iterator[tuple[int, int]]:
        """The arms off a course: the place in it after which each leaves, and its first chord."""
        for at, (chord, ahead) in enumerate(pairwise(course)):
            yield from ((at, arm) for arm in self.chords.onward[chord] if arm != ahead)

    def heading(self, chord: int) -> tuple[Floats, float]:
        """The direction of the water behind a chord, and its usual width."""
        chords, course = self.chords, []
        for ahead in self.up(chord):
            course.append(ahead)
            if chords.step_m(chord, ahead) > _LOOK_WIDTHS * chords.width_m[chord]:
                break
        way = chords.middle[course[-1]] - chords.middle[chord]
        steps = np.diff(self.along_m(course), prepend=-1e-9)
        width_m = np.quantile(chords.width_m[course], 0.5, weights=steps, method="inverted_cdf")
        return way / max(float(norm(way)), 1e-9), float(width_m)

    def main_stem(self) -> list[int]:
        """The greatest course that runs on through every junction, starting at its wider end."""
        area = self.chords.area_m2
        is_link = np.minimum(area[::2], area[1::2]) > _LEAST_SHARE * (area[0] + area[1])
        through: dict[int, list[int]] = {}  # from a chord that faces a junction, the way across it
        for arms in self._junctions(is_link.repeat(2).tolist()):
            one, other = self._continuation(arms)
            through[one ^ 1] = self._between(one ^ 1, other, arms)
            through[other ^ 1] = [chord ^ 1 for chord in through[one ^ 1][::-1]]
        stems, seen = [], set[int]()
        for start in [*through] or [int(np.argmin(np.abs(area - area[:2].mean())))]:
            if start not in seen:
                back = self._run_on(start ^ 1, through)
                stems.append([chord ^ 1 for chord in back[:0:-1]] + self._run_on(start, through))
                seen.update(stems[-1], (chord ^ 1 for chord in stems[-1]))
        stem = max(stems, key=self._size_of)
        along_m = self.along_m(stem)
        is_wider_first = area[stem[np.searchsorted(along_m, along_m[-1] / 2)]] < area[:2].mean()
        return stem if is_wider_first else [chord ^ 1 for chord in stem[::-1]]

    def _size_of(self, course: list[int]) -> float:
        weight = np.sqrt(self.chords.width_m[course] * self.chords.wet_share[course])
        return float(np.diff(self.along_m(course)) @ weight[1:])

    def _junctions(self, is_link: list[bool]) -> Iterator[list[int]]:
        """The chords that lead out of each junction. Forks within a width of each other are one."""
        chords, seen = self.chords, set[int]()
        self._links = [[one for one in onward if is_link[one]] for onward in chords.onward]
        for chord, links in enumerate(self._links):
            if is_link[chord] and len(links) > 1 and chord ^ 1 not in seen:
                arms, todo = [], [chord ^ 1, *links]
                for arm in todo:
                    end, length_m, narrowest_m = arm, 0.0, chords.width_m[arm]
                    while len(self._links[end]) == 1 and length_m < narrowest_m:
                        length_m += chords.step_m(end, end := self._links[end][0])
                        narrowest_m = min(narrowest_m, chords.width_m[end])
                    if len(self._links[end]) > 1 and length_m < narrowest_m:
                        todo += self._links[end]
                        seen.add(end ^ 1)
                    else:
                        arms.append(arm)
                seen.update(todo)
                yield arms

    def _continuation(self, arms: list[int]) -> tuple[int, int]:
        """The two arms of a junction that are most like one river: great, straight and as wide."""
        headings = {arm: self.heading(arm) for arm in arms}

        def likeness(pair: tuple[int, int]) -> float:
            (way, width_m), (other_way, other_m) = (headings[arm] for arm in pair)
            size = sum(math.log(self.size[arm] + 1) for arm in pair)
            return size - float(way @ other_way) - abs(math.log(width_m / other_m))

        return max(combinations(arms, 2), key=likeness)

    def _between(self, start: int, end: int, arms: list[int]) -> list[int]:
        came_from, todo = {}, [start]
        for chord in todo:
            for ahead in () if chord in arms else self._links[chord]:
                came_from[ahead] = chord
                todo.append(ahead)
        course = [end]
        while course[-1] != start:
            course.append(came_from[course[-1]])
        return course[::-1]

    def _run_on(self, chord: int, through: dict[int, list[int]]) -> list[int]:
        """The course from a chord to a head, or to a junction that it does not run through."""
        course = [chord]
        while links := self._links[course[-1]]:
            if course[-1] in through:
                course += through[course[-1]][1:]
            elif len(links) == 1:
                course += links
            else:
                return course
        return course[:-1] + list(self.up(course[-1]))
