"""Where a survey fished, what it caught there, and what that much fishing usually catches."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import cKDTree

from habsuit.occurrence.field_data import FieldSurvey
from habsuit.occurrence.lattice import scatter
from habsuit.planar import lengths, segments_of
from habsuit.units import Floats, Geometry

Basis = Literal["samples", "tracks", "none"]

_TRACK_STEP_M = 20.0
_POINTS_IN_AREA = 4000
_GPS_ERROR_M = 10.0
_OF_PLACE = ("tributary", "shoreline")  # categories that say where a sample was, and not how
_LEAST_WITH_FISH = 10  # samples; a gear with fewer says little of where the fish are
_SHOAL_QUANTILE = 0.9  # of a gear's catches; a larger one counts as this, being mostly luck


@dataclass(frozen=True)
class Effort:
    """``units`` has a row for each sample, short piece of track or, failing those, patch of water.

    Its columns are tributary, x, y, ``catch``, ``samples`` or ``track_km``, ``counted`` (the
    catch with shoals cut down), ``expected`` (what would be counted in average water), and the
    ``residual`` and its ``variance``, which add up over units.
    """

    units: pd.DataFrame
    basis: Basis
    allowed_for: tuple[str, ...] = ()  # the columns within which samples were compared


def survey_effort(survey: FieldSurvey, fished: dict[str, Geometry]) -> Effort:
    """``fished`` is the water that was searched in each tributary."""
    catches = survey.catches[survey.catches["tributary"].isin(fished)]
    if survey.recorded:
        kinds = [name for name in survey.predictors.categories if name not in _OF_PLACE]
        if "gear" in catches and "gear" not in map(str.casefold, kinds):
            kinds.append("gear")
        return of_samples(catches, [name for name in kinds if name in catches])
    basis: Basis = "none"
    parts = []
    pieces = None if survey.tracks is None else track_pieces(survey.tracks)
    for name, area in fished.items():
        own = catches[catches["tributary"] == name]
        if pieces is not None and len(near := _within(pieces, area)):
            reach_m = survey.settings.track_within_m + _TRACK_STEP_M + _GPS_ERROR_M
            parts.append(allotted(own, near, reach_m).assign(tributary=name))
            basis = "tracks"
        else:
            xy = scatter(area, _POINTS_IN_AREA, survey.rng("effort", name))
            even = pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "track_km": 0.0})
            parts.append(allotted(own, even, np.inf).assign(tributary=name))
    return Effort(with_expected(pd.concat(parts, ignore_index=True)), basis)


def of_samples(samples: pd.DataFrame, kinds: list[str]) -> Effort:
    """Each sample against others of its kind, such as its gear.

    The residual is that of log(1 + catch), in SDs of its kind, so that one shoal makes no hot spot.
    """
    kind = samples.groupby(kinds, dropna=False, observed=True).ngroup() if kinds else 0
    units = samples[["tributary", "x", "y"]].assign(catch=samples["count"], samples=1, kind=kind)
    is_telling = (units["catch"] > 0).groupby(units["kind"]).transform("sum") >= _LEAST_WITH_FISH
    if not is_telling.any():
        units["kind"], is_telling, kinds = 0, ~is_telling, []
    catch, kind = units["catch"].astype(float), units["kind"]
    most = catch.where(catch > 0).groupby(kind).transform("quantile", _SHOAL_QUANTILE)
    units["counted"] = catch.clip(upper=most).where(is_telling, 0.0)
    units["expected"] = units["counted"].groupby(kind).transform("mean")
    logs = pd.Series(np.log1p(catch)).groupby(kind)
    residual = (np.log1p(catch) - logs.transform("mean")) / logs.transform("std")
    units["residual"] = residual.where(is_telling & np.isfinite(residual), 0.0)
    units["variance"] = is_telling.astype(float)
    return Effort(units.drop(columns="kind"), "samples", tuple(kinds))


def with_expected(units: pd.DataFrame) -> pd.DataFrame:
    """Captures as Poisson counts, in proportion to effort or else even within their tributary."""
    is_timed = units["track_km"] > 0
    per_km = units["catch"][is_timed].sum() / (units["track_km"].sum() or 1)
    even = units.groupby("tributary")["catch"].transform("mean")
    expected = (units["track_km"] * per_km).where(is_timed, even)
    own_rate = even / expected.groupby(units["tributary"]).transform("mean")
    local = (expected * own_rate).fillna(0)
    return units.assign(
        counted=units["catch"], expected=expected, residual=units["catch"] - local, variance=local
    )


def track_pieces(tracks: Geometry) -> pd.DataFrame:
    """Every pass counts, so water fished twice has twice the effort."""
    segments = segments_of(shapely.segmentize(tracks, _TRACK_STEP_M))
    x, y = segments.mean(axis=1).T
    return pd.DataFrame({"x": x, "y": y, "track_km": lengths(segments) / 1000}).query(
        "track_km > 0"
    )


def _within(pieces: pd.DataFrame, area: Geometry) -> pd.DataFrame:
    area = area.buffer(_GPS_ERROR_M, quad_segs=1)
    shapely.prepare(area)
    return pieces[shapely.contains_xy(area, pieces["x"], pieces["y"])]


def allotted(captures: pd.DataFrame, units: pd.DataFrame, within_m: float) -> pd.DataFrame:
    """Each capture goes to the nearest unit. One far from every track has no effort, so is left."""
    distance, nearest = cKDTree(xy_of(units)).query(xy_of(captures))
    near = distance <= within_m
    catch = np.bincount(nearest[near], captures["count"].to_numpy(float)[near], len(units))
    return units.assign(catch=catch.astype(float))


def xy_of(table: pd.DataFrame) -> Floats:
    return table[["x", "y"]].to_numpy(float)
