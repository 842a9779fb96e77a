"""Picking some of a map's water by name, by point or by outline."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import shapely

from habsuit.channel.settings import ChannelSettings
from habsuit.crs import metric_crs
from habsuit.errors import InputError, Notes, Problems
from habsuit.inputs.maps.feature_names import names_of
from habsuit.inputs.maps.layers import moved_to
from habsuit.names import loose, suggest
from habsuit.planar import TOUCH_M, intersection, parts_of
from habsuit.units import M2_PER_HA, Bools, Geometry
from habsuit.wording import area, counted, kilometres, listed, number

_NEAR_M = 100.0  # a point read off a map, or taken at a boat ramp, may be this far from the water


def picked(
    polygons: gpd.GeoDataFrame,
    lines: gpd.GeoDataFrame,
    within: gpd.GeoDataFrame | None,
    settings: ChannelSettings,
    notes: Notes,
) -> gpd.GeoDataFrame:
    """The polygons inside the outlines of ``within``, and joined to any name or point picked.

    All layers share a CRS, and the result may be in another.
    """
    marks = np.array([], dtype=object) if within is None else within.geometry.to_numpy()
    if within is not None and not len(marks):
        raise InputError("within has no outline or point.", code="no_pick", about="inputs.within")
    if len(outlines := parts_of(marks, 2)):
        polygons = _clipped(polygons, shapely.union_all(outlines), notes)
    seeds, problems = np.zeros(len(polygons), bool), Problems()
    for name in settings.water_names:
        with problems.gather("channel.water_names"):
            seeds |= _named(name, polygons, lines, notes)
    for latitude, longitude in settings.water_at:
        with problems.gather("channel.water_at"):
            seeds |= _at(latitude, longitude, polygons)
    for point in gpd.GeoSeries(parts_of(marks, 0), crs=polygons.crs).to_crs(4326):
        with problems.gather("inputs.within"):
            seeds |= _at(point.y, point.x, polygons)
    problems.raise_any()
    if not seeds.any():
        return polygons
    polygons = moved_to(polygons, metric_crs(polygons.crs, tuple(polygons[seeds].total_bounds)))
    chosen = _joined(seeds, polygons, max(settings.close_gaps_m, TOUCH_M))
    _note_pick(polygons[chosen], polygons[~chosen], settings, notes)
    return polygons[chosen]


def _clipped(polygons: gpd.GeoDataFrame, outline: Geometry, notes: Notes) -> gpd.GeoDataFrame:
    shapely.prepare(outline)
    near = polygons[shapely.intersects(outline, polygons.geometry.to_numpy())]
    shapes = near.geometry.to_numpy().copy()
    crossing = ~shapely.covers(outline, shapes)
    shapes[crossing] = [intersection(shape, outline) for shape in shapes[crossing]]
    inside = near.set_geometry(shapes, crs=near.crs)[shapely.area(shapes) > 0]
    if inside.empty:
        raise InputError(
            "none of its water is inside the outline given as within. Check that both are the "
            "right files, and have the right CRS.",
            code="does_not_overlap",
            about="inputs.within",
        )
    notes.info(
        f"Only the water inside the outline was used: {len(inside):,} of "
        f"{counted(len(polygons), 'polygon')}, with {int(crossing.sum()):,} cut at its edge.",
        code="water_clipped",
        about="inputs.within",
    )
    return inside


def _named(name: str, polygons: gpd.GeoDataFrame, lines: gpd.GeoDataFrame, notes: Notes) -> Bools:
    """The polygons of a name; or else, as NHD names few rivers, those along its flowline."""
    known = list(dict.fromkeys(filter(None, [*names_of(polygons), *names_of(lines)])))
    meant = _meant(name, known)
    found = polygons["name"].isin(meant).to_numpy().copy()
    if not found.any():
        course = lines.geometry[lines["name"].isin(meant)].to_numpy()
        middles = shapely.line_interpolate_point(course, 0.5, normalized=True)
        found[polygons.sindex.query(middles, "intersects")[1]] = True
        if not found.any():
            raise InputError(
                f"{meant[0]!r} is mapped only as a line, so it has no water to pick. Pick the "
                "water that it flows into, and give lines a width with line_width_m.",
                code="water_only_a_line",
            )
    elif (count := len(parts_of(shapely.union_all(polygons.geometry[found]), 2))) > 1:
        notes.warn(
            f"{count} separate waters are named {meant[0]!r}, and all were used. To use one, pick "
            "it by a point.",
            code="water_name_shared",
        )
    return found


def _meant(name: str, known: list[str]) -> list[str]:
    """The spellings of the one known name that is, or else has the words of, a name as typed.

    >>> _meant("lake jordan", ["B Everett Jordan Lake", "University Lake"])
    ['B Everett Jordan Lake']
    """
    words = set(loose(name).split())
    same = [other for other in known if loose(other) == loose(name)]
    meant = same or [other for other in known if words and words <= set(loose(other).split())]
    if not meant:
        hint = suggest(name, known) if known else "It has no names: pick by a point or an outline."
        raise InputError(f"no open water is named {name!r}. {hint}", code="unknown_water")
    if len(set(map(loose, meant))) > 1:
        raise InputError(
            f"{name!r} could be {listed(map(repr, meant))}. Give the whole name.",
            code="ambiguous_water",
        )
    return meant


def _at(latitude: float, longitude: float, polygons: gpd.GeoDataFrame) -> Bools:
    place = f"latitude {number(latitude, 5)}, longitude {number(longitude, 5)}"
    fix = "Give the latitude first, with a minus sign for south and west."
    if abs(latitude) > 90 or abs(longitude) > 180:
        raise InputError(f"there is no such place as {place}. {fix}", code="point_off_water")
    around = f"+proj=aeqd +lat_0={latitude} +lon_0={longitude} +datum=WGS84"
    gaps_m = polygons.geometry.to_crs(around).distance(shapely.Point(0, 0)).to_numpy()
    if not (gap_m := np.nanmin(gaps_m)) <= _NEAR_M:
        raise InputError(
            f"its nearest open water is {kilometres(gap_m)} km from {place}. {fix}",
            code="point_off_water",
        )
    return gaps_m == gap_m


def _joined(seeds: Bools, polygons: gpd.GeoDataFrame, gap_m: float) -> Bools:
    """The seeds and all that joins them, short of any lake with a name of its own."""
    names = polygons["name"]
    is_own_lake = polygons["is_lake"] & names.notna() & ~names.isin(names[seeds].dropna())
    chosen, shapes, newest = seeds.copy(), polygons.geometry.to_numpy(), np.flatnonzero(seeds)
    while len(newest):
        near = np.unique(polygons.sindex.query(shapes[newest], "dwithin", distance=gap_m)[1])
        newest = near[~chosen[near] & ~is_own_lake.to_numpy()[near]]
        chosen[newest] = True
    return chosen


def _note_pick(
    chosen: gpd.GeoDataFrame, rest: gpd.GeoDataFrame, settings: ChannelSettings, notes: Notes
) -> None:
    named = listed(dict.fromkeys(filter(None, names_of(chosen))))
    notes.info(
        f"Picked {counted(len(chosen), 'polygon')} of {len(chosen) + len(rest):,}, with "
        f"{area(chosen.area.sum() / M2_PER_HA)} ha{f' ({named})' if named else ''}.",
        code="water_picked",
    )
    reach_m = max(settings.detached_within_m, TOUCH_M)
    near = rest.iloc[np.unique(rest.sindex.query(chosen.geometry, "dwithin", distance=reach_m)[1])]
    if len(near):
        named = listed(dict.fromkeys(filter(None, names_of(near))))
        notes.warn(
            f"The pick leaves out {counted(len(near), 'polygon')} within {number(reach_m, 0)} m, "
            f"with {area(near.area.sum() / M2_PER_HA)} ha{f' ({named})' if named else ''}. If they "
            "belong, pick them too, or join water across bridges with close_gaps_m.",
            code="water_near_pick",
        )
