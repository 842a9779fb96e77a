"""Maps of hot spots."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from habsuit.outputs.render.figures import WIDTH_IN
from habsuit.outputs.render.palette import COLOURS
from habsuit.outputs.sections.occurrence_words import season_name
from habsuit.planar import parts_of
from habsuit.result_names import Layers
from habsuit.units import Floats

_BINS = {  # in the order drawn
    0: ("#c4ccd1", "Neither"),
    -1: ("#92c5de", "Cold, 90%"),
    -2: ("#4393c3", "Cold, 95%"),
    -3: ("#053061", "Cold, 99%"),
    1: ("#f2c879", "Hot, 90%"),
    2: ("#e8822b", "Hot, 95%"),
    3: ("#a81c07", "Hot, 99%"),
}


def places_map(places: gpd.GeoDataFrame) -> Figure:
    """The cells or points of one analysis."""
    places = places.to_crs(places.estimate_utm_crs()) if places.crs.is_geographic else places
    bounds = _padded(places.total_bounds)
    height = np.clip(WIDTH_IN * _shape(bounds), 1.5, 7) + 0.5
    figure = Figure(figsize=(WIDTH_IN, height), layout="constrained")
    axes = figure.add_subplot()
    _frame(axes, bounds)
    _places(axes, places)
    figure.legend(handles=_keys(places["bin"]), loc="outside lower center", ncols=4)
    return figure


def seasonal_maps(summary: pd.DataFrame, layers: Layers) -> Figure:
    """Captures, the track and hot spots, with a row a tributary and a column a season."""
    creeks, seasons = list(summary["tributary"].unique()), list(summary["season"].unique())
    sites = layers["sites"][layers["sites"]["present"].astype(bool)]
    extents = [_padded(_of(layers["sites"], name).total_bounds) for name in creeks]
    width = WIDTH_IN / max(len(seasons), 2)
    heights = [np.clip(width * _shape(bounds), 0.9, 2.4) + 0.3 for bounds in extents]
    figure = Figure(figsize=(WIDTH_IN, sum(heights) + 0.6), layout="constrained")
    grid = figure.subplots(len(creeks), len(seasons), squeeze=False, height_ratios=heights)
    statuses = summary.set_index(["tributary", "season"])["status"].to_dict()
    cells = layers["hot_spots"][layers["hot_spots"]["bin"] != 0]
    for row, name, bounds in zip(grid, creeks, extents, strict=True):
        row[0].set_ylabel(name, parse_math=False)
        for axes, season in zip(row, seasons, strict=True):
            _frame(axes, bounds)
            _backdrop(axes, layers, name)
            caught = _of(sites, name)
            caught = caught if season == "all" else caught[caught["season"] == season]
            xy = shapely.get_coordinates(caught.geometry.to_numpy())
            axes.scatter(xy[:, 0], xy[:, 1], s=1.2, c=COLOURS["capture"], linewidths=0, zorder=4)
            _places(axes, _of(cells[cells["season"] == season], name))
            status = statuses.get((name, season), "no captures")
            title = season_name(season) + ("" if status == "analysed" else f": {status}")
            axes.set_title(title, size=8, pad=2, parse_math=False)
    keys: list[Any] = _keys(cells["bin"])
    keys.append(Line2D([], [], ls="", marker=".", color=COLOURS["capture"], label="Capture"))
    if "tracks" in layers:
        keys.append(Line2D([], [], lw=0.6, color=COLOURS["shore"], label="Median track"))
    figure.legend(handles=keys, loc="outside upper center", ncols=5)
    return figure


def _of(layer: gpd.GeoDataFrame, tributary: str) -> gpd.GeoDataFrame:
    return layer[layer["tributary"] == tributary]


def _padded(bounds: Floats) -> Floats:
    return bounds + np.array([-1, -1.8, 1, 1]) * max(0.05 * (bounds[2:] - bounds[:2]).max(), 20)


def _shape(bounds: Floats) -> float:
    return float((bounds[3] - bounds[1]) / (bounds[2] - bounds[0]))


def _frame(axes: Axes, bounds: Floats) -> None:
    """A map's limits and scale bar."""
    west, south, east, north = bounds
    axes.set(xlim=(west, east), ylim=(south, north), xticks=[], yticks=[], aspect="equal")
    axes.spines[:].set(visible=True, color=COLOURS["rule"])
    length_m = 10 ** np.floor(np.log10((east - west) / 2.5))
    x, y = np.array([west, south]) + 0.04 * max(east - west, north - south)
    axes.plot([x, x + length_m], [y, y], color=COLOURS["ink"], linewidth=1, zorder=5)
    text = f" {length_m / 1000:g} km" if length_m >= 1000 else f" {length_m:g} m"
    axes.text(x + length_m, y, text, size=6.5, va="center", zorder=5)


def _backdrop(axes: Axes, layers: Layers, name: str) -> None:
    detail_m = np.ptp(axes.get_xlim()) / 1000
    water = shapely.simplify(_of(layers["tributaries"], name).geometry.to_numpy(), detail_m)
    rings = shapely.get_rings(shapely.orient_polygons(parts_of(water, 2)))
    outline = Path.make_compound_path(*(Path(ring.coords, closed=True) for ring in rings))
    axes.add_artist(PathPatch(outline, color=COLOURS["water"], linewidth=0.2, zorder=1))
    if "tracks" in layers:
        lines = parts_of(_of(layers["tracks"], name).geometry.to_numpy(), 1)
        paths = [shapely.get_coordinates(line) for line in lines]
        axes.add_collection(
            LineCollection(paths, colors=COLOURS["shore"], linewidths=0.3, zorder=2)
        )


def _places(axes: Axes, places: gpd.GeoDataFrame) -> None:
    for number, (colour, _) in _BINS.items():
        shapes = places.geometry[places["bin"] == number].to_numpy()
        xy = shapely.get_coordinates(shapes)
        if len(xy) > len(shapes):
            squares = list(xy.reshape(len(shapes), -1, 2))
            axes.add_collection(PolyCollection(squares, color=colour, linewidths=1.2, zorder=3))
        else:
            axes.scatter(xy[:, 0], xy[:, 1], s=9, c=colour, linewidths=0, zorder=3)


def _keys(bins: pd.Series) -> list[Patch]:
    return [Patch(color=_BINS[n][0], label=_BINS[n][1]) for n in sorted(set(bins), reverse=True)]
