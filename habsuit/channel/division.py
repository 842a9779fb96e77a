"""One body of water divided by its mouth lines: which side of each is the tributary."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import shapely

from habsuit.channel.mouth_crossings import Crossing, faces_beside, find_crossing, split
from habsuit.channel.mouth_edges import find_edge
from habsuit.channel.mouth_points import line_at
from habsuit.errors import InputError, Notes, Problems
from habsuit.planar import TOUCH_M, as_lines, parts_of
from habsuit.units import Geometries, Geometry, hectares
from habsuit.wording import counted

_WORTH_A_WARNING_M = 5.0
_CLEARLY_SMALLER = 0.25  # of the other side's area


@dataclass(frozen=True)
class Division:
    faces: Geometries
    owner: dict[int, str]  # the tributary of a face
    outside: set[int]  # faces on the river side of the mouths
    mouths: dict[str, Geometry]


def divide(
    water: Geometry, lines: Mapping[str, Geometry], snap_m: float, notes: Notes, *, precut: bool
) -> Division:
    """Divide water at mouth lines. If it is ``precut``, its larger side is the tributary."""
    water, problems = shapely.orient_polygons(water), Problems()
    pinned = [name for name, mouth in lines.items() if not mouth.length]
    lines = _as_lines(lines, water, snap_m, problems, precut=precut)
    crossings = {
        name: crossing
        for name, line in lines.items()
        if (crossing := find_crossing(line, water, snap_m))
    }
    faces, sides = _cut(water, crossings)
    edges: dict[str, Geometry] = {}
    for name, line in lines.items():
        cuts = len(sides.get(name, ())) >= 2
        if cuts and min(_depth_m(face, line) for face in faces[sides[name]]) > snap_m:
            continue
        # The line cuts off nothing, or a sliver: it may mark the end of the outline.
        edge = find_edge(line, water, snap_m) if _hugs_shore(line, water, snap_m) else None
        if edge is not None:
            edges[name] = edge
        elif not cuts:
            problems.add(
                _why_useless(name, line, water, snap_m),
                code="mouth_cuts_nothing",
                tributaries=[name],
            )
    if edges.keys() & crossings.keys():
        crossings = {name: crossing for name, crossing in crossings.items() if name not in edges}
        faces, sides = _cut(water, crossings)
    _note_mending(lines, crossings, edges, notes)
    with problems.gather():
        _refuse_tangles(crossings, {n: pair for n, pair in sides.items() if len(pair) >= 2})
    problems.raise_any()

    owner: dict[int, str] = {}
    outside: set[int] = set()
    for name, edge in edges.items():
        for face in np.flatnonzero(shapely.dwithin(faces, _middles(edge), TOUCH_M)).tolist():
            _claim(owner, face, name)
    unused = dict(sides)
    _claim_upstream(list(owner), unused, owner, outside)
    while unused:
        stem = _main_stem(faces, unused, crossings, notes, precut=precut)
        outside.add(stem)
        _claim_upstream([stem], unused, owner, outside)
    mouths = edges | {name: crossing.chords for name, crossing in crossings.items()}
    for name in pinned:
        area_ha = sum(hectares(faces[face]) for face in owner if owner[face] == name)
        notes.warn(
            f"The mouth is a point, so a line of {mouths[name].length:,.0f} m was drawn there, "
            f"with {area_ha:,.1f} ha behind it. Check it on the map, or draw the line yourself.",
            name,
            code="mouth_from_point",
        )
    return Division(faces, owner, outside, mouths)


def _as_lines(
    mouths: Mapping[str, Geometry], water: Geometry, snap_m: float, problems: Problems, precut: bool
) -> dict[str, Geometry]:
    """The mouths, with a line in place of each that was given as a point."""
    lines = {}
    for name, mouth in mouths.items():
        with problems.gather():
            lines[name] = mouth if mouth.length else line_at(mouth, water, snap_m, name, precut)
    return lines


def _cut(
    water: Geometry, crossings: Mapping[str, Crossing]
) -> tuple[Geometries, dict[str, list[int]]]:
    faces = split(water, [crossing.chords for crossing in crossings.values()])
    index = shapely.STRtree(faces)
    return faces, {name: faces_beside(found.chords, index) for name, found in crossings.items()}


def _middles(lines: Geometry) -> Geometry:
    middles = shapely.line_interpolate_point(parts_of(lines, 1), 0.5, normalized=True)
    return shapely.multipoints(middles)


def _depth_m(face: Geometry, line: Geometry) -> float:
    """How far a face reaches from a line (judged by up to 200 or so of its corners)."""
    xy = shapely.get_coordinates(face.exterior)
    return float(shapely.distance(line, shapely.points(xy[:: len(xy) // 200 + 1])).max())


def _hugs_shore(line: Geometry, water: Geometry, snap_m: float) -> bool:
    wet = as_lines(line.intersection(water)).segmentize(max(snap_m, line.length / 200))
    outline = water.boundary
    shapely.prepare(outline)
    points = shapely.points(shapely.get_coordinates(wet))
    return bool(shapely.dwithin(outline, points, snap_m).all())


def _why_useless(name: str, line: Geometry, water: Geometry, snap_m: float) -> str:
    gap_m = line.distance(water)
    if gap_m > snap_m:
        gap = f"{gap_m:,.0f} m" if gap_m < 10_000 else f"{gap_m / 1000:,.0f} km"
        fix = "Draw it across the creek" if gap_m < 10_000 else "Check both layers' CRS"
        return f"the mouth of {name!r} touches no water; the nearest is {gap} away. {fix}."
    return (
        f"the mouth of {name!r} cuts no water off: it stops short of a bank, ends on an island, "
        "or leaves another way round. Draw it across every channel, from mainland to mainland."
    )


def _refuse_tangles(crossings: Mapping[str, Crossing], sides: Mapping[str, list[int]]) -> None:
    names = list(crossings)
    chords = np.array([crossing.chords for crossing in crossings.values()], dtype=object)
    problems = Problems()
    for name in names:
        if crossings[name].has_namesake:
            problems.add(
                f"lines named {name!r} cross the water in separate places. If they are two creeks, "
                "give each its own name; if not, delete one.",
                code="mouth_name_twice",
                tributaries=[name],
            )
    for a, b in shapely.STRtree(chords).query(chords, "intersects").T:
        if a < b and not chords[a].touches(chords[b]):
            problems.add(
                f"the mouths of {names[a]!r} and {names[b]!r} cross or overlap in the water. "
                "Move one of them, or delete it if it is a copy.",
                code="mouths_cross",
                tributaries=[names[a], names[b]],
            )
    problems.raise_any()
    for name, faces in sides.items():
        if len(faces) != 2:
            problems.add(
                f"the mouth of {name!r} does not divide the water in two. Draw it as one line "
                "that crosses each channel once.",
                code="mouth_does_not_divide",
                tributaries=[name],
            )
    problems.raise_any()


def _note_mending(
    lines: Mapping[str, Geometry],
    crossings: Mapping[str, Crossing],
    edges: Mapping[str, Geometry],
    notes: Notes,
) -> None:
    for name, crossing in crossings.items():
        if crossing.added_m > TOUCH_M:
            say = notes.warn if crossing.added_m > _WORTH_A_WARNING_M else notes.info
            say(
                f"The mouth line stopped short and was extended {crossing.added_m:,.1f} m.",
                name,
                code="mouth_extended",
            )
        if crossing.rivals:
            notes.warn(
                f"The mouth line crosses water in {counted(crossing.rivals + 1, 'place')}. The "
                f"{crossing.chords.length:,.0f} m crossing, which cuts off the most, was used.",
                name,
                code="mouth_crosses_twice",
            )
    for name, edge in edges.items():
        moved_m = shapely.distance(lines[name], shapely.points(shapely.get_coordinates(edge))).max()
        if moved_m > TOUCH_M:
            say = notes.warn if moved_m > _WORTH_A_WARNING_M else notes.info
            say(
                f"The mouth line was moved up to {moved_m:,.1f} m onto the edge of the water, "
                f"where the mouth is {edge.length:,.0f} m wide.",
                name,
                code="mouth_moved",
            )


def _claim(owner: dict[int, str], face: int, name: str) -> None:
    if owner.setdefault(face, name) != name:
        raise InputError(
            f"the mouths of {owner[face]!r} and {name!r} open into the same water. Give them one "
            "name if it is one creek, or else move them so that each cuts off its own.",
            code="mouths_share_water",
            tributaries=[owner[face], name],
        )


def _claim_upstream(
    start: list[int], unused: dict[str, list[int]], owner: dict[int, str], outside: set[int]
) -> None:
    """Walk upstream from some faces, giving the face beyond each mouth its name."""
    for face in start:
        for name in [name for name, faces in unused.items() if face in faces]:
            beyond = sum(unused.pop(name)) - face
            _claim(owner, beyond, name)
            start.append(beyond)


def _main_stem(
    faces: Geometries,
    sides: Mapping[str, list[int]],
    crossings: Mapping[str, Crossing],
    notes: Notes,
    *,
    precut: bool,
) -> int:
    """The river side of the mouths: the largest face, unless the mouths say otherwise."""
    mouths_of = defaultdict(list)
    for name, pair in sides.items():
        for face in pair:
            mouths_of[face].append(name)
    area = shapely.area(faces)
    largest = max(mouths_of, key=area.__getitem__)
    name = mouths_of[largest][0]
    other = sum(sides[name]) - largest
    sizes = f"{hectares(faces[other]):,.1f} ha", f"{hectares(faces[largest]):,.1f} ha"
    fix = "If that is wrong, supply the tributaries already cut, named as their mouths are."
    if precut:
        notes.warn(
            f"{sizes[0]} of its outline lies outside the mouth and was left out.",
            name,
            code="outline_outside_mouth",
        )
        return other
    if len(mouths_of[largest]) > 1:
        return largest
    if len(mouths_of[other]) > 1:
        # Either a short piece of river with a large creek, or a creek with side creeks.
        wider = _width_m(faces[other]) > _width_m(faces[largest])
        if not wider and area[other] < _CLEARLY_SMALLER * area[largest]:
            return largest
        stem = other if wider else largest
    elif _depth_m(faces[other], crossings[name].chords) < crossings[name].chords.length:
        # A stub, shorter than it is wide, is the creek's end, unless it is a cove off a river.
        stem = largest if _opens_out(faces[largest], crossings[name].chords) else other
    elif area[other] < _CLEARLY_SMALLER * area[largest]:
        return largest
    else:
        stem = largest
    taken, left = sizes if stem == largest else sizes[::-1]
    notes.warn(
        f"Either side of the mouth could be the tributary. The side of {taken} was taken, and "
        f"that of {left} left out as the main stem. {fix}",
        name,
        code="side_unclear",
    )
    return stem


def _opens_out(face: Geometry, chords: Geometry) -> bool:
    """Whether water spreads beyond both ends of a line, and grows much wider than it."""
    reach_m = chords.length / 2
    beside = face.intersection(chords.buffer(reach_m)).area
    return bool(beside > 1.15 * chords.length * reach_m and _width_m(face) > 1.5 * chords.length)


def _width_m(face: Geometry) -> float:
    return 2 * float(shapely.maximum_inscribed_circle(face).length)
