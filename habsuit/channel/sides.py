"""Which side of each mouth is the tributary, and which the river.

Mouths join the faces of a body of water into a tree, so naming one face as the main stem settles
them all. The user's word comes first; then the edge of the map, in which a clipped river ends and
a creek does not; then the faces' shapes. Without a clear answer there is a warning.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from habsuit import wording
from habsuit.channel.map_edge import STRAY_M, has_shore, map_edge, usual_segment_m
from habsuit.channel.settings import COMPASS
from habsuit.errors import InputError, Notes
from habsuit.planar import TOUCH_M, buffered, intersection, lengths, norm, parts_of, segments_of
from habsuit.units import Floats, Geometries, Geometry, hectares

_CLEARLY_SMALLER = 0.25  # of the other side's area
_SCRAP = 0.01  # of the other side's area: too little to be taken for the river on its edge alone
_CLIPPED_HEAD = 0.1  # as little, with an edge no wider than the mouth, is a creek cut short
_PUDDLE_HA = 1.0  # so little behind a lone line may as well be a lake's outlet as a creek
_STUBBY = 3.0  # water that is shorter than this many of its widths has not narrowed to a head
_WIDER = 5.0  # a creek is seldom this many times as wide as the river at its mouth
_FAR_WIDER = 15.0  # nor has it a pool this many times as wide, anywhere along it
_CLEARLY_LONGER = 3.0  # one side's map edge over the other's
_SOME_EDGE = 0.5  # of the mouth's width: a shorter edge may be a wharf or a blunt head
_UNMISTAKABLE = 8.0  # times the usual segment of the shore: a shorter edge may be a sea wall
_OVERRULING = 10.0  # likewise, for an edge to overrule the shapes without a warning
_HUB = 3  # a face with this many mouths is a main stem, unless another has a wide edge
_ALONG_THE_LINE = np.cos(np.radians(75))  # a direction further than this from square is no side


@dataclass
class Faces:
    """Water as cut by mouths. Each mouth has its ``chords``, and a face on either of its sides."""

    water: Geometry
    shapes: Geometries
    sides: Mapping[str, list[int]]
    chords: Mapping[str, Geometry]
    open_ends: Geometry

    @cached_property
    def mouths_of(self) -> dict[int, list[str]]:
        mouths = defaultdict(list)
        for name, pair in self.sides.items():
            for face in pair:
                mouths[face].append(name)
        return mouths

    @cached_property
    def areas(self) -> Floats:
        return shapely.area(self.shapes)

    def across(self, name: str, face: int) -> int:
        return sum(self.sides[name]) - face

    def joined_to(self, face: int, barred: str | None = None) -> dict[int, str | None]:
        """The faces reached from one without passing a barred mouth, and the mouth into each."""
        reached, queue = {face: barred}, [face]
        for here in queue:
            for name in self.mouths_of[here]:
                if name != barred and (there := self.across(name, here)) not in reached:
                    reached[there] = name
                    queue.append(there)
        return reached

    def area_behind(self, name: str, face: int) -> float:
        return float(self.areas[list(self.joined_to(face, name))].sum())

    def count_ends(self, face: int) -> int:
        return int(lie_on(self.open_ends, self.shapes[face]).sum())


def lie_on(lines: Geometry, face: Geometry) -> np.ndarray:
    """Which of some lines border a face, judged by their middles."""
    middles = shapely.line_interpolate_point(parts_of(lines, 1), 0.5, normalized=True)
    return np.asarray(shapely.dwithin(face, middles, TOUCH_M))


def main_stem(
    faces: Faces, start: int, chosen: Mapping[str, str], notes: Notes, *, precut: bool
) -> int:
    """The face on the river side of all the mouths in the body of water that holds ``start``."""
    possible = _allowed(faces, start, chosen)
    if len(possible) == 1:
        return possible[0]
    # A reach lies between its mouth and its one open end; a river runs between two.
    stems = [face for face in possible if faces.count_ends(face) > 1]
    possible = stems or [face for face in possible if not faces.count_ends(face)] or possible
    if len(possible) == 1:
        return possible[0]
    if precut:
        guess, rival = min(possible, key=faces.areas.__getitem__), None
    else:
        guess, rival = _by_shape(faces, possible)
    stem, rival = _by_map_edge(faces, possible, guess, rival)
    if rival is not None:
        _warn_unclear(faces, stem, rival, notes)
    return stem


def compass_side(mouth: Geometry, water: Geometry) -> str:
    """The point of the compass at which some water lies from a line along or across its edge."""
    return compass_point(_facing(mouth, water))


def compass_point(direction: Floats) -> str:
    """The nearest of the eight points of the compass to a step east and north.

    >>> compass_point(np.array([-3.0, 2.0]))
    'northwest'
    """
    return COMPASS[round(np.arctan2(*direction) / (np.pi / 4)) % 8]


def _facing(mouth: Geometry, water: Geometry) -> Floats:
    """The mean direction in which water lies from a line, as a unit vector."""
    segments = segments_of(shapely.segmentize(mouth, mouth.length / 20))
    left = (segments[:, 1] - segments[:, 0])[:, ::-1] * [-1, 1]
    middles, step = segments.mean(axis=1), 2 * TOUCH_M * left / lengths(segments)[:, None]
    shapely.prepare(water)
    on_left, on_right = (shapely.contains_xy(water, *(middles + s).T) for s in (step, -step))
    total = left[on_left].sum(axis=0) - left[on_right].sum(axis=0)
    return np.asarray(total / max(float(norm(total)), 1e-12))


def _allowed(faces: Faces, start: int, chosen: Mapping[str, str]) -> list[int]:
    """The faces that can be the main stem, given the sides that the user chose."""
    body = faces.joined_to(start)
    possible, heeded = set(body), list[str]()
    for name in filter(None, body.values()):
        if chosen.get(name, "auto") != "auto":
            behind = faces.joined_to(_chosen_face(faces, name, chosen[name]), name)
            possible -= behind.keys()
            if not possible:
                names = [name, *(n for n in heeded if faces.sides[n][0] in behind)]
                raise InputError(
                    f"the sides chosen for {wording.listed(map(repr, names))} give them the same "
                    "water. Change one; or, for a reach between two lines, list the upper one "
                    "in open_ends (--open-end).",
                    code="sides_conflict",
                    about="channel.side",
                    tributaries=names,
                )
            heeded.append(name)
    return sorted(possible)


def _chosen_face(faces: Faces, name: str, side: str) -> int:
    one, other = sorted(faces.sides[name], key=faces.areas.__getitem__)
    if side not in COMPASS:
        is_smaller = faces.area_behind(name, one) <= faces.area_behind(name, other)
        return one if is_smaller == (side == "smaller") else other
    bearing, facing = (
        COMPASS.index(side) * np.pi / 4,
        _facing(faces.chords[name], faces.shapes[one]),
    )
    agreement = facing @ [np.sin(bearing), np.cos(bearing)]
    if abs(agreement) < _ALONG_THE_LINE:
        raise InputError(
            f"the mouth of {name!r} has no {side} side. Give its side as "
            f"{compass_point(facing)} or {compass_point(-facing)}.",
            code="no_such_side",
            about="channel.side",
            tributaries=[name],
        )
    return one if agreement > 0 else other


def _by_shape(faces: Faces, possible: list[int]) -> tuple[int, int | None]:
    """The likely main stem, and a rival if it is in doubt. A river is the larger and the wider."""
    area, largest = faces.areas, max(possible, key=faces.areas.__getitem__)
    name = faces.mouths_of[largest][0]
    other, mouth = faces.across(name, largest), faces.chords[name]
    if len(faces.mouths_of[largest]) > 1 or other not in possible:
        return largest, None
    large, small = faces.shapes[largest], faces.shapes[other]
    is_lone = len(faces.mouths_of[other]) == 1
    deep_m = depth_m(small, mouth)
    if is_lone and deep_m < mouth.length:
        # A stub, shorter than it is wide, is the end of a creek or lake, unless it is a cove.
        is_cove = deep_m > mouth.length / 4 and _opens_out(large, mouth)
        return (largest, other) if is_cove else (other, largest)
    wider = _width_m(large) / _width_m(small)
    if wider < 0.9:
        return other, largest
    share = area[other] / area[largest]
    if not is_lone:
        return largest, None if share < _CLEARLY_SMALLER else other
    if wider < _FAR_WIDER:
        # The large side may be a creek, and the small one the little river that a clip has left.
        is_like = wider < 2 or (wider < _WIDER and deep_m < _STUBBY * _width_m(small))
        is_junction = _opens_out(large, mouth) and not _opens_out(small, mouth)
        if is_like and not is_junction and depth_m(large, mouth) > wider * deep_m:
            return other, largest
        if is_like or not is_junction:
            return largest, other
    is_clear = share < _CLEARLY_SMALLER and hectares(small) >= _PUDDLE_HA
    return largest, None if is_clear else other


def _by_map_edge(
    faces: Faces, possible: list[int], guess: int, rival: int | None
) -> tuple[int, int | None]:
    """A guess at the main stem and its rival, confirmed or overturned by the edge of the map."""
    bodies, inside = parts_of(faces.water, 2), shapely.point_on_surface(faces.shapes[guess])
    body = bodies[shapely.distance(bodies, inside).argmin()]
    edge_m = _edge_lengths_m(map_edge(body, faces.water), faces, possible)
    mouth_m = {f: max(faces.chords[name].length for name in faces.mouths_of[f]) for f in possible}
    clipped = [face for face in possible if edge_m[face] >= _SOME_EDGE * mouth_m[face]]
    if not clipped:
        return guess, _outlet_of(faces, guess, possible) if rival is None else rival
    best = max(clipped, key=edge_m.__getitem__)
    is_alone = all(_CLEARLY_LONGER * edge_m[f] <= edge_m[best] for f in clipped if f != best)
    is_alone &= edge_m[best] > usual_segment_m(body) * (
        _UNMISTAKABLE if best == guess else _OVERRULING
    )
    if best == guess:
        return guess, None if is_alone else rival
    mouths, is_wide = len(faces.mouths_of[guess]), edge_m[best] > 1.2 * mouth_m[best]
    if mouths >= _HUB and _CLEARLY_LONGER * edge_m[guess] > edge_m[best]:
        return guess, rival  # the map ends across the river, and across an arm of it too
    is_scrap = faces.areas[best] < (_SCRAP if is_wide else _CLIPPED_HEAD) * faces.areas[guess]
    if is_scrap or (mouths >= _HUB and not is_wide):
        return guess, best
    is_clear = is_alone and is_wide and mouths < _HUB
    return best, None if is_clear else guess


def _outlet_of(faces: Faces, stem: int, possible: list[int]) -> int | None:
    """The far narrower face behind the only mouth of a lake. It may be a creek or the outlet."""
    name, *others = faces.mouths_of[stem]
    beyond, lake = faces.across(name, stem), faces.shapes[stem]
    is_lone = not others and len(faces.mouths_of[beyond]) == 1 and beyond in possible
    if is_lone and has_shore(lake) and _width_m(lake) > _WIDER * _width_m(faces.shapes[beyond]):
        return beyond
    return None


def _edge_lengths_m(edge: Geometry, faces: Faces, possible: list[int]) -> dict[int, float]:
    steps = segments_of(shapely.segmentize(edge, max(edge.length / 500, 1.0)))
    middles = shapely.points(steps.mean(axis=1))
    is_edge = ~shapely.dwithin(faces.open_ends, middles, 2 * STRAY_M)
    face, step = shapely.STRtree(middles).query(faces.shapes[possible], "dwithin", 2 * STRAY_M)
    totals = np.bincount(face, (lengths(steps) * is_edge)[step], len(possible))
    return dict(zip(possible, totals.tolist(), strict=True))


def _warn_unclear(faces: Faces, stem: int, rival: int, notes: Notes) -> None:
    name = str(faces.joined_to(stem)[rival])
    river = faces.across(name, rival)
    taken, left = (wording.area(hectares(faces.shapes[face])) for face in (rival, river))
    facing = _facing(faces.chords[name], faces.shapes[rival])
    other = compass_point(-facing)
    notes.warn(
        f"Either side of the mouth could be the tributary. The {compass_point(facing)} side of "
        f"{taken} ha was taken, and not the {other} side of {left} ha. If that is wrong, set its "
        f'side to {other} (--side "{name}={other}").',
        name,
        code="side_unclear",
        about="channel.side",
    )


def depth_m(face: Geometry, line: Geometry) -> float:
    """How far a face reaches from a line (judged by up to 200 or so of its corners)."""
    xy = shapely.get_coordinates(face.exterior)
    return float(shapely.distance(line, shapely.points(xy[:: len(xy) // 200 + 1])).max())


def _opens_out(face: Geometry, chords: Geometry) -> bool:
    """Whether water spreads beyond both ends of a line, and grows much wider than it."""
    reach_m = chords.length / 2
    beside = intersection(face, buffered(chords, reach_m)).area
    return bool(beside > 1.15 * chords.length * reach_m and _width_m(face) > 1.5 * chords.length)


def _width_m(face: Geometry) -> float:
    return 2 * float(shapely.maximum_inscribed_circle(face).length)
