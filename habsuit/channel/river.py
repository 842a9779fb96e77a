"""From a water layer and mouth lines to tributaries."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import shapely
from pyproj import CRS

from habsuit import wording
from habsuit.channel.detached_water import Gaps, adopt, find_gaps, patched
from habsuit.channel.division import Cutting, Division, divide
from habsuit.channel.least_sizes import LeastSizes
from habsuit.channel.map_edge import STRAY_M, map_edge, usual_segment_m
from habsuit.channel.open_ends import trim
from habsuit.channel.settings import SIDES, ChannelSettings, side_word
from habsuit.channel.sides import lie_on
from habsuit.channel.tributary import Tributary, lie_along
from habsuit.channel.water_bodies import (
    Body,
    find_bodies,
    large_enough,
    name_on_map,
    with_names,
    without_overlaps,
)
from habsuit.errors import Notes, Problems
from habsuit.names import find_name, suggest
from habsuit.planar import (
    TOUCH_M,
    as_area,
    as_lines,
    buffered,
    difference,
    dissolve,
    intersection,
    lines_within,
    parts_of,
    rough_cut,
    segments_of,
    union,
)
from habsuit.units import Geometries, Geometry, hectares
from habsuit.wording import counted, listed

_NEXT_TO_NO_AREA_HA = 0.05  # less would be written as 0.0 ha
_PLAIN_EDGE = 20.0  # times the shore's usual segment: longer than a pond's straight banks
_WORTH_A_NOTE = 0.02  # of the shore, and so about as much of the nearshore habitat


@dataclass(frozen=True)
class River:
    tributaries: tuple[Tributary, ...]
    other_water: Geometry  # the main stem, and whatever else is in no tributary


@dataclass
class _Parts:
    """The water as shared out."""

    waters: dict[str, Geometry] = field(default_factory=dict)  # behind mouths
    mouths: dict[str, Geometry] = field(default_factory=dict)
    whole: list[Body] = field(default_factory=list)  # mapped with no mouth
    ends: list[Geometry] = field(default_factory=list)  # open ends, as used
    rest: list[Geometry] = field(default_factory=list)


def cut_river(
    outlines: Geometries,
    names: Sequence[str | None],
    mouths: Mapping[str, Geometry],
    settings: ChannelSettings,
    notes: Notes,
    *,
    crs: CRS | None = None,
    sides: Mapping[str, str] | None = None,
    precut: bool | None = None,
) -> River:
    """The tributaries of named mouth lines, in their order, and then any water mapped whole.

    If every mouth has an outline of its name, the outlines are tributaries already cut, unless
    ``precut`` is False. Otherwise they are dissolved into one river, which the mouths cut. With no
    mouths, each water body is a tributary whose mouth is empty.

    ``sides`` are those that the mouths' own layer gives, which the setting overrides. With a
    ``crs``, messages give places as latitude and longitude.
    """
    chosen, end_names = _choices(mouths, sides or {}, settings)
    ends = {name: line for name, line in mouths.items() if name in end_names}
    mouths = {name: line for name, line in mouths.items() if name not in end_names}
    cutting = Cutting(settings, chosen, ends, notes, crs)
    if not mouths:
        parts = _whole(outlines, names, cutting)
    elif precut is not False and (matches := _outline_of_each(mouths, names, notes)):
        parts = _precut(outlines, names, matches, mouths, cutting)
    else:
        parts = _cut(outlines, names, mouths, cutting)
    _refuse_specks(parts.waters)

    waters = {name: parts.waters[name] for name in mouths}
    whole = with_names(parts.whole, taken=waters)
    everything = [*waters.values(), *whole.values(), *parts.rest]
    index = shapely.STRtree([as_area(water).boundary for water in everything])
    open_ends = parts_of(np.array(parts.ends, dtype=object), 1)
    least = LeastSizes(settings.least_island_ha, settings.least_channel_width_m)
    tributaries = []
    for number, (name, water) in enumerate((waters | whole).items()):
        mouth = parts.mouths.get(name, shapely.MultiLineString())
        seams = _seams(number, index, mouth)
        ends_here = open_ends[lie_on(open_ends, water) & ~lie_on(open_ends, seams)]
        tributaries.append(
            Tributary(name, water, mouth, as_lines([seams, *ends_here]), least=least)
        )
    _note_edges_taken_for_shore([one for one in tributaries if one.name in whole], notes)
    return River(tuple(tributaries), as_area(np.array(parts.rest, dtype=object)))


def _choices(
    lines: Collection[str], in_layer: Mapping[str, str], settings: ChannelSettings
) -> tuple[dict[str, str], set[str]]:
    """The side chosen for each line, and which lines are open ends."""
    problems = Problems()

    def known(name: str, setting: str) -> str:
        if (match := find_name(name, lines)) is None:
            hint = suggest(name, lines) if lines else "No lines were given."
            problems.add(
                f"{setting} names {name!r}, but no line has that name. {hint}",
                code="unknown_tributary",
                about=f"channel.{setting}",
            )
        return match or name

    chosen = {name: side_word(text) or "" for name, text in in_layer.items()}
    for name in [name for name in chosen if not chosen[name]]:
        problems.add(
            f"the water_side of {name!r} is {in_layer[name]!r}. Give one of {', '.join(SIDES)}.",
            code="no_such_side",
            tributaries=[name],
        )
    if isinstance(settings.side, dict):
        chosen |= {known(name, "side"): word for name, word in settings.side.items()}
    elif settings.side != "auto":
        chosen = dict.fromkeys(lines, settings.side)
    ends = {known(name, "open_ends") for name in settings.open_ends}
    problems.raise_any()
    return chosen, ends


def _outline_of_each(
    mouths: Collection[str], names: Sequence[str | None], notes: Notes
) -> dict[str, str | None] | None:
    """The name of each mouth's outline, if each has its own."""
    known = list(dict.fromkeys(name for name in names if name))
    matches = {name: find_name(name, known) for name in mouths}
    unmatched = [name for name, match in matches.items() if match is None]
    if 0 < len(unmatched) < len(mouths):
        notes.warn(
            f"No outline is named {listed(map(repr, unmatched))}, so the outlines' names were "
            "ignored and all the water was cut at the mouth lines.",
            code="outline_names_ignored",
            about="inputs.water",
        )
    return matches if not unmatched and len(set(matches.values())) == len(matches) else None


def _whole(outlines: Geometries, names: Sequence[str | None], cutting: Cutting) -> _Parts:
    """Each reach between open ends, and each water body that no such line touches."""
    parts, settings, notes = _Parts(), cutting.settings, cutting.notes
    pieces, source = shapely.get_parts(outlines, return_index=True)
    if cutting.ends:
        water = dissolve(outlines)
        trimmed = trim(patched(water, find_gaps(water, settings.close_gaps_m).first), [], cutting)
        parts.ends, parts.rest = [trimmed.ends], list(trimmed.beyond)
        for reach in trimmed.reaches:
            name = trimmed.name_of(reach) or name_on_map(reach, outlines, names) or "Reach"
            parts.whole.append((name, as_area(reach)))
        used = shapely.STRtree([*trimmed.reaches, *trimmed.beyond])
        inside = used.query(shapely.point_on_surface(pieces), "intersects")[0]
        pieces, source = np.delete(pieces, inside), np.delete(source, inside)
    bodies = find_bodies(pieces, [names[at] for at in source], settings, notes)
    large, small = large_enough(
        bodies, settings.least_water_body_ha, notes, may_be_none=bool(parts.whole)
    )
    parts.whole += large
    parts.rest += small
    if large:
        notes.info(
            f"With no mouths, {counted(len(large), 'water body was', 'water bodies were')} "
            "mapped whole. To map creeks and arms one by one, use --mouths auto. To measure "
            "upstream from a lake's outlet, give a line across it as the mouth.",
            code="mapped_whole",
            about="inputs.mouths",
        )
    return parts


def _cut(
    outlines: Geometries,
    names: Sequence[str | None],
    mouths: Mapping[str, Geometry],
    cutting: Cutting,
) -> _Parts:
    water, settings = dissolve(outlines), cutting.settings
    gaps = find_gaps(water, settings.close_gaps_m)
    trimmed = trim(patched(water, gaps.first), list(mouths.values()), cutting)
    division = divide(trimmed.water, mouths, trimmed.ends, cutting, precut=False)
    faces, owner = division.faces, dict(division.owner)
    if len(outlines) == len(mouths) == 1 and not division.outside and not cutting.ends:
        owner = dict.fromkeys(range(len(faces)), next(iter(mouths)))
    else:
        owner |= _detached_owners(division, settings.detached_within_m)
    parts = _Parts(mouths=division.mouths, ends=[trimmed.ends], rest=list(trimmed.beyond))
    stems: list[Geometry] = []
    strays: list[Geometry] = []
    unowned = set(range(len(faces))) - owner.keys()
    for number in sorted(unowned, key=shapely.area(faces).__getitem__, reverse=True):
        face, is_stem = faces[number], number in division.outside
        if trimmed.is_reach(face) or (is_stem and settings.count_main_stem):
            name = trimmed.name_of(face) or name_on_map(face, outlines, names)
            parts.whole.append((name or "Main stem", as_area(face)))
        else:
            (stems if is_stem else strays).append(face)
    parts.rest += stems + strays
    _note_left_out(stems, strays, water, cutting)
    index = shapely.STRtree(faces)
    for name in mouths:
        own = [n for n in owner if owner[n] == name]
        further = [p for p in gaps.further if set(index.query(p, "intersects")) <= set(own)]
        found = Gaps(gaps.first, np.array(further, dtype=object))
        parts.waters[name] = _with_gaps_closed(name, as_area(faces[own]), water, found, cutting)
    return parts


def _detached_owners(division: Division, within_m: float) -> dict[int, str]:
    """Detached water is a tributary's if it is close, smaller, and no closer to the main stem."""
    faces, owner = division.faces, division.owner
    return {
        face: owner[home]
        for face, home in adopt(faces, owner.keys() | division.outside, within_m).items()
        if home in owner and faces[face].area < faces[home].area
    }


def _note_left_out(
    stems: list[Geometry], strays: list[Geometry], water: Geometry, cutting: Cutting
) -> None:
    if stem_ha := sum(map(hectares, stems)):
        cutting.notes.info(
            f"The main stem or open water ({wording.area(stem_ha)} ha, "
            f"{wording.percent(stem_ha / hectares(water))} of the water) is in no tributary and "
            "was not counted. To count it, set count_main_stem (--count-main-stem).",
            code="main_stem_left_out",
            about="inputs.water",
        )
    if strays:
        cutting.notes.warn(
            f"Left out {counted(len(strays), 'piece')} of water "
            f"({wording.area(sum(map(hectares, strays)))} ha), not joined to any mouth on the map. "
            f"A piece is counted only if it lies within {cutting.settings.detached_within_m:g} m "
            "of a larger tributary (detached_within_m). If bridges or culverts cut a creek, set "
            "close_gaps_m (--close-gaps).",
            code="water_left_out",
            about="inputs.water",
        )


def _with_gaps_closed(
    name: str, creek: Geometry, as_mapped: Geometry, gaps: Gaps, cutting: Cutting
) -> Geometry:
    """A creek, whose first gaps were closed before it was cut, with its further ones closed too."""
    closed = patched(creek, gaps.further)
    patches = np.concatenate([gaps.first[shapely.intersects(creek, gaps.first)], gaps.further])
    if len(patches):
        added = difference(intersection(union(patches), closed), as_mapped)
        cutting.notes.info(
            f"Closed {counted(len(patches), 'gap')}, adding {hectares(added):.2f} ha of water.",
            name,
            code="gaps_closed",
            about="channel.close_gaps_m",
        )
    return closed


def _precut(
    outlines: Geometries,
    names: Sequence[str | None],
    matches: Mapping[str, str | None],
    mouths: Mapping[str, Geometry],
    cutting: Cutting,
) -> _Parts:
    labels, settings = np.array(names, dtype=object), cutting.settings
    bodies = {name: dissolve(outlines[labels == match]) for name, match in matches.items()}
    spare = np.array([name not in matches.values() for name in names])
    parts, problems = _spare_outlines(outlines[spare], labels[spare], bodies, cutting), Problems()
    for name, body in without_overlaps(bodies, cutting.notes, problems).items():
        with problems.gather():
            gaps = find_gaps(body, settings.close_gaps_m)
            trimmed = trim(patched(body, gaps.first), [mouths[name]], cutting.near(body))
            division = divide(
                trimmed.water, {name: mouths[name]}, trimmed.ends, cutting, precut=True
            )
            outside = division.faces[list(division.outside)]
            if len(outside):
                cutting.notes.warn(
                    f"{wording.area(sum(map(hectares, outside)))} ha of its outline lies outside "
                    "the mouth and was left out.",
                    name,
                    code="outline_outside_mouth",
                )
            inside = gaps.further[~shapely.intersects(as_area(outside), gaps.further)]
            creek = as_area(np.delete(division.faces, list(division.outside)))
            parts.waters[name] = _with_gaps_closed(
                name, creek, body, Gaps(gaps.first, inside), cutting
            )
            parts.mouths[name] = division.mouths[name]
            parts.ends.append(trimmed.ends)
            parts.rest += [*outside, *trimmed.beyond]
    for name in cutting.ends.keys() - cutting.near(as_area(list(bodies.values()))).ends.keys():
        problems.add(
            f"the open end {name!r} touches no outline that has a mouth. Move or delete it.",
            code="mouth_cuts_nothing",
            tributaries=[name],
        )
    problems.raise_any()
    return parts


def _spare_outlines(
    outlines: Geometries, names: Iterable[str | None], creeks: dict[str, Geometry], cutting: Cutting
) -> _Parts:
    """What becomes of the outlines that have no mouth, beside tributaries already cut."""
    settings, notes = cutting.settings, cutting.notes
    if len(outlines) and settings.count_main_stem:
        taken = union(list(creeks.values()))
        outlines = np.array([difference(outline, taken) for outline in outlines], dtype=object)
        bodies = find_bodies(outlines, list(names), settings, notes)
        large, small = large_enough(bodies, settings.least_water_body_ha, notes, may_be_none=True)
        return _Parts(whole=large, rest=small)
    if len(outlines):
        left = dict.fromkeys(repr(name) if name else "unnamed" for name in names)
        notes.warn(
            f"Left out {counted(len(outlines), 'outline')} with no mouth line "
            f"({wording.area(sum(map(hectares, outlines)))} ha): {listed(left)}. To map such "
            "water whole, set count_main_stem (--count-main-stem).",
            code="outline_without_mouth",
        )
    return _Parts(rest=list(outlines))


def _refuse_specks(waters: Mapping[str, Geometry]) -> None:
    problems = Problems()
    for name, water in waters.items():
        if hectares(water) < _NEXT_TO_NO_AREA_HA:
            problems.add(
                f"the mouth of {name!r} cuts off only {water.area:,.0f} m² of water. Draw it "
                "across the whole creek, from mainland to mainland; or, if the tributary is the "
                "water on its other side, set its side to larger (--side).",
                code="tributary_too_small",
                tributaries=[name],
            )
    problems.raise_any()


def _note_edges_taken_for_shore(whole: Iterable[Tributary], notes: Notes) -> None:
    """Water that is mapped whole has no mouth to say where it is open."""
    for one in whole:
        body = max(parts_of(one.water, 2), key=shapely.area)
        edges = parts_of(map_edge(body, one.water), 1)
        middles = shapely.line_interpolate_point(edges, 0.5, normalized=True)
        edge_m = shapely.length(edges[~shapely.dwithin(one.seams, middles, 2 * STRAY_M)]).sum()
        if edge_m > max(_WORTH_A_NOTE * one.water.length, _PLAIN_EDGE * usual_segment_m(body)):
            notes.warn(
                f"{edge_m:,.0f} m of its outline looks like a dam or the edge of the map, and was "
                "counted as shore. If the water goes on, draw a line there in the mouths layer "
                "and list it in open_ends (--open-end).",
                one.name,
                code="edge_taken_for_shore",
                about="channel.open_ends",
            )


def _seams(number: int, outlines: shapely.STRtree, mouth: Geometry) -> Geometry:
    """Where a tributary abuts other water, apart from its mouth."""
    outline = outlines.geometries[number]
    window = outline.bounds + np.array([-1, -1, 1, 1])
    others = outlines.geometries[np.setdiff1d(outlines.query(shapely.box(*window)), [number])]
    nearby = shapely.linestrings(segments_of(rough_cut(others, outline.bounds)))
    shapely.prepare(outline)
    beside = nearby[shapely.dwithin(outline, nearby, TOUCH_M)]
    touching = lines_within(outline, buffered(as_lines(beside), TOUCH_M / 2))
    return as_lines(
        [
            seam
            for seam in parts_of(touching, 1)
            if seam.length > 10 * TOUCH_M
            and not lie_along(segments_of(seam), mouth, 5 * TOUCH_M).all()
        ]
    )
