"""The mouths of a study: those that the user drew, those that are found, or both."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from habsuit.channel.detached_water import find_gaps, patched
from habsuit.channel.mouth_finding.finder import FoundMouth, find_mouths
from habsuit.channel.mouth_finding.naming import Labels, name_mouths, numbered
from habsuit.channel.river import River, cut_river
from habsuit.channel.settings import ChannelSettings
from habsuit.errors import InputError, Notes
from habsuit.inputs.maps.feature_names import NAME, names_of
from habsuit.inputs.maps.water import Water
from habsuit.inputs.tables.columns import Column
from habsuit.planar import TOUCH_M, as_lines, dissolve, parts_of, shared_m2
from habsuit.units import Geometry, hectares
from habsuit.wording import area, counted

FOUND, DRAWN = "habsuit", "user"  # the values of placed_by
CLIPPED = "yes"  # the value of map_edge
_FAR_SMALLER = 0.25  # of a found tributary: so little water is not the river that it joins
# Not plain "side", which in people's own layers means the bank of the river.
MOUTH_COLUMNS = (
    NAME,
    Column("water_side", "text", required=False, blanks=True),
    Column("placed_by", "text", required=False, blanks=True),
    Column("map_edge", "text", required=False, blanks=True),
)


@dataclass(frozen=True)
class Mouths:
    lines: dict[str, Geometry] = field(default_factory=dict)  # or points
    sides: dict[str, str] = field(default_factory=dict)  # on which the tributary lies, if known
    found: frozenset[str] = frozenset()  # the names of those that habsuit placed
    clipped: frozenset[str] = frozenset()  # and of those whose water runs off the map

    def cut(self, outlines: gpd.GeoDataFrame, settings: ChannelSettings, notes: Notes) -> River:
        river = cut_river(
            outlines.geometry.to_numpy(),
            names_of(outlines),
            self.lines,
            settings,
            notes,
            crs=outlines.crs,
            sides={name: side for name, side in self.sides.items() if name in self.lines},
            # A found mouth may take a polygon's name, though it is not at that polygon's edge.
            precut=False if self.found else None,
        )
        if settings.side == "auto":
            _note_stale_sides(river, self.found & self.sides.keys(), notes)
        return river


def _note_stale_sides(river: River, found: Collection[str], notes: Notes) -> None:
    """A found line keeps its ``water_side`` when it is moved or copied to the other bank."""
    stems = [river.other_water, *(one.water for one in river.tributaries if one.mouth.is_empty)]
    pieces = parts_of(np.array(stems, dtype=object), 2)
    for one in (one for one in river.tributaries if one.name in found):
        near = pieces[shapely.dwithin(pieces, one.mouth, TOUCH_M)]
        if 0 < (beyond_ha := sum(map(hectares, near))) < _FAR_SMALLER * hectares(one.water):
            notes.warn(
                f"Its water_side gives it {area(hectares(one.water))} ha, and leaves only "
                f"{area(beyond_ha)} ha as the river. If the line was moved or "
                "copied, correct its water_side in the mouths layer, or leave that empty.",
                one.name,
                code="side_unclear",
                about="inputs.mouths",
            )


def drawn_mouths(
    lines: gpd.GeoDataFrame, outlines: gpd.GeoDataFrame, settings: ChannelSettings, notes: Notes
) -> Mouths:
    """The mouths in a layer. Lines that share a name are one mouth, as round an island."""
    grouped: dict[str, list[Geometry]] = {}
    sides, found, clipped, taken = {}, set(), set(), set(names_of(lines))
    for number, (name, row) in enumerate(zip(names_of(lines), lines.itertuples(), strict=True), 1):
        if name is None:
            name = _outline_name(row.geometry, lines, outlines, settings) or f"Tributary {number}"
            name += " (drawn)" * (name in taken)  # or it would become a part of its namesake
            notes.info(
                f"Mouth line {number} has no name, so it was called {name!r}.", code="mouth_unnamed"
            )
        grouped.setdefault(name, []).append(row.geometry)
        if pd.notna(side := getattr(row, "water_side", None)):
            sides[name] = str(side)
        if str(getattr(row, "placed_by", "")) == FOUND:
            found.add(name)
        if str(getattr(row, "map_edge", "")) == CLIPPED:
            clipped.add(name)
            _note_clipped(name, notes)
    mouths = {name: _one_mouth(name, shapely.union_all(parts)) for name, parts in grouped.items()}
    return Mouths(mouths, sides, frozenset(found), frozenset(clipped))


def with_found(
    drawn: Mouths,
    water: Water,
    names: gpd.GeoDataFrame | None,
    settings: ChannelSettings,
    notes: Notes,
) -> Mouths:
    """The drawn mouths, and then those that are found for the creeks that have none."""
    whole = dissolve(water.outlines.geometry.to_numpy())
    whole = patched(whole, find_gaps(whole, settings.close_gaps_m).first)
    found = find_mouths(whole, settings)
    layers = [*([] if names is None else [names]), water.lines, water.outlines]
    known = name_mouths(found, whole, [labels for layer in layers for labels in _labels(layer)])
    is_new = ~_are_drawn(found, drawn, water, settings)
    new = {
        name: mouth
        for name, mouth, keep in zip(
            numbered(found, known, drawn.lines), found, is_new, strict=True
        )
        if keep
    }
    nameless = sum(name is None for name, keep in zip(known, is_new, strict=True) if keep)
    _note_found(len(new), nameless, int((~is_new).sum()), settings, notes)
    clipped = [name for name, mouth in new.items() if mouth.is_clipped]
    for name in clipped:
        _note_clipped(name, notes)
    return Mouths(
        drawn.lines | {name: as_lines(mouth.line) for name, mouth in new.items()},
        drawn.sides | {name: mouth.side for name, mouth in new.items()},
        drawn.found | new.keys(),
        drawn.clipped.union(clipped),
    )


def _note_clipped(name: str, notes: Notes) -> None:
    notes.warn(
        "The edge of the map seems to cut through it. Such water is counted only in part, and may "
        "be the main river. Use a wider map and find the mouths again, or delete that mouth.",
        name,
        code="found_at_map_edge",
    )


def _labels(layer: gpd.GeoDataFrame) -> list[Labels]:
    """A layer's named points, lines and polygons."""
    names, shapes = np.array(names_of(layer), dtype=object), layer.geometry.to_numpy()
    rows = (pd.notna(names) & (shapely.get_dimensions(shapes) == kind) for kind in range(3))
    return [Labels(shapes[chosen], names[chosen].tolist()) for chosen in rows]


def _are_drawn(
    found: list[FoundMouth], drawn: Mouths, water: Water, settings: ChannelSettings
) -> np.ndarray:
    """Which found mouths meet a drawn one, or have most of their water behind one."""
    is_drawn = np.zeros(len(found), bool)
    if drawn.lines and found:
        waters = np.array([mouth.water for mouth in found], dtype=object)
        chords = np.array([mouth.line for mouth in found], dtype=object)
        river = replace(drawn, found=frozenset(drawn.lines)).cut(water.outlines, settings, Notes())
        shared = np.zeros(len(found))
        for creek in (one for one in river.tributaries if not one.mouth.is_empty):
            shared += shared_m2(waters, creek.water)
            is_drawn |= shapely.dwithin(chords, creek.mouth, TOUCH_M)
        is_drawn |= shared > shapely.area(waters) / 2
    return is_drawn


def _note_found(
    count: int, nameless: int, replaced: int, settings: ChannelSettings, notes: Notes
) -> None:
    least = f"{settings.min_tributary_ha:g} ha or more"
    if not count and not replaced:
        notes.warn(
            f"No creek or arm of {least} was found. For smaller ones, lower min_tributary_ha "
            "(--min-tributary).",
            code="no_mouths_found",
        )
        return
    text = (
        f"Found {counted(count, 'tributary', 'tributaries')} of {least} by the shape of the water. "
        "Check the mouths on the map: hectares depend on where they lie."
    )
    if replaced:
        text += f" Drawn lines took the place of {replaced:,} more."
    if nameless:
        text += f" {nameless:,} had no name in the data; to name them, give names (--names)."
    notes.info(text, code="mouths_found")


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
    return names_of(near)[0] if outline.boundary.dwithin(middle, 1.0) else None
