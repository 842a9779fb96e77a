"""The straight lines across a body of water, as a tree.

The Delaunay triangulation of the outer shore joins each stretch of bank to the bank across from
it. These chords never cross, and each divides the water in two, so they form a tree whose limbs
are the water's arms. Chords pass over islands: one in a mouth, or a braid, then changes nothing.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from habsuit.channel.triangulation import triangulate
from habsuit.planar import cross, norm
from habsuit.units import Bools, Floats, Geometry, Ints

_STEP_M = 25.0  # between points on the shore, and so about how finely a mouth is placed
_FEWEST_STEPS, _MOST_STEPS = 1_500, 150_000  # a pond needs a finer step, and a coast a coarser
_SAMPLES_ACROSS = 12  # points at which a chord is tested for lying on an island


@dataclass(frozen=True)
class Chords:
    """Every chord twice, once facing each way. ``chord ^ 1`` is the same line, facing back.

    The water that a chord faces is on its left, and is said to be behind it.
    """

    shore: Floats  # with the water on its left
    ends: Ints  # of each chord, as points of the shore
    onward: list[list[int]]  # the chords that are next behind each
    middle: Floats
    width_m: Floats
    wet_share: Floats  # of its length, that is not on an island
    area_m2: Floats  # of the water behind it
    inward: list[int]  # an order in which each comes after all those behind it

    def outermost(self) -> list[int]:
        """The chords that face into the bays of an island."""
        return sorted(set(range(0, len(self.onward), 2)).difference(*self.onward[::2]))

    def is_behind(self, chord: int, others: list[int]) -> bool:
        """Whether a chord lies in the water behind any other of some chords."""
        last, first = self.ends[[other for other in others if other != chord]].T
        places = (self.ends[chord][:, None] - first) % len(self.shore)
        return bool((places <= (last - first) % len(self.shore)).all(axis=0).any())

    def step_m(self, one: int, other: int) -> float:
        return float(np.hypot(*(self.middle[one] - self.middle[other])))


def chords_of(ring: Geometry, water: Geometry) -> Chords:
    """The chords between the points of one ring of some water, which lies on the ring's left.

    Those of an island span its bays. Only the ones that face into a bay have a meaning.
    """
    step_m = np.clip(_STEP_M, ring.length / _MOST_STEPS, ring.length / _FEWEST_STEPS)
    shore = shapely.get_coordinates(shapely.remove_repeated_points(ring).segmentize(step_m))[:-1]
    # No bay of an island then takes in both the first point and the last.
    shore = np.roll(shore, -np.argmax(norm(shore - shore.mean(axis=0))), axis=0)
    spans = _spans(shore)
    spans = spans[_areas_within(shore, spans)[:-1] > 0]
    parent = _parents(spans)
    ends = np.stack([spans[:, ::-1], spans], axis=1).reshape(-1, 2)
    width_m = norm(shore[spans[:, 0]] - shore[spans[:, 1]])
    wet_share = _wet_share(shore[spans], water)
    inner_m2 = _wet_areas(shore, spans, parent, width_m, wet_share)
    count = len(spans)
    return Chords(
        shore=shore,
        ends=ends,
        onward=_onward(parent),
        middle=shore[ends].mean(axis=1),
        width_m=np.repeat(width_m, 2),
        wet_share=np.repeat(wet_share, 2),
        area_m2=np.stack([inner_m2[:-1], inner_m2[-1] - inner_m2[:-1]], axis=1).ravel(),
        inward=[*range(2 * count - 2, -1, -2), *range(1, 2 * count, 2)],
    )


def _spans(shore: Floats) -> Ints:
    """The Delaunay edges inside the shore, as (first, last) points, with outer ones first."""
    count = len(shore)
    triangles = triangulate(shore).triangles
    edges = np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2).reshape(-1, 2)
    edges = edges[(edges[:, 0] < edges[:, 1]) & (edges[:, 1] < count)]
    apart = edges[:, 1] - edges[:, 0]
    spans = edges[(apart > 1) & (apart < count - 1)]
    spans = spans[_sets_out_inside(shore, *spans.T) & _sets_out_inside(shore, *spans.T[::-1])]
    # An edge can cross the shore only where the shore is not itself an edge.
    lost = np.setdiff1d(np.arange(count), edges[apart == 1, 0])
    banks = shapely.linestrings(shore[np.stack([lost, (lost + 1) % count], axis=1)])
    crossing = shapely.STRtree(shapely.linestrings(shore[spans])).query(banks, "crosses")[1]
    spans = np.delete(spans, crossing, axis=0)
    return spans[np.lexsort((-spans[:, 1], spans[:, 0]))]


def _sets_out_inside(shore: Floats, start: Ints, end: Ints) -> Bools:
    ahead = shore[(start + 1) % len(shore)] - shore[start]
    back, across = shore[start - 1] - shore[start], shore[end] - shore[start]
    hair = 1e-6 * norm(across)  # so that no chord lies along a straight bank
    past_ahead = cross(ahead, across) > hair * norm(ahead)
    short_of_back = cross(across, back) > hair * norm(back)
    return np.where(cross(ahead, back) > 0, past_ahead & short_of_back, past_ahead | short_of_back)


def _parents(spans: Ints) -> Ints:
    """The least span that takes in each, or else the number of spans."""
    lasts, parent, enclosing = spans[:, 1].tolist(), [], list[int]()
    for span, last in enumerate(lasts):
        while enclosing and lasts[enclosing[-1]] < last:
            enclosing.pop()
        parent.append(enclosing[-1] if enclosing else len(spans))
        enclosing.append(span)
    return np.array(parent, dtype=np.intp)


def _onward(parent: Ints) -> list[list[int]]:
    """Chord ``2 * span`` faces into its span, and ``2 * span + 1`` out of it."""
    inner: list[list[int]] = [[] for _ in range(len(parent) + 1)]
    for span, outer in enumerate(parent.tolist()):
        inner[outer].append(2 * span)
    onward = []
    for span, outer in enumerate(parent.tolist()):
        beside = [chord for chord in inner[outer] if chord != 2 * span]
        onward += [inner[span], beside + [2 * outer + 1] * (outer < len(parent))]
    return onward


def _wet_share(lines: Floats, water: Geometry) -> Floats:
    if not water.interiors:
        return np.ones(len(lines))
    along = ((np.arange(_SAMPLES_ACROSS) + 0.5) / _SAMPLES_ACROSS)[:, None]
    xy = lines[:, :1] * (1 - along) + lines[:, 1:] * along
    shapely.prepare(water)
    return np.asarray(shapely.intersects_xy(water, xy[..., 0], xy[..., 1]).mean(axis=1))


def _areas_within(shore: Floats, spans: Ints) -> Floats:
    """The area within each span, and last of the whole ring, by the shoelace formula."""
    xy, (first, last) = shore - shore.mean(axis=0), spans.T
    swept = np.concatenate([[0], np.cumsum(cross(xy, np.roll(xy, -1, axis=0)))])
    return np.append(swept[last] - swept[first] + cross(xy[last], xy[first]), swept[-1]) / 2


def _wet_areas(
    shore: Floats, spans: Ints, parent: Ints, width_m: Floats, wet_share: Floats
) -> Floats:
    """The water within each span, and last in the whole. Islands are taken off approximately."""
    within, count = _areas_within(shore, spans), len(spans) + 1

    def round_each_face(values: Floats) -> Floats:
        return np.append(values, 0) + np.bincount(parent, values, count)

    faces = within - np.bincount(parent, within[:-1], count)
    areas = faces * round_each_face(width_m * wet_share) / (round_each_face(width_m) + 1e-9)
    for span in range(len(spans) - 1, -1, -1):
        areas[parent[span]] += areas[span]
    return areas
