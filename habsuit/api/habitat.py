"""Tributaries, channel indices and suitable habitat."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import geopandas as gpd
import pandas as pd

from habsuit.abundance.settings import Reference
from habsuit.api.base import Result, announce, call_notes, call_progress
from habsuit.api.plots import plot_habitat
from habsuit.channel.settings import ChannelSettings
from habsuit.errors import InputError
from habsuit.habitat.criteria import THRESHOLDS, Criteria, overlay_name_problem
from habsuit.inputs.maps.geography import read_geography
from habsuit.inputs.maps.rasters import Range, Selection
from habsuit.inputs.maps.water import Guides, read_outlines
from habsuit.inputs.source import Input, Layers
from habsuit.names import find_name, suggest
from habsuit.outputs.render.blocks import Table
from habsuit.outputs.results import Results
from habsuit.outputs.sections.summary import tributary_table
from habsuit.planar import dissolve, parts_of, repaired
from habsuit.result_names import LayerName
from habsuit.study.mapping import (
    OwnCriterion,
    attributes,
    hectare_totals,
    make_tasks,
    map_river,
    why_failed,
)
from habsuit.study.point_indices import point_indices
from habsuit.study.workers import Workers
from habsuit.units import hectares
from habsuit.wording import area

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LAYERS: tuple[LayerName, ...] = ("tributaries", "suitable", "criteria", "centrelines", "reaches")


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class HabitatResult(Result):
    """Suitable habitat. Every layer is a GeoDataFrame in the CRS that was measured in."""

    tributaries: gpd.GeoDataFrame
    """One outline a tributary, with its length and its hectares by criterion."""
    suitable: gpd.GeoDataFrame
    """Each tributary's suitable habitat."""
    criteria: gpd.GeoDataFrame
    """The area that meets each criterion, by tributary. These overlap."""
    centrelines: gpd.GeoDataFrame
    reaches: gpd.GeoDataFrame
    """The surveyed reaches, with their own hectares."""
    notes: tuple[str, ...]
    """Whatever was dropped, moved, repaired or assumed."""

    @property
    def suitable_ha(self) -> float:
        return float(self.tributaries["suitable_ha"].sum())

    def plot(self, *, tributary: str | None = None) -> Figure:
        """A map of the habitat of all tributaries, or of one."""
        layers = {name: getattr(self, name) for name in _LAYERS}
        return plot_habitat(layers, tributary)

    def to_frame(self) -> pd.DataFrame:
        return attributes(self.tributaries)

    def _headline(self) -> str:
        water_ha = self.tributaries["water_ha"].sum()
        return f"{area(self.suitable_ha)} of {area(water_ha)} ha are suitable habitat."

    def _table(self) -> Table:
        table, met = self.to_frame(), dict.fromkeys(self.criteria.get("criterion", ()))
        own = [{"name": name} for name in met if name not in THRESHOLDS]
        found = Results(totals=hectare_totals(table), settings={"habitat": {"custom": own}})
        found.tables["tributaries"] = table
        return tributary_table(found)


def tributaries(
    water: Layers,
    mouths: Layers | None = None,
    *,
    names: Layers | None = None,
    within: Layers | None = None,
    creek_lines: Layers | None = None,
    channel: ChannelSettings | None = None,
) -> gpd.GeoDataFrame:
    """Cut a river at its mouth lines, or match outlines already cut to theirs.

    ``mouths`` may be ``"auto"`` (see `find_mouths`, which describes the other arguments), or None
    to take each water body whole. Returns one outline a tributary, with ``tributary`` and
    ``water_ha``, in a metric CRS.
    """
    notes, settings = call_notes(), channel or ChannelSettings()
    guides = Guides(within, names, creek_lines)
    geography = read_geography(water, mouths, None, None, settings, notes, guides)
    announce(notes)
    waters = [tributary.water for tributary in geography.river.tributaries]
    table = {"tributary": geography.names, "water_ha": list(map(hectares, waters))}
    return gpd.GeoDataFrame(table, geometry=waters, crs=geography.crs)


def suitable_habitat(
    water: Layers,
    mouths: Layers | None = None,
    *,
    sav: Layers | None = None,
    reaches: Layers | None = None,
    surveyed_share: Mapping[str, float] | None = None,
    criteria: Criteria | None = None,
    include: Mapping[str, Layers] | None = None,
    exclude: Mapping[str, Layers] | None = None,
    names: Layers | None = None,
    within: Layers | None = None,
    creek_lines: Layers | None = None,
    channel: ChannelSettings | None = None,
    jobs: int = 1,
) -> HabitatResult:
    """Map the habitat that is near shore, upstream, or at the edge of vegetation.

    Each layer is a GeoDataFrame, a file's path, or a list of them. ``mouths`` may be ``"auto"``,
    or None to map each water body whole; `find_mouths` describes ``names``, ``within`` and
    ``creek_lines``. ``reaches`` (polygons) or ``surveyed_share`` (of a creek's length, from its
    mouth) mark reference creeks that were surveyed in part.
    ``include`` and ``exclude`` name polygons that add habitat or rule it out; see `area_where`.
    With ``jobs`` above 1, a script needs the usual ``if __name__ == "__main__":`` guard.

    >>> from shapely import LineString, box
    >>> creek = gpd.GeoDataFrame(geometry=[box(500_000, 0, 502_000, 200)], crs=32618)
    >>> mouth = gpd.GeoDataFrame(geometry=[LineString([(500_000, 0), (500_000, 200)])], crs=32618)
    >>> round(suitable_habitat(creek, mouth).suitable_ha, 1)
    16.2
    """
    notes, settings = call_notes(), channel or ChannelSettings()
    guides = Guides(within, names, creek_lines)
    geography = read_geography(water, mouths, sav, reaches, settings, notes, guides)
    shares = {}
    for name, share in (surveyed_share or {}).items():
        if (match := find_name(name, geography.names)) is None:
            raise InputError(
                f"{name!r} is not a tributary. {suggest(name, geography.names)}",
                code="unknown_tributary",
            )
        shares[match] = Reference(surveyed_share=share).surveyed_share or 1.0
    given = [(name, polygons, False) for name, polygons in (include or {}).items()]
    given += [(name, polygons, True) for name, polygons in (exclude or {}).items()]
    if problem := overlay_name_problem([(name, not excludes) for name, _, excludes in given]):
        raise InputError(problem, code="bad_criterion_name")
    own = [
        OwnCriterion(name, Selection(polygons, Range(), None, geography.crs, notes), excludes)
        for name, polygons, excludes in given
    ]
    tasks = make_tasks(geography, shares, criteria or Criteria(), own, notes)
    river = map_river(tasks, geography, Workers(jobs), notes)
    raise_if_failed(river.failed)
    layers = river.layers
    empty = layers["tributaries"].iloc[:0]
    return HabitatResult(
        **{str(name): layers.get(name, empty) for name in _LAYERS}, notes=announce(notes)
    )


def raise_if_failed(failed: Mapping[str, Exception]) -> None:
    """Name the first tributary that could not be mapped, with the original error as the cause."""
    for name, error in failed.items():
        if isinstance(error, InputError):
            error.add_note(f"This arose in mapping {name}.")
            raise error
        raise RuntimeError(f"{name} could not be mapped: {why_failed(error)}") from error


def area_where(
    source: Layers,
    water: Layers,
    *,
    at_least: float | None = None,
    below: float | None = None,
    column: str | None = None,
) -> gpd.GeoDataFrame:
    """The water where a raster, or a ``column`` of some polygons, has values in a range.

    ``area_where("depth.tif", water, below=2)`` suits ``include`` or ``exclude``.
    """
    notes = call_notes()
    # Marsh is kept here, since the water that is mapped later may include it.
    outlines = read_outlines(water, notes)
    selection = Selection(source, Range(at_least, below), column, outlines.crs, notes)
    met, unknown = selection.within(dissolve(repaired(outlines.geometry.to_numpy())))
    if hectares(unknown) >= 0.005:
        notes.warn(
            f"{hectares(unknown):,.2f} ha of the water has no value, so does not qualify.",
            code="criterion_without_value",
        )
    announce(notes)
    return gpd.GeoDataFrame(geometry=parts_of(met, 2), crs=outlines.crs)


def channel_indices(
    points: Input,
    water: Layers,
    mouths: Layers | None = None,
    *,
    sav: Layers | None = None,
    names: Layers | None = None,
    within: Layers | None = None,
    creek_lines: Layers | None = None,
    channel: ChannelSettings | None = None,
) -> gpd.GeoDataFrame:
    """The points, with their index and CRS kept, and where in its channel each lies.

    Adds ``tributary``, ``upstream``, ``mid_channel``, ``distance_from_mouth_m``,
    ``distance_to_shore_m``, ``distance_to_centreline_m``, ``sav_cover``, ``distance_to_sav_m``
    and ``snapped_m``. They are missing for a point in no tributary. The layers are as in
    `suitable_habitat`.
    """
    notes, settings = call_notes(), channel or ChannelSettings()
    guides = Guides(within, names, creek_lines)
    geography = read_geography(water, mouths, sav, None, settings, notes, guides)
    measured = point_indices(points, geography, sav is not None, settings, notes, call_progress())
    announce(notes)
    return measured
