"""From a water layer and mouth lines to tributaries."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from habsuit.channel.detached_water import adopt, close_gaps
from habsuit.channel.division import divide
from habsuit.channel.settings import ChannelSettings
from habsuit.channel.tributary import Tributary, lie_along
from habsuit.errors import Notes, Problems
from habsuit.names import find_name
from habsuit.planar import TOUCH_M, as_area, as_lines, dissolve, parts_of, segments_of
from habsuit.units import Geometries, Geometry, hectares
from habsuit.wording import counted, listed

_Cut = tuple[dict[str, Geometry], dict[str, Geometry], list[Geometry]]  # waters, mouths, the rest


@dataclass(frozen=True)
class River:
    tributaries: tuple[Tributary, ...]
    other_water: Geometry  # the main stem, and whatever else is in no tributary


def cut_river(
    outlines: Geometries,
    names: Sequence[str | None],
    mouths: Mapping[str, Geometry],
    settings: ChannelSettings,
    notes: Notes,
) -> River:
    """The tributaries of named mouth lines, in their order.

    If every mouth has an outline of its name, the outlines are tributaries already cut.
    Otherwise they are dissolved into one river, which the mouths cut.
    """
    known = [name for name in names if name]
    matches = {name: find_name(name, known) for name in mouths}
    unmatched = [name for name, match in matches.items() if match is None]
    if not unmatched and len(set(matches.values())) == len(matches):
        waters, lines, rest = _precut(outlines, names, matches, mouths, settings, notes)
    else:
        if 0 < len(unmatched) < len(mouths):
            notes.warn(
                f"No outline is named {listed(map(repr, unmatched))}, so the outlines' names were "
                "ignored and all the water was cut at the mouth lines.",
                code="outline_names_ignored",
                about="inputs.water",
            )
        waters, lines, rest = _cut(outlines, mouths, settings, notes)

    if settings.close_gaps_m:
        for name, water in waters.items():
            waters[name], joins = close_gaps(water, settings.close_gaps_m)
            if joins:
                added = hectares(waters[name]) - hectares(water)
                notes.info(
                    f"Closed {counted(joins, 'gap')}, adding {added:.2f} ha of water.",
                    name,
                    code="gaps_closed",
                    about="channel.close_gaps_m",
                )
    everything = np.array([*(waters[name] for name in mouths), *rest], dtype=object)
    index = shapely.STRtree(everything)
    tributaries = tuple(
        Tributary(name, waters[name], lines[name], _seams(number, index, lines[name]))
        for number, name in enumerate(mouths)
    )
    return River(tributaries, as_area(np.array(rest, dtype=object)))


def _cut(
    outlines: Geometries, mouths: Mapping[str, Geometry], settings: ChannelSettings, notes: Notes
) -> _Cut:
    division = divide(dissolve(outlines), mouths, settings.mouth_snap_m, notes, precut=False)
    faces, owner = division.faces, dict(division.owner)
    if len(outlines) == len(mouths) == 1 and not division.outside:
        owner = dict.fromkeys(range(len(faces)), next(iter(mouths)))
    else:
        roots = adopt(faces, owner.keys() | division.outside, settings.detached_within_m)
        for face, root in roots.items():
            if root in division.owner and faces[face].area < faces[root].area:
                owner[face] = owner[root]
    stem = sum(hectares(faces[face]) for face in division.outside)
    if stem:
        notes.info(
            f"The main stem ({stem:,.1f} ha) is not part of any tributary.",
            code="main_stem_left_out",
            about="inputs.water",
        )
    strays = [f for n, f in enumerate(faces) if n not in owner and n not in division.outside]
    if strays:
        notes.warn(
            f"Left out {counted(len(strays), 'piece')} of water "
            f"({sum(map(hectares, strays)):,.1f} ha) with no mouth and no tributary close by.",
            code="water_left_out",
            about="inputs.water",
        )
    waters = {name: as_area(faces[[n for n in owner if owner[n] == name]]) for name in mouths}
    return waters, division.mouths, [face for n, face in enumerate(faces) if n not in owner]


def _precut(
    outlines: Geometries,
    names: Sequence[str | None],
    matches: Mapping[str, str | None],
    mouths: Mapping[str, Geometry],
    settings: ChannelSettings,
    notes: Notes,
) -> _Cut:
    labels = np.array(names, dtype=object)
    bodies = {name: dissolve(outlines[labels == match]) for name, match in matches.items()}
    spare = np.array([name not in matches.values() for name in names])
    rest = list(outlines[spare])
    if rest:
        left = dict.fromkeys(repr(name) if name else "unnamed" for name in labels[spare])
        notes.warn(
            f"Left out {counted(len(rest), 'outline')} with no mouth line "
            f"({sum(map(hectares, rest)):,.1f} ha): {listed(left)}.",
            code="outline_without_mouth",
        )
    waters, lines, problems = {}, {}, Problems()
    for name, body in _without_overlaps(bodies, notes, problems).items():
        with problems.gather():
            division = divide(body, {name: mouths[name]}, settings.mouth_snap_m, notes, precut=True)
            waters[name] = as_area(np.delete(division.faces, list(division.outside)))
            lines[name] = division.mouths[name]
            rest += [division.faces[face] for face in division.outside]
    problems.raise_any()
    return waters, lines, rest


def _without_overlaps(
    bodies: dict[str, Geometry], notes: Notes, problems: Problems
) -> dict[str, Geometry]:
    """Water claimed by two outlines goes to the smaller, as a side creek's does."""
    names = sorted(bodies, key=lambda name: bodies[name].area)
    shapes = np.array([bodies[name] for name in names], dtype=object)
    bodies = dict(bodies)
    for small, large in shapely.STRtree(shapes).query(shapes, "intersects").T:
        shared = hectares(shapes[small].intersection(shapes[large])) if small < large else 0
        if shared > 1e-4 and names[large] in bodies:
            bodies[names[large]] = as_area(bodies[names[large]].difference(shapes[small]))
            notes.warn(
                f"{shared:,.2f} ha that it shares with {names[small]} was counted there only.",
                names[large],
                code="outlines_overlap",
                about="inputs.water",
            )
            if bodies[names[large]].is_empty:
                del bodies[names[large]]
                problems.add(
                    f"{names[large]!r} and {names[small]!r} have the same outline. Delete one.",
                    code="same_outline",
                    tributaries=[names[large], names[small]],
                    about="inputs.water",
                )
    return bodies


def _seams(number: int, waters: shapely.STRtree, mouth: Geometry) -> Geometry:
    """Where a tributary abuts other water, apart from its mouth."""
    water = waters.geometries[number]
    others = waters.geometries[np.setdiff1d(waters.query(water, "dwithin", TOUCH_M), [number])]
    west, south, east, north = water.bounds
    nearby = shapely.clip_by_rect(others, west - 1, south - 1, east + 1, north + 1)
    touching = water.boundary.intersection(shapely.union_all(shapely.buffer(nearby, TOUCH_M / 2)))
    return as_lines(
        [
            seam
            for seam in parts_of(as_lines(touching), 1)
            if seam.length > 10 * TOUCH_M
            and not lie_along(segments_of(seam), mouth, 5 * TOUCH_M).all()
        ]
    )
