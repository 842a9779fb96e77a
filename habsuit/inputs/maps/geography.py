"""The map of a study: water, mouths, vegetation and surveyed reaches, in one metric CRS."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from habsuit.channel.river import River
from habsuit.channel.settings import ChannelSettings
from habsuit.errors import InputError, Notes, Problems, blame, concerning
from habsuit.inputs.maps.feature_names import NAME, names_of
from habsuit.inputs.maps.layers import read_layer
from habsuit.inputs.maps.marks import read_marks
from habsuit.inputs.maps.mouths import MOUTH_COLUMNS, Mouths, drawn_mouths, with_found
from habsuit.inputs.maps.sav import read_beds
from habsuit.inputs.maps.water import Guides, Water, read_water
from habsuit.inputs.source import Layers, each_input, is_auto, label
from habsuit.names import find_name, suggest
from habsuit.planar import union
from habsuit.units import Geometries, Geometry
from habsuit.wording import listed

_ELSEWHERE_M = 10_000.0
# Beds leave channels open. Two maps of one shore differ by less than this leaves room for.
_ALL_THE_WATER = 0.9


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
    placed: Mouths = field(default_factory=Mouths)
    beds: Geometries = field(default_factory=lambda: np.array([], dtype=object))
    areas: gpd.GeoDataFrame | None = None  # the reaches, as drawn
    river: River | None = None
    reaches: dict[str, Geometry] = field(default_factory=dict)

    @property
    def crs(self) -> CRS | None:
        return None if self.outlines is None else self.outlines.crs

    @property
    def mouths(self) -> dict[str, Geometry]:
        """As drawn or found."""
        return self.placed.lines

    def geography(self) -> Geography | None:
        if self.river is None or self.crs is None or self.map_crs is None:
            return None
        return Geography(self.crs, self.map_crs, self.river, self.beds, self.reaches)

    def cut(self, mouths: dict[str, Geometry], settings: ChannelSettings, notes: Notes) -> River:
        if self.outlines is None:
            raise RuntimeError("there is no water to cut")
        return replace(self.placed, lines=mouths).cut(self.outlines, settings, notes)


def read_geography(
    water: Layers,
    mouths: Layers | None,
    sav: Layers | None,
    reaches: Layers | None,
    settings: ChannelSettings,
    notes: Notes,
    guides: Guides | None = None,
) -> Geography:
    """Read the map layers and cut the tributaries, reporting every layer's problems at once.

    ``mouths`` are layers, "auto", or a list of both. With none, each water body is taken whole.
    """
    draft = draft_geography(water, mouths, sav, reaches, settings, notes, guides)
    geography = draft.geography()
    if geography is None or draft.problems.found:
        raise InputError(*draft.problems.found)
    return geography


def draft_geography(
    water: Layers,
    mouths: Layers | None,
    sav: Layers | None,
    reaches: Layers | None,
    settings: ChannelSettings,
    notes: Notes,
    guides: Guides | None = None,
) -> Draft:
    """Do all of ``read_geography`` that the layers allow, and raise nothing."""
    draft, guides, read = Draft(), guides or Guides(), None
    gather = draft.problems.gather
    with gather("inputs.water"):
        read = read_water(water, guides, settings, notes)
        draft.outlines, draft.map_crs = read.outlines, read.map_crs
    with gather("inputs.water" if mouths is None else "inputs.mouths"):
        given = [] if mouths is None else each_input(mouths)
        files = [one for one in given if not is_auto(one)]
        name = label(files, "mouths") if files else label(water, "water")
        if files:
            _read_mouths(files, draft, settings, notes)
        if read is not None:
            if len(files) < len(given):
                _find_mouths(read, guides.names, name, draft, settings, notes)
            elif guides.names is not None:
                notes.warn(
                    'names was not used, as it names only the mouths that "auto" finds.',
                    code="names_unused",
                    about="inputs.names",
                )
            with blame(name):
                draft.river = draft.cut(draft.mouths, settings, notes)
    if sav is not None:
        with gather("inputs.sav"):
            draft.beds = read_beds(sav, draft.crs, notes)
            _check_beds(draft, label(sav, "SAV"), notes)
    if reaches is not None:
        with gather("inputs.reaches"):
            draft.areas = read_layer(
                reaches, "reaches", "polygon", notes, columns=[NAME], crs=draft.crs
            )
            if draft.river is not None:
                with blame(label(reaches, "reaches")):
                    draft.reaches = _named_reaches(draft.areas, draft.river)
    return draft


def _read_mouths(given: Layers, draft: Draft, settings: ChannelSettings, notes: Notes) -> None:
    lines = read_marks(
        given, "mouths", "line", draft.crs, notes, columns=MOUTH_COLUMNS, map_crs=draft.map_crs
    )
    with blame(label(given, "mouths")):
        if lines.empty:
            raise InputError(
                "it has no lines. Draw one per creek; or give no mouths, to map the water whole.",
                code="no_mouths",
            )
        if draft.outlines is not None:
            _require_overlap(lines.geometry.to_numpy(), draft.outlines)
            draft.placed = drawn_mouths(lines, draft.outlines, settings, notes)


def _find_mouths(
    water: Water,
    given: Layers | None,
    name: str,
    draft: Draft,
    settings: ChannelSettings,
    notes: Notes,
) -> None:
    names = None
    if given is not None:
        with concerning("inputs.names"):
            columns = [replace(NAME, required=True)]
            names = read_marks(
                given, "names", "line", draft.crs, notes, columns=columns, map_crs=draft.map_crs
            )
            with blame(label(given, "names")):
                _require_overlap(names.geometry.to_numpy(), water.outlines)
    with blame(name):
        draft.placed = with_found(draft.placed, water, names, settings, notes)


def _require_overlap(shapes: Geometries, outlines: gpd.GeoDataFrame) -> None:
    if len(shapes):
        gap_m = shapely.distance(shapely.box(*outlines.total_bounds), shapely.envelope(shapes))
        if gap_m.min() > _ELSEWHERE_M:
            raise InputError(
                f"it does not overlap the water, which is {gap_m.min() / 1000:,.0f} km away. Check "
                "that it is the right file, and that both have the right CRS.",
                code="does_not_overlap",
            )


def _check_beds(draft: Draft, name: str, notes: Notes) -> None:
    if draft.outlines is not None:
        with blame(name):
            _require_overlap(draft.beds, draft.outlines)
        _question_cover(draft.beds, draft.outlines.geometry.to_numpy(), name, notes)
    waters = [tributary.water for tributary in draft.river.tributaries] if draft.river else []
    if waters and not shapely.STRtree(draft.beds).query(waters, "intersects").size:
        notes.warn(
            f"{name}: no vegetation lies in any tributary, so there is no SAV edge habitat. "
            "Check that it is the right file and has the right CRS.",
            code="sav_outside_tributaries",
        )


def _question_cover(beds: Geometries, waters: Geometries, name: str, notes: Notes) -> None:
    """Vegetation over all of the water is likely to be a map of the water itself."""
    near = beds[np.unique(shapely.STRtree(beds).query(waters)[1])]
    if shapely.area(near).sum() < _ALL_THE_WATER * shapely.area(waters).max(initial=0):
        return
    water = union(waters)
    share = union(near).intersection(water).area / water.area
    if share >= _ALL_THE_WATER:
        notes.warn(
            f"{name}: this vegetation covers {share:.0%} of the water. Is it a map of the water "
            "itself, or were the two layers swapped? If so, the hectares are wrong.",
            code="sav_covers_water",
        )


def _named_reaches(areas: gpd.GeoDataFrame, river: River) -> dict[str, Geometry]:
    waters = {tributary.name: tributary.water for tributary in river.tributaries}
    grouped: dict[str, list[Geometry]] = {}
    problems = Problems()
    for row, name, area in zip(areas.index, names_of(areas), areas.geometry, strict=True):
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
    return {name: union(parts) for name, parts in grouped.items()}
