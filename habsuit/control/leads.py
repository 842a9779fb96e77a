"""Places in one tributary that may be worth fishing, by three kinds of evidence.

Each function gives a table of x, y and ``score``, the best first. Water is cut into square blocks,
and a place is judged by its block and the eight round it, which are about a site's size.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from habsuit.control.effort import xy_of
from habsuit.occurrence.hotspots.finder import HotSpotFinder
from habsuit.occurrence.lattice import cells_touching, points_in_cells
from habsuit.occurrence.settings import SeasonalHotSpotSettings
from habsuit.planar import inside
from habsuit.units import Floats, Geometry, Ints

_BLOCKS_IN_RADIUS = 1.5  # so that a radius takes in the eight neighbours, and no others
_CATCHES = 10  # samples or pieces of track with fish, in a usual district
_MOST_OF_BLOCKS = 0.1  # a district that held more would have little to stand out from
_MOST_SDS = 2.0  # of one block; else a lone lucky sample sets the bar in every random map
_PROBES = 4  # along a block's side
_BARELY_FISHED = 0.1  # of the median block's effort; a fish there would be a wild residual
_SHRINKAGE = 0.1  # of a full site's cells, so that a sliver of water does not come first
_DOUBT_FISH = 5.0  # added to catch and expectation alike, so that a few lucky fish prove little

_Amount = TypeVar("_Amount", float, Floats, pd.Series)


def catch_ratio(counted: _Amount, expected: _Amount) -> _Amount:
    """Catch ÷ that of equal fishing in average water, shrunk towards 1 by a gamma prior."""
    return (counted + _DOUBT_FISH) / (expected + _DOUBT_FISH)


def hot_spot_leads(
    units: pd.DataFrame,
    radius_m: float,
    settings: SeasonalHotSpotSettings,
    rng: np.random.Generator,
    water: Geometry | None = None,
) -> pd.DataFrame | None:
    """Blocks that are hot by the calibrated test of Gi*. None if there is too little to test.

    A block's value is Σ residual ÷ √Σ variance over its `Effort` units, so that heavy fishing
    alone does not make it hot. Its score is its own `catch_ratio` times its district's, and
    its position that of its catch.
    """
    if units["catch"].sum() < (settings.min_captures or 30):
        return None
    weighted = units.assign(x=units["x"] * units["counted"], y=units["y"] * units["counted"])
    centres, sums = _fished_blocks(xy_of(units), weighted.drop(columns="tributary"), radius_m)
    if len(centres) < settings.min_cells:
        return None
    band_m = _band_m(centres, units, radius_m)
    test = settings.model_copy(update={"test": "calibrated", "band_m": band_m})
    values = (sums["residual"] / np.sqrt(sums["variance"])).to_numpy()
    values = values.clip(max=_MOST_SDS) if "samples" in units else values
    found = HotSpotFinder(test, rng, water).of_values(centres, values)
    if found.status != "analysed":
        return None
    is_hot = (found.places["z"] > 0) & (
        found.places["p_adjusted"] <= 1.0001 - settings.confidence / 100
    )
    leads = sums[["x", "y"]].div(sums["counted"], axis=0)[is_hot.to_numpy() & (values > 0)].dropna()
    district = ratios_around(xy_of(leads), units, radius_m)[1]
    leads["score"] = district * catch_ratio(sums["counted"], sums["expected"])[leads.index]
    return best_first(leads[district > 1])


def ratios_around(xy: Floats, units: pd.DataFrame, radius_m: float) -> tuple[Floats, Floats]:
    """The `catch_ratio` of each place's site and of its district; 1 where nothing was fished."""
    centres, sums = _fished_blocks(xy_of(units), units.drop(columns="tributary"), radius_m)
    if len(centres) < 2 or not len(xy):
        return np.ones(len(xy)), np.ones(len(xy))

    def within(distance_m: float, places: Floats, table: pd.DataFrame) -> Floats:
        near = cKDTree(xy).sparse_distance_matrix(
            cKDTree(places), distance_m, output_type="ndarray"
        )
        counted, expected = (
            np.bincount(near["i"], table[name].to_numpy(float)[near["j"]], len(xy)).astype(float)
            for name in ("counted", "expected")
        )
        return catch_ratio(counted, expected)

    band_m = _band_m(centres, units, radius_m)
    return within(radius_m, xy_of(units), units), within(band_m, centres, sums)


def _fished_blocks(xy: Floats, units: pd.DataFrame, radius_m: float) -> tuple[Floats, pd.DataFrame]:
    """The centres and sums of the blocks that had enough fishing to say anything."""
    centres, block = _block_of(xy, radius_m)
    sums = units.groupby(block).sum()
    variance = sums["variance"]
    fished = (variance > _BARELY_FISHED * variance[variance > 0].median()).to_numpy()
    return centres[fished], sums[fished]


def _band_m(centres: Floats, units: pd.DataFrame, radius_m: float) -> float:
    """The radius of a district: a site's or, where catches are sparse, one that holds several."""
    blocks = _CATCHES * len(centres) / max((units["counted"] > 0).sum(), 1)
    nearest = int(np.clip(blocks, 1, max(_MOST_OF_BLOCKS * len(centres), 1)))
    return max(radius_m, float(np.median(cKDTree(centres).query(centres, k=[nearest + 1])[0])))


def model_leads(xy: Floats, probability: Floats, cell_m: float, radius_m: float) -> pd.DataFrame:
    """Places whose mean probability is above that of the tributary, each at its likeliest cell."""
    cells = pd.DataFrame({"value": probability, "cells": 1.0})
    leads, around = _peaks(xy, cells, radius_m)
    prior, mean = _SHRINKAGE * (2 * radius_m / cell_m) ** 2, probability.mean()
    leads["score"] = (around["value"] + prior * mean) / (around["cells"] + prior)
    return best_first(leads[leads["score"] > mean])


def habitat_leads(
    suitable: Geometry, criteria: Sequence[Geometry], radius_m: float
) -> pd.DataFrame:
    """Places by their suitable area, which counts once for each criterion that it meets."""
    side_m = radius_m / _BLOCKS_IN_RADIUS
    origin = np.floor(np.array(suitable.bounds[:2]) / side_m) * side_m
    corners = origin + cells_touching(suitable, origin, side_m) * side_m
    xy = np.concatenate(list(points_in_cells(corners, side_m, _PROBES)))
    xy = xy[inside(suitable, xy)]
    if not len(xy):  # too thin for any probe to land on
        xy = shapely.get_coordinates(suitable.point_on_surface())
    shapely.prepare(criteria)
    met = np.sum([inside(one, xy) for one in criteria], axis=0)
    leads, around = _peaks(xy, pd.DataFrame({"value": np.maximum(met, np.ones(len(xy)))}), radius_m)
    return best_first(leads.assign(score=around["value"]))


def _block_of(xy: Floats, radius_m: float) -> tuple[Floats, Ints]:
    """The centres of the blocks that hold a point, and each point's block."""
    side_m = radius_m / _BLOCKS_IN_RADIUS
    index = np.floor(xy / side_m)
    keys, block = np.unique(index[:, 0] + 1j * index[:, 1], return_inverse=True)
    return (np.stack([keys.real, keys.imag], axis=1) + 0.5) * side_m, block


def _around(centres: Floats, sums: pd.DataFrame, radius_m: float) -> pd.DataFrame:
    one, other = cKDTree(centres).query_pairs(radius_m, output_type="ndarray").T
    own = sums.to_numpy(float)
    total = own.copy()
    np.add.at(total, one, own[other])
    np.add.at(total, other, own[one])
    return pd.DataFrame(total, sums.index, sums.columns)


def _peaks(xy: Floats, values: pd.DataFrame, radius_m: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Each block's point of highest ``value``, the most central of equals, and the sums around."""
    centres, block = _block_of(xy, radius_m)
    order = np.lexsort([np.abs(xy - centres[block]).sum(axis=1), -values["value"], block])
    best = order[np.diff(block[order], prepend=-1) > 0]
    around = _around(centres, values.groupby(block).sum(), radius_m)
    return pd.DataFrame(xy[best], columns=["x", "y"]), around


def best_first(leads: pd.DataFrame) -> pd.DataFrame:
    return leads.sort_values("score", ascending=False, kind="stable").reset_index(drop=True)
