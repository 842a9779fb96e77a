"""One body of water divided by its mouth lines: which side of each is the tributary."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import shapely
from pyproj import CRS

from habsuit.channel.mouth_crossings import Banks, Crossing, faces_beside, find_crossing, split
from habsuit.channel.mouth_edges import find_edge
from habsuit.channel.mouth_points import line_at
from habsuit.channel.settings import ChannelSettings
from habsuit.channel.sides import Faces, depth_m, main_stem
from habsuit.channel.way_round import find_way_round
from habsuit.errors import InputError, Notes, Problems
from habsuit.planar import TOUCH_M, as_lines, parts_of
from habsuit.units import Geometries, Geometry, hectares
from habsuit.wording import counted

_WORTH_A_WARNING_M = 5.0


@dataclass(frozen=True)
class Cutting:
    """What the user asked of the cutting, and where to report on it."""

    settings: ChannelSettings
    chosen: Mapping[str, str]  # the side of a mouth that is its tributary
    ends: Mapping[str, Geometry]  # lines that are open ends, as drawn
    notes: Notes
    crs: CRS | None

    def near(self, water: Geometry) -> Cutting:
        """The same, with only the open ends that are on some water."""
        snap_m = self.settings.mouth_snap_m
        return replace(self, ends={n: e for n, e in self.ends.items() if e.dwithin(water, snap_m)})


@dataclass(frozen=True)
class Placed:
    """Lines as they fall on the water: across it as ``chords``, or along its ``edges``."""

    faces: Geometries
    sides: dict[str, list[int]]  # the two faces beside each line's chords
    chords: dict[str, Geometry]
    edges: dict[str, Geometry]


@dataclass(frozen=True)
class Division:
    faces: Geometries
    owner: dict[int, str]  # the tributary of a face
    outside: set[int]  # faces on the river side of the mouths
    mouths: dict[str, Geometry]


def divide(
    water: Geometry,
    lines: Mapping[str, Geometry],
    open_ends: Geometry,
    cutting: Cutting,
    *,
    precut: bool,
) -> Division:
    """Divide water at mouth lines. If it is ``precut``, most of it should be the tributary."""
    placed, notes = place_lines(water, lines, cutting, precut=precut), cutting.notes
    owner: dict[int, str] = {}
    outside: set[int] = set()
    for name, edge in placed.edges.items():
        for face in np.flatnonzero(shapely.dwithin(placed.faces, _middles(edge), TOUCH_M)).tolist():
            _claim(owner, face, name)
            _note_two_ends(name, edge, placed.faces[face], notes)
    unused = dict(placed.sides)
    _claim_upstream(list(owner), unused, owner)
    faces = Faces(water, placed.faces, placed.sides, placed.chords, open_ends)
    while unused:
        start = next(iter(unused.values()))[0]
        stem = main_stem(faces, start, cutting.chosen, notes, precut=precut)
        outside.add(stem)
        _claim_upstream([stem], unused, owner)
    mouths = placed.edges | placed.chords
    for name in [name for name, mouth in lines.items() if not mouth.length]:
        area_ha = sum(hectares(placed.faces[face]) for face in owner if owner[face] == name)
        notes.warn(
            f"The mouth is a point, so a line of {mouths[name].length:,.0f} m was drawn there, "
            f"with {area_ha:,.1f} ha behind it. Check it on the map, or draw the line yourself.",
            name,
            code="mouth_from_point",
        )
    return Division(placed.faces, owner, outside, mouths)


def place_lines(
    water: Geometry, lines: Mapping[str, Geometry], cutting: Cutting, *, precut: bool
) -> Placed:
    """Fit lines to the water and cut it with them, or say what is wrong with each."""
    water, problems = shapely.orient_polygons(water), Problems()
    snap_m, banks = cutting.settings.mouth_snap_m, Banks(water)
    lines = _as_lines(lines, water, snap_m, problems, precut=precut)
    crossings = {
        name: crossing
        for name, line in lines.items()
        if (crossing := find_crossing(line, banks, snap_m))
    }
    faces, sides = _cut(water, crossings)
    edges: dict[str, Geometry] = {}
    for name, line in lines.items():
        cuts = len(sides.get(name, ())) >= 2
        if cuts and min(depth_m(face, line) for face in faces[sides[name]]) > snap_m:
            continue
        # The line cuts off nothing, or a sliver: it may mark the end of the outline.
        edge = find_edge(line, water, snap_m) if _hugs_shore(line, water, snap_m) else None
        if edge is not None:
            edges[name] = edge
        elif not cuts:
            problems.add(
                _why_useless(name, line, water, cutting),
                code="mouth_cuts_nothing",
                tributaries=[name],
            )
    if edges.keys() & crossings.keys():
        crossings = {name: crossing for name, crossing in crossings.items() if name not in edges}
        faces, sides = _cut(water, crossings)
    _note_mending(lines, crossings, edges, cutting.notes)
    with problems.gather():
        _refuse_tangles(crossings, {n: pair for n, pair in sides.items() if len(pair) >= 2})
    problems.raise_any()
    return Placed(faces, sides, {name: found.chords for name, found in crossings.items()}, edges)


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


def _hugs_shore(line: Geometry, water: Geometry, snap_m: float) -> bool:
    wet = as_lines(line.intersection(water)).segmentize(max(snap_m, line.length / 200))
    outline = water.boundary
    shapely.prepare(outline)
    points = shapely.points(shapely.get_coordinates(wet))
    return bool(shapely.dwithin(outline, points, snap_m).all())


def _why_useless(name: str, line: Geometry, water: Geometry, cutting: Cutting) -> str:
    gap_m = line.distance(water)
    if gap_m > cutting.settings.mouth_snap_m:
        gap = f"{gap_m:,.0f} m" if gap_m < 10_000 else f"{gap_m / 1000:,.0f} km"
        fix = "Draw it across the creek" if gap_m < 10_000 else "Check both layers' CRS"
        return f"the mouth of {name!r} touches no water; the nearest is {gap} away. {fix}."
    fix = "Draw it across every channel, from mainland to mainland."
    if (way := find_way_round(line, water)) is None:
        return f"the mouth of {name!r} cuts no water off: it does not cross a channel. {fix}"
    if cutting.settings.close_gaps_m:
        fix += " If it is drawn so, a closed gap opened the way: lower close_gaps_m (--close-gaps)."
    return (
        f"the mouth of {name!r} cuts no water off: water gets round it "
        f"{way.describe(line, cutting.crs)}. It stops short of a bank, or ends on an island. "
        f"{fix} `habsuit check --map` shows the way round."
    )


def _refuse_tangles(crossings: Mapping[str, Crossing], sides: Mapping[str, list[int]]) -> None:
    names = list(crossings)
    chords = np.array([crossing.chords for crossing in crossings.values()], dtype=object)
    problems = Problems()
    for name in names:
        if crossings[name].has_namesake:
            problems.add(
                f"lines named {name!r} cross the water in separate places. If they are two creeks, "
                "give each its own name; if they are the ends of a reach, list the name in "
                "open_ends (--open-end); if not, delete one.",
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


def _note_two_ends(name: str, edge: Geometry, face: Geometry, notes: Notes) -> None:
    """Warn of a mouth whose lines are further apart than any of its water is from them."""
    lines = parts_of(edge, 1)
    apart_m = shapely.distance(lines[:, None], lines).max()
    xy = shapely.get_coordinates(face.exterior.segmentize(face.exterior.length / 100))
    if apart_m and apart_m > shapely.distance(edge, shapely.points(xy)).max():
        notes.warn(
            f"Its mouth lines are {apart_m:,.0f} m apart, and distance upstream was measured from "
            "both. If they are the ends of a reach, list its name in open_ends (--open-end).",
            name,
            code="mouth_at_both_ends",
            about="channel.open_ends",
        )


def _claim(owner: dict[int, str], face: int, name: str) -> None:
    if owner.setdefault(face, name) != name:
        raise InputError(
            f"the mouths of {owner[face]!r} and {name!r} open into the same water. Give them one "
            "name if it is one creek. If they are the ends of a reach, list one or both in "
            "open_ends (--open-end). Otherwise move them so that each cuts off its own.",
            code="mouths_share_water",
            tributaries=[owner[face], name],
        )


def _claim_upstream(start: list[int], unused: dict[str, list[int]], owner: dict[int, str]) -> None:
    """Walk upstream from some faces, giving the face beyond each mouth its name."""
    for face in start:
        for name in [name for name, faces in unused.items() if face in faces]:
            beyond = sum(unused.pop(name)) - face
            _claim(owner, beyond, name)
            start.append(beyond)
