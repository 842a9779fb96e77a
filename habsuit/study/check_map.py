"""A study's inputs on one map, as they were understood, with what is amiss in red."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from matplotlib.figure import Figure
from pyproj import CRS

from habsuit.channel.detached_water import find_gaps, patched
from habsuit.channel.points import place_points
from habsuit.channel.river import River
from habsuit.channel.way_round import WayRound, find_way_round
from habsuit.errors import InputError, Notes
from habsuit.inputs.maps.geography import Draft
from habsuit.inputs.maps.layers import Shape, open_layer, tidy_layer
from habsuit.inputs.maps.points import open_points
from habsuit.outputs.files.single_file import single_file
from habsuit.outputs.render.figures import as_png, finished
from habsuit.outputs.render.map_frame import Frame
from habsuit.outputs.render.map_labels import place_labels
from habsuit.outputs.render.map_picture import draw_map
from habsuit.outputs.render.map_scene import MapLayer, Scene, Style
from habsuit.outputs.render.palette import COLOURS
from habsuit.planar import dissolve, parts_of
from habsuit.study.check import Checked, sound_river
from habsuit.study.schema.study import Study
from habsuit.units import Geometries, Geometry

_AMISS = "#d7191c"
_WAY_ROUND = "#7b1fa2"
_IN_VIEW = 0.5  # of the water's size: things further from it would shrink it to a speck
_AROUND = 0.4  # of a way round's size: the margin that shows where it is
_DPI = 300


def write_check_map(checked: Checked, path: Path) -> bool:
    """Draw whatever could be read. Without the water there is nothing to draw it on."""
    study = checked.study
    if study is None or checked.draft.outlines is None:
        return False
    figure = finished(lambda: _figure(checked, study), simulated=study.simulated)
    with single_file(path, study.files()) as staged:
        if path.suffix.lower() == ".png":
            staged.write_bytes(as_png(figure, _DPI))
        else:
            figure.savefig(staged)
    return True


def _figure(checked: Checked, study: Study) -> Figure:
    draft, (river, faulty) = checked.draft, sound_river(checked)
    water = _geometries(draft.outlines)
    waters = {one.name: one.water for one in river.tributaries} if river else {}
    marks = list(_mouths(draft, river, faulty))
    points = list(_points(study, draft, river))
    if ways := _ways_round(checked, study):  # they would be specks on a map of the whole river
        bounds = shapely.total_bounds([s for n in ways for s in (ways[n].path, draft.mouths[n])])
        margin_m = _AROUND * (bounds[2:] - bounds[:2]).max()
        frame = Frame.around(bounds + margin_m * np.array([-1, -1, 1, 1]), tallest=1100)
    else:
        frame = _frame(water, [*waters.values()] or [*water], [*marks, *points])
    creek = Style(COLOURS["water"], COLOURS["shore"], 1)
    layers = [
        MapLayer(
            "other", "Other water", "area", Style(COLOURS["other_water"], "#a9bcc7", 0.6), water
        ),
        MapLayer(
            "water", "Water studied", "area", creek, np.array([*waters.values()], dtype=object)
        ),
        MapLayer("sav", "SAV bed", "area", Style("#4fae7c", opacity=0.8), draft.beds),
        *_fieldwork(study, draft),
        *points,
        *marks,
        *_way_layers(list(ways.values())),
    ]
    named = waters | {name: draft.mouths[name] for name in draft.mouths if name not in waters}
    view = shapely.box(*frame.bounds)
    named = {name: shape for name, shape in named.items() if shape.intersects(view)}
    labels = place_labels(named, water, frame) if named else []
    shown = [layer for layer in layers if len(layer.shapes)]
    return draw_map(Scene(frame, shown, labels, frame.north_degrees(CRS(draft.crs))))


def _geometries(layer: gpd.GeoDataFrame | None) -> Geometries:
    return np.array([], dtype=object) if layer is None else layer.geometry.to_numpy()


def _frame(water: Geometries, subject: list[Geometry], layers: list[MapLayer]) -> Frame:
    west, south, east, north = shapely.total_bounds(water)
    around = shapely.box(west, south, east, north)
    shapes = np.array([shape for layer in layers for shape in layer.shapes], dtype=object)
    near = shapes[shapely.dwithin(around, shapes, _IN_VIEW * max(east - west, north - south))]
    return Frame.around(shapely.total_bounds([*near, *subject]), tallest=1100)


def _mouths(draft: Draft, river: River | None, faulty: list[str]) -> Iterator[MapLayer]:
    tributaries = river.tributaries if river else ()
    used = parts_of(np.array([one.mouth for one in tributaries], dtype=object), 1)
    seams = parts_of(np.array([one.seams for one in tributaries], dtype=object), 1)
    yield MapLayer("seams", "Open edge, not shore", "line", Style(line="#56b4e9", width=4), seams)
    yield MapLayer("used", "Mouth as used", "line", Style(line="#e69f00", width=4), used)
    for label, colour, amiss in (
        ("as drawn", COLOURS["ink"], False),
        ("with a problem", _AMISS, True),
    ):
        names = [name for name in draft.mouths if (name in faulty) == amiss]
        drawn = np.array([draft.mouths[name] for name in names], dtype=object)
        lines, dots = drawn[shapely.length(drawn) > 0], drawn[shapely.length(drawn) == 0]
        line = Style(line=colour, width=3.5 if amiss else 1.2)
        yield MapLayer("drawn", f"Mouth {label}", "line", line, lines)
        yield MapLayer(
            "mouth_points", f"Mouth point {label}", "point", Style(colour, "#ffffff", 8), dots
        )


def _ways_round(checked: Checked, study: Study) -> dict[str, WayRound]:
    """How the water gets round each mouth that cuts nothing off."""
    problems = [one for one in checked.problems if one.code == "mouth_cuts_nothing"]
    lines = checked.draft.mouths
    names = [name for name in lines if any(name in one.tributaries for one in problems)]
    if not names:
        return {}
    water = dissolve(_geometries(checked.draft.outlines))
    water = patched(water, find_gaps(water, study.channel.close_gaps_m).first)
    return {name: way for name in names if (way := find_way_round(lines[name], water))}


def _way_layers(ways: list[WayRound]) -> Iterator[MapLayer]:
    paths = np.array([way.path for way in ways], dtype=object)
    gaps = np.array([way.gap for way in ways], dtype=object)
    dashed = Style(line=_WAY_ROUND, width=2, is_dashed=True)
    yield MapLayer("ways", "Way round the mouth", "line", dashed, paths)
    yield MapLayer("gaps", "Where it gets past", "point", Style(_WAY_ROUND, "#ffffff", 11), gaps)


def _fieldwork(study: Study, draft: Draft) -> Iterator[MapLayer]:
    dashed = Style(line=COLOURS["line"], width=1, is_dashed=True)
    reaches = shapely.boundary(_geometries(draft.areas))
    yield MapLayer("reaches", "Surveyed reach", "line", dashed, reaches)
    kinds: list[Shape] = ["line", "polygon"]
    for role, label, colour in (
        ("shoreline", "Shoreline", "#8a6d3b"),
        ("tracks", "Track", "#7b5ea7"),
    ):
        with suppress(InputError):  # reported already
            if source := getattr(study.inputs, role):
                layer = open_layer(source, role, Notes(), shapes=kinds)
                shapes = _geometries(tidy_layer(layer, source, role, kinds, Notes(), crs=draft.crs))
                lines = np.where(shapely.area(shapes) > 0, shapely.boundary(shapes), shapes)
                yield MapLayer(role, label, "line", Style(line=colour, width=0.6), lines)


def _points(study: Study, draft: Draft, river: River | None) -> Iterator[MapLayer]:
    styles = {
        "soundings": ("Sounding", Style(COLOURS["shore"], COLOURS["shore"], 1.2)),
        "sites": ("Site", Style("#ffffff", COLOURS["capture"], 4)),
        "captures": ("Capture", Style(COLOURS["capture"], "#ffffff", 3.6)),
    }
    strays = []
    for role, (label, style) in styles.items():
        with suppress(InputError):  # reported already, or a table that needs no positions
            if source := getattr(study.inputs, role):
                layer = open_points(source, role, Notes(), map_crs=draft.map_crs, crs=draft.crs)
                points = layer.geometry.to_crs(draft.crs)
                points = points[np.isfinite(points.x) & np.isfinite(points.y)]
                lost = np.zeros(len(points), dtype=bool)
                if river and role != "soundings":
                    placed = place_points(points, river, study.channel.point_snap_m, Notes())
                    lost = placed["tributary"].isna().to_numpy()
                strays += list(points[lost])
                yield MapLayer(role, label, "point", style, points[~lost].to_numpy())
    amiss = Style(_AMISS, "#ffffff", 6)
    yield MapLayer(
        "strays", "Point in no tributary", "point", amiss, np.array(strays, dtype=object)
    )
