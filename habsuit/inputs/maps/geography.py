"""The map of a study: water, mouths, vegetation and surveyed reaches, in one metric CRS."""

from __future__ import annotations

from dataclasses import dataclass, field

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from habsuit.channel.river import River, cut_river
from habsuit.channel.settings import ChannelSettings
from habsuit.crs import metric_crs
from habsuit.errors import InputError, Notes, Problems, blame
from habsuit.inputs.maps.layers import Shape, open_layer, read_layer, reproject, tidy_layer
from habsuit.inputs.maps.points import is_table, open_points
from habsuit.inputs.maps.sav import read_beds
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables.columns import Column
from habsuit.names import find_name, suggest
from habsuit.planar import as_area, as_lines, parts_of, repaired
from habsuit.units import Geometries, Geometry
from habsuit.wording import listed

_ELSEWHERE_M = 10_000.0
_NAME = Column(
    "name",
    "text",
    (
        "tributary",
        "stream",
        "creek",
        "gnis_name",
        "river",
        "label",
        "creek_name",
        "stream_name",
        "mouth",
    ),
    required=False,
    blanks=True,
)


@dataclass(frozen=True)
class Geography:
    crs: CRS  # in which everything here is held and measured
    map_crs: CRS  # the water layer's own
    river: River
    beds: Geometries
    reaches: dict[str, Geometry]

    @property
    def names(self) -> list[str]:
        return [tributary.name for tributary in self.river.tributaries]


@dataclass
class Draft:
    """As much of the map as could be read, and what is wrong with the rest."""

    problems: Problems = field(default_factory=Problems)
    map_crs: CRS | None = None
    outlines: gpd.GeoDataFrame | None = None
    mouths: dict[str, Geometry] = field(default_factory=dict)  # as drawn
    beds: Geometries = field(default_factory=lambda: np.array([], dtype=object))
    areas: gpd.GeoDataFrame | None = None  # the reaches, as drawn
    river: River | None = None
    reaches: dict[str, Geometry] = field(default_factory=dict)

    @property
    def crs(self) -> CRS | None:
        return None if self.outlines is None else self.outlines.crs

    def geography(self) -> Geography | None:
        if self.river is None or self.crs is None or self.map_crs is None:
            return None
        return Geography(self.crs, self.map_crs, self.river, self.beds, self.reaches)

    def cut(self, mouths: dict[str, Geometry], settings: ChannelSettings, notes: Notes) -> River:
        if self.outlines is None:
            raise RuntimeError("there is no water to cut")
        shapes = self.outlines.geometry.to_numpy()
        return cut_river(shapes, _names(self.outlines), mouths, settings, notes)


def read_geography(
    water: Input,
    mouths: Input,
    sav: Input | None,
    reaches: Input | None,
    settings: ChannelSettings,
    notes: Notes,
) -> Geography:
    """Read the map layers and cut the tributaries, reporting every layer's problems at once."""
    draft = draft_geography(water, mouths, sav, reaches, settings, notes)
    geography = draft.geography()
    if geography is None or draft.problems.found:
        raise InputError(*draft.problems.found)
    return geography


def draft_geography(
    water: Input,
    mouths: Input,
    sav: Input | None,
    reaches: Input | None,
    settings: ChannelSettings,
    notes: Notes,
) -> Draft:
    """Do all of ``read_geography`` that the layers allow, and raise nothing."""
    draft = Draft()
    gather = draft.problems.gather
    with gather("inputs.water"):
        outlines = read_layer(water, "water", "polygon", notes, columns=[_NAME])
        with blame(label(water, "water")):
            draft.outlines, draft.map_crs = _measurable(outlines, notes), outlines.crs
    with gather("inputs.mouths"):
        lines = _read_mouths(mouths, draft, notes)
        if draft.outlines is not None:
            with blame(label(mouths, "mouths")):
                _require_overlap(lines.geometry.to_numpy(), draft.outlines)
                draft.mouths = _named_mouths(lines, draft.outlines, settings, notes)
                draft.river = draft.cut(draft.mouths, settings, notes)
    if sav is not None:
        with gather("inputs.sav"):
            draft.beds = read_beds(sav, draft.crs, notes)
            _check_beds(draft, label(sav, "SAV"), notes)
    if reaches is not None:
        with gather("inputs.reaches"):
            draft.areas = read_layer(
                reaches, "reaches", "polygon", notes, columns=[_NAME], crs=draft.crs
            )
            if draft.river is not None:
                with blame(label(reaches, "reaches")):
                    draft.reaches = _named_reaches(draft.areas, draft.river)
    return draft


def _read_mouths(given: Input, draft: Draft, notes: Notes) -> gpd.GeoDataFrame:
    shapes: list[Shape] = ["line", "point"]
    if is_table(given):
        layer = open_points(given, "mouths", notes, map_crs=draft.map_crs, crs=draft.crs)
    else:
        layer = open_layer(given, "mouths", notes, shapes=shapes)
    lines = tidy_layer(layer, given, "mouths", shapes, notes, columns=[_NAME], crs=draft.crs)
    if lines.empty:
        raise InputError(
            f"{label(given, 'mouths')}: it has no lines. Draw one per creek.", code="no_mouths"
        )
    return lines


def _require_overlap(shapes: Geometries, outlines: gpd.GeoDataFrame) -> None:
    if len(shapes):
        gap_m = shapely.distance(shapely.box(*outlines.total_bounds), shapely.envelope(shapes))
        if gap_m.min() > _ELSEWHERE_M:
            raise InputError(
                f"it does not overlap the water, which is {gap_m.min() / 1000:,.0f} km away. Check "
                "that it is the right file, and that both have the right CRS.",
                code="does_not_overlap",
            )


def _measurable(outlines: gpd.GeoDataFrame, notes: Notes) -> gpd.GeoDataFrame:
    if not shapely.area(outlines.geometry.to_numpy()).any():
        raise InputError("it has no polygons. Check that it is the right file.", code="no_polygons")
    crs = metric_crs(outlines.crs, tuple(outlines.total_bounds))
    if crs == outlines.crs:
        return outlines
    notes.info(
        f"The maps were reprojected from {outlines.crs.name} to {crs.name} for measuring.",
        code="reprojected",
    )
    shapes = reproject(outlines.geometry, crs).to_numpy().copy()
    broken = ~shapely.is_valid(shapes)  # rings that touched may now cross by a rounding error
    shapes[broken] = repaired(shapes[broken])
    return outlines.set_geometry(gpd.GeoSeries(shapes, crs=crs).array)


def _names(layer: gpd.GeoDataFrame) -> list[str | None]:
    return [None if pd.isna(name) else name for name in layer.get("name", [None] * len(layer))]


def _named_mouths(
    lines: gpd.GeoDataFrame, outlines: gpd.GeoDataFrame, settings: ChannelSettings, notes: Notes
) -> dict[str, Geometry]:
    """Lines by name. Lines that share a name are one mouth, as round an island."""
    names = _names(lines)
    grouped: dict[str, list[Geometry]] = {}
    for number, (name, line) in enumerate(zip(names, lines.geometry, strict=True), 1):
        if name is None:
            name = _outline_name(line, lines, outlines, settings) or f"Tributary {number}"
            notes.info(
                f"Mouth line {number} has no name, so it was called {name!r}.", code="mouth_unnamed"
            )
        grouped.setdefault(name, []).append(line)
    return {name: _one_mouth(name, shapely.union_all(parts)) for name, parts in grouped.items()}


def _one_mouth(name: str, drawn: Geometry) -> Geometry:
    """The lines of one name; or its point, which beside a line is only a label."""
    if drawn.length:
        return as_lines(drawn)
    if len(points := parts_of(drawn, 0)) > 1:
        raise InputError(
            f"{len(points)} points are named {name!r}. Keep one, or draw a line.",
            code="mouth_name_twice",
        )
    return points[0]


def _outline_name(
    line: Geometry, lines: gpd.GeoDataFrame, outlines: gpd.GeoDataFrame, settings: ChannelSettings
) -> str | None:
    """The name of the outline that ends at this line and has no other mouth."""
    near = outlines[outlines.dwithin(line, settings.mouth_snap_m)]
    if len(near) != 1 or lines.dwithin(near.geometry.iloc[0], settings.mouth_snap_m).sum() != 1:
        return None
    outline = near.geometry.iloc[0]
    middle = line.interpolate(0.5, normalized=True) if line.length else line
    return _names(near)[0] if outline.boundary.dwithin(middle, 1.0) else None


def _check_beds(draft: Draft, name: str, notes: Notes) -> None:
    if draft.outlines is not None:
        with blame(name):
            _require_overlap(draft.beds, draft.outlines)
    waters = [tributary.water for tributary in draft.river.tributaries] if draft.river else []
    if waters and not shapely.STRtree(draft.beds).query(waters, "intersects").size:
        notes.warn(
            f"{name}: no vegetation lies in any tributary, so there is no SAV edge habitat. "
            "Check that it is the right file and has the right CRS.",
            code="sav_outside_tributaries",
        )


def _named_reaches(areas: gpd.GeoDataFrame, river: River) -> dict[str, Geometry]:
    waters = {tributary.name: tributary.water for tributary in river.tributaries}
    grouped: dict[str, list[Geometry]] = {}
    problems = Problems()
    for row, name, area in zip(areas.index, _names(areas), areas.geometry, strict=True):
        touched = [known for known, water in waters.items() if water.intersects(area)]
        match = find_name(name, waters) if name else touched[0] if len(touched) == 1 else None
        if match in touched:
            grouped.setdefault(match, []).append(area)
        elif match:
            problems.add(
                f"the reach of {name!r} does not overlap that creek. Move or rename it.",
                code="reach_outside_creek",
            )
        elif name:
            problems.add(
                f"the reach {name!r} is not a tributary. {suggest(name, waters)}",
                code="unknown_tributary",
            )
        else:
            where = listed(touched) or "no tributary"
            problems.add(
                f"feature {row} has no name, and overlaps {where}. Name its tributary.",
                code="reach_unnamed",
            )
    problems.raise_any()
    return {name: as_area(shapely.union_all(parts)) for name, parts in grouped.items()}
