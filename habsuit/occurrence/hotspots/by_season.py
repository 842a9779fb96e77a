"""One tributary's hot spots and their clusters, season by season: Table 2 of Love et al. (2015)."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from habsuit.errors import InputError, Notes
from habsuit.occurrence.hotspots.finder import HotSpotFinder, HotSpots
from habsuit.occurrence.hotspots.fishnet import ROUNDING_M
from habsuit.occurrence.lattice import points_in_cells
from habsuit.occurrence.sampled_sites import Sampled
from habsuit.occurrence.seasons import ALL
from habsuit.occurrence.site_measures import SiteMeasurer
from habsuit.occurrence.site_summary import ATTRIBUTES, by_season
from habsuit.planar import union
from habsuit.units import Geometries
from habsuit.wording import listed

_BINS = {90: 1, 95: 2, 99: 3}
_PROBES = 5  # along a cell's side


@dataclass
class HotSpotRows:
    summary: list[dict[str, Any]] = field(default_factory=list)
    cells: list[pd.DataFrame] = field(default_factory=list)
    clusters: list[dict[str, Any]] = field(default_factory=list)

    def add(self, measurer: SiteMeasurer, sampled: Sampled, notes: Notes) -> None:
        survey, sites = measurer.survey, sampled.sites
        sites = sites if survey.recorded else sites[sites["present"]]
        skipped: dict[str, list[str]] = {}
        for season, group in by_season(sites):
            key = {"tributary": measurer.name, "season": season}
            found = _analyse(measurer, sampled, group, season)
            row = key | {"captures": int(group["count"].sum())} | found.summary()
            name = "all seasons pooled" if season == ALL else season
            if found.status == "analysed":
                self.cells.append(found.places.assign(**key)[[*key, *found.places]])
                hot = found.places["bin"] >= _BINS[survey.settings.hot_spots.confidence]
                groups = clusters(found.places["geometry"][hot].to_numpy())
                rows = [
                    key | {"cluster": n} | _measure(measurer, c) for n, c in enumerate(groups, 1)
                ]
                self.clusters += rows
                row |= cluster_means(pd.DataFrame(rows or {"area_m2": []}))
            else:
                skipped.setdefault(found.status, []).append(name)
            if found.message and found.status in ("analysed", "not analysed"):
                notes.warn(
                    f"Hot spots in {name}: {found.message}",
                    measurer.name,
                    code="hot_spot_remark",
                    about="occurrence.hot_spots",
                )
            self.summary.append(row)
        for status, names in skipped.items():
            notes.info(
                f"Hot spots were not looked for ({status}): {listed(names)}.",
                measurer.name,
                code="hot_spots_not_analysed",
                about="occurrence.hot_spots",
            )


def _analyse(
    measurer: SiteMeasurer, sampled: Sampled, sites: pd.DataFrame, season: str
) -> HotSpots:
    survey, settings = measurer.survey, measurer.survey.settings.hot_spots
    water = measurer.water if settings.through_water else None
    analysis = HotSpotFinder(settings, survey.rng("hot spots", measurer.name, season), water)
    area = sampled.area if settings.empty_cells and not survey.recorded else None
    sites = sites if area is None else sites[sites["surveyed"]]
    xy, fish = sites[["x", "y"]].to_numpy(float), sites["count"].to_numpy(float)
    try:
        if survey.recorded:
            return analysis.of_samples(xy, fish)
        return analysis.of_captures(xy, fish, area)
    except InputError as error:  # a limit on size, which need not stop the rest of the study
        return HotSpots("not analysed", str(error))


def _measure(measurer: SiteMeasurer, cells: Geometries) -> dict[str, Any]:
    """A cluster's size, and its attributes averaged over the water in it."""
    outline, bounds = union(cells), shapely.bounds(cells)
    side_m = bounds[0, 2] - bounds[0, 0]
    xy = np.concatenate(list(points_in_cells(bounds[:, :2], side_m, _PROBES)))
    xy = xy[shapely.contains_xy(measurer.water, *xy.T)]
    row: dict[str, Any] = {"cells": len(cells), "area_m2": outline.area, "geometry": outline}
    if len(xy):
        row |= measurer.roughly(xy)[["upstream", "mid_channel"]].mean().to_dict()
        if measurer.survey.predictors.sav:
            row["sav_cover"] = shapely.contains_xy(measurer.vegetation, *xy.T).mean()
    if measurer.survey.soundings is not None:
        row["depth_m"] = measurer.survey.soundings.within(outline)
    return row


def clusters(cells: Geometries) -> list[Geometries]:
    """The groups of cells that share a side or a corner, largest first."""
    if not len(cells):
        return []
    one, other = shapely.STRtree(cells).query(cells, "dwithin", distance=ROUNDING_M)
    count, group = connected_components(sparse.coo_array((np.ones(len(one)), (one, other))))
    return sorted((cells[group == number] for number in range(count)), key=len, reverse=True)


def cluster_means(found: pd.DataFrame) -> dict[str, float]:
    """The clusters' total area, and the mean and SD of each attribute, weighted by area."""
    summary = {"clusters": len(found), "area_m2": float(found["area_m2"].sum())}
    for name in ATTRIBUTES:
        if name in found:
            values, areas = found[[name, "area_m2"]].dropna().to_numpy(float).T
            mean = float(np.average(values, weights=areas)) if len(values) else np.nan
            sd = float(np.sqrt(np.cov(values, aweights=areas))) if len(values) > 1 else np.nan
            summary |= {name: mean, f"{name}_sd": sd}
    return summary
