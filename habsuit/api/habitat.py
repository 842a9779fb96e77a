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
        """A map of the habitat of all tributaries, or of one.

        Parameters
        ----------
        tributary : str, optional
            The one tributary to draw.

        Returns
        -------
        matplotlib.figure.Figure
            Jupyter shows it, and its ``savefig`` saves it.
        """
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

    Parameters
    ----------
    water : path, GeoDataFrame or a list of them
        Polygons of open water: a river, lakes, an NHD download, or creeks already cut.
    mouths : path, GeoDataFrame or a list of them, or "auto", optional
        A named line across each mouth. "auto" finds them. With none, each water body is taken
        whole.
    names : path, GeoDataFrame or a list of them, optional
        Named lines that run up the creeks, or named points in them, for the mouths that are found.
    within : path, GeoDataFrame or a list of them, optional
        Polygons outside which water is left out, or points in the waters to use.
    creek_lines : path, GeoDataFrame or a list of them, optional
        Creeks that are mapped only as lines, optionally with ``width_m``. By default, NHD's.
    channel : ChannelSettings, optional
        How the water is picked and cut.

    Returns
    -------
    geopandas.GeoDataFrame
        One outline a tributary, with ``tributary`` and ``water_ha``, in a metric CRS.

    References
    ----------
    The method is habsuit's own, and is set out in docs/cutting.md.

    Examples
    --------
    >>> from shapely import LineString, box
    >>> creek = gpd.GeoDataFrame(geometry=[box(500_000, 0, 502_000, 200)], crs=32618)
    >>> mouth = gpd.GeoDataFrame(geometry=[LineString([(500_000, 0), (500_000, 200)])], crs=32618)
    >>> round(tributaries(creek, mouth)["water_ha"].sum())
    40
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

    Parameters
    ----------
    water : path, GeoDataFrame or a list of them
        Polygons of open water: a river, lakes, an NHD download, or creeks already cut.
    mouths : path, GeoDataFrame or a list of them, or "auto", optional
        A named line across each mouth. "auto" finds them. With none, each water body is taken
        whole.
    sav : path, GeoDataFrame or a list of them, optional
        Polygons of submerged vegetation.
    reaches : path, GeoDataFrame or a list of them, optional
        Polygons of the part that was surveyed, in creeks not surveyed whole.
    surveyed_share : mapping, optional
        In place of ``reaches``, the share of a creek's length that was surveyed, from its mouth, as
        in ``{"Mill Creek": 0.5}``. Give 1 for a whole creek.
    criteria : Criteria, optional
        The three thresholds. By default, those of Love et al. (2015).
    include : mapping, optional
        Up to four layers of polygons that add habitat, by name, as in ``{"shallow": polygons}``.
        See `area_where`.
    exclude : mapping, optional
        Layers of polygons that rule habitat out, by name.
    names : path, GeoDataFrame or a list of them, optional
        Named lines that run up the creeks, or named points in them, for the mouths that are found.
    within : path, GeoDataFrame or a list of them, optional
        Polygons outside which water is left out, or points in the waters to use.
    creek_lines : path, GeoDataFrame or a list of them, optional
        Creeks that are mapped only as lines, optionally with ``width_m``. By default, NHD's.
    channel : ChannelSettings, optional
        How the water is picked and cut.
    jobs : int, default 1
        The number of processes. Unless it is 1, a script needs the usual ``if __name__ ==
        "__main__":`` guard.

    Returns
    -------
    HabitatResult
        The layers, in a metric CRS, and each tributary's hectares. It can be passed to
        `population`.

    References
    ----------
    Love JW, Newhard JJ, Greenfield B. 2015. Journal of Fish and Wildlife Management 6:145–157.

    Examples
    --------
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
    """The water where a raster, or a column of some polygons, has values in a range.

    Parameters
    ----------
    source : path, GeoDataFrame or a list of them
        A raster file, such as one of depths, or polygons.
    water : path, GeoDataFrame or a list of them
        Polygons of open water: a river, lakes, an NHD download, or creeks already cut.
    at_least : float, optional
        The least value that qualifies, in the units of ``source``.
    below : float, optional
        Only values below this qualify.
    column : str, optional
        The column of the polygons that holds the value.

    Returns
    -------
    geopandas.GeoDataFrame
        Polygons for the ``include`` or ``exclude`` of `suitable_habitat`. Water with no value is
        left out, with a warning.

    Examples
    --------
    >>> from shapely import box
    >>> halves = [box(500_000, 0, 501_000, 200), box(501_000, 0, 502_000, 200)]
    >>> depths = gpd.GeoDataFrame({"depth_m": [1, 4]}, geometry=halves, crs=32618)
    >>> shallow = area_where(depths, depths[["geometry"]], column="depth_m", below=2)
    >>> round(shallow.area.sum() / 10_000)  # hectares
    20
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
    """Measure where in its channel each point lies.

    Parameters
    ----------
    points : path, GeoDataFrame or DataFrame
        Points, or a table with coordinates.
    water : path, GeoDataFrame or a list of them
        Polygons of open water: a river, lakes, an NHD download, or creeks already cut.
    mouths : path, GeoDataFrame or a list of them, or "auto", optional
        A named line across each mouth. "auto" finds them. With none, each water body is taken
        whole.
    sav : path, GeoDataFrame or a list of them, optional
        Polygons of submerged vegetation.
    names : path, GeoDataFrame or a list of them, optional
        Named lines that run up the creeks, or named points in them, for the mouths that are found.
    within : path, GeoDataFrame or a list of them, optional
        Polygons outside which water is left out, or points in the waters to use.
    creek_lines : path, GeoDataFrame or a list of them, optional
        Creeks that are mapped only as lines, optionally with ``width_m``. By default, NHD's.
    channel : ChannelSettings, optional
        How the water is picked and cut.

    Returns
    -------
    geopandas.GeoDataFrame
        The points, with their index and CRS kept. It adds ``tributary``, ``upstream`` (0 at the
        mouth, 1 at the head), ``mid_channel`` (0 at a bank, 1 on the centreline),
        ``distance_from_mouth_m``, ``distance_to_shore_m``, ``distance_to_centreline_m``,
        ``sav_cover`` (0 to 1), ``distance_to_sav_m`` and ``snapped_m``. They are missing for a
        point in no tributary.

    References
    ----------
    Love JW, Newhard JJ, Greenfield B. 2015. Journal of Fish and Wildlife Management 6:145–157.

    Examples
    --------
    >>> from shapely import LineString, box
    >>> creek = gpd.GeoDataFrame(geometry=[box(500_000, 0, 502_000, 200)], crs=32618)
    >>> mouth = gpd.GeoDataFrame(geometry=[LineString([(500_000, 0), (500_000, 200)])], crs=32618)
    >>> fish = gpd.GeoDataFrame(geometry=gpd.points_from_xy([501_000], [25]), crs=32618)
    >>> channel_indices(fish, creek, mouth)[["upstream", "mid_channel"]].round(2).values.tolist()
    [[0.5, 0.25]]
    """
    notes, settings = call_notes(), channel or ChannelSettings()
    guides = Guides(within, names, creek_lines)
    geography = read_geography(water, mouths, sav, None, settings, notes, guides)
    measured = point_indices(points, geography, sav is not None, settings, notes, call_progress())
    announce(notes)
    return measured
