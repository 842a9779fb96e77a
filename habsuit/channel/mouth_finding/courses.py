"""Courses through the water. A course is a list of chords, each next behind the one before."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from habsuit.channel.mouth_finding.chords import Chords
from habsuit.planar import norm
from habsuit.units import Floats

_LOOK_WIDTHS = 2.0  # an arm's heading and width are judged over this many of its widths
_EVEN = 1.5  # the wide reaches of an even course are within this factor of its narrow ones
_BULGE = 2.5  # times its usual width: a greater mean width shows a lake on the course
_RIVER_WIDTHS = 20.0  # a shorter course has not shown that it keeps its width
_STRAIGHT = math.cos(math.radians(20))  # about what can be told from a heading so judged


def reversed_course(course: list[int]) -> list[int]:
    return [chord ^ 1 for chord in reversed(course)]


def is_straight(heading: Floats, other: Floats) -> bool:
    """Whether two arms leave a junction in opposite directions."""
    return bool(-heading @ other > _STRAIGHT)


class Courses:
    """The size of a course is the sum of length × √width along it.

    Area alone would prefer a broad creek to a narrow river, and length alone a ditch to a bay.
    """

    def __init__(self, chords: Chords) -> None:
        self.chords = chords
        self._weight = np.sqrt(chords.width_m * chords.wet_share)
        self.size = [0.0] * len(chords.onward)  # of the greatest course behind each chord
        middle, weight = chords.middle.tolist(), self._weight.tolist()
        for chord in chords.inward:
            for ahead in chords.onward[chord]:
                size = self.size[ahead] + math.dist(middle[chord], middle[ahead]) * weight[ahead]
                self.size[chord] = max(self.size[chord], size)

    def size_of(self, course: list[int]) -> float:
        return float(np.diff(self.along_m(course)) @ self._weight[course[1:]])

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

    def usual_width_m(self, course: list[int]) -> float:
        """The median width along a course."""
        steps = np.diff(self.along_m(course), prepend=-1e-9)
        widths = self.chords.width_m[course]
        return float(np.quantile(widths, 0.5, weights=steps, method="inverted_cdf"))

    def keeps_width(self, course: list[int]) -> bool:
        """Whether a course is as wide at its ends as along it, like a river and unlike a creek.

        It may bulge where creeks join it, but not into a lake that holds most of its water.
        """
        along_m = self.along_m(course)
        places = np.searchsorted(along_m, along_m[-1] * np.linspace(0.02, 0.98, 49))
        widths_m = self.chords.width_m[course][places]
        narrow_m, wide_m = np.quantile(widths_m, [0.1, 0.7])
        return bool(wide_m < _EVEN * narrow_m and widths_m.mean() < _BULGE * wide_m)

    def is_even(self, course: list[int]) -> bool:
        """Whether a course keeps its width for long enough to be taken for a river."""
        is_long = self.along_m(course)[-1] > _RIVER_WIDTHS * self.usual_width_m(course)
        return bool(is_long) and self.keeps_width(course)

    def heading(self, chord: int) -> tuple[Floats, float]:
        """The direction of the water just behind a chord, and its usual width."""
        chords, course = self.chords, []
        for ahead in self.up(chord):
            course.append(ahead)
            if chords.step_m(chord, ahead) > _LOOK_WIDTHS * chords.width_m[chord]:
                break
        way = chords.middle[course[-1]] - chords.middle[chord]
        return way / max(float(norm(way)), 1e-9), self.usual_width_m(course)
