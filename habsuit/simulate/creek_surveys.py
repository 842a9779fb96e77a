"""Simulated electrofishing surveys of one creek: tracks, soundings and tagged captures."""

from __future__ import annotations

import datetime as dt
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from habsuit.planar import parts_of
from habsuit.simulate.estuary import Noise
from habsuit.units import Floats, Geometry

_REACH_OF_BOAT_M = 30.0
_GPS_ERROR_M = 2.0
_CATCHABILITY = 0.03  # of each fish, per hour of electrofishing
_HARVEST = 0.01  # of each fish, between two surveys
_PREFERENCE = 10.0  # for suitable water over the rest


@dataclass(frozen=True)
class Surveys:
    effort: pd.DataFrame
    captures: pd.DataFrame
    harvest: pd.DataFrame
    periods: pd.DataFrame


def simulate_track(rng: np.random.Generator, reach: Geometry) -> Geometry:
    """A loop along both banks that now and then swings out towards mid-channel."""
    lane = max(parts_of(reach.buffer(-7).buffer(2), 2), key=lambda part: part.area)
    xy = shapely.get_coordinates(lane.exterior.segmentize(15))
    swing_m = np.clip(12 + 55 * Noise(rng, 220)(xy), 4, None)
    for step_m in np.arange(8, swing_m.max(), 8):
        inner = lane.buffer(-step_m)
        if not inner.is_empty:
            moves = shapely.shortest_line(shapely.points(xy), inner)
            go = (swing_m >= step_m) & (shapely.length(moves) < 13)
            xy[go] = shapely.get_coordinates(moves[go])[1::2]
    return shapely.LineString(xy.round(1)).simplify(2)


def repeat_pass(rng: np.random.Generator, track: Geometry) -> Geometry:
    """The same route on another day."""
    xy = shapely.get_coordinates(track)
    drift = 2.5 * np.stack([Noise(rng, 80)(xy), Noise(rng, 80)(xy)], axis=1)
    return shapely.LineString((xy + drift).round(1))


def simulate_soundings(rng: np.random.Generator, track: Geometry, water: Geometry) -> pd.DataFrame:
    points = shapely.line_interpolate_point(track, np.arange(0, track.length, 8.0))
    points = points[shapely.contains(water, points)]
    xy = shapely.get_coordinates(points)
    offshore_m = shapely.distance(water.boundary, points)
    depth_m = (0.35 + 0.11 * np.sqrt(offshore_m)) * np.exp(0.15 * Noise(rng, 90)(xy))
    return pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "depth_m": depth_m.round(2)})


def haunts(
    rng: np.random.Generator, track: Geometry, reach: Geometry, suitable: Geometry
) -> tuple[Floats, Floats]:
    """Places within reach of the boat, and the chance that a caught fish was at each."""
    along = shapely.line_interpolate_point(track, rng.uniform(0, track.length, 30_000))
    xy = shapely.get_coordinates(along) + rng.uniform(-1, 1, (30_000, 2)) * _REACH_OF_BOAT_M * 0.7
    xy = xy[shapely.contains_xy(reach, *xy.T)]
    weight = np.where(shapely.contains_xy(suitable, *xy.T), _PREFERENCE, 1.0)
    for centre in xy[rng.choice(len(xy), 2, p=weight / weight.sum())]:  # two favourite spots
        weight *= 1 + 14 * np.exp(-((xy - centre) ** 2).sum(axis=1) / (2 * 55.0**2))
    return xy, weight / weight.sum()


def simulate_surveys(
    rng: np.random.Generator,
    stream: str,
    adults: int,
    dates: Sequence[dt.date],
    places: tuple[Floats, Floats],
    first_tag: int | None,
) -> Surveys:
    """Survey a population of constant size, tagging its adults if there is a ``first_tag``.

    A harvested fish is replaced by an untagged one.
    """
    length_mm = np.clip(rng.normal(540, 115, adults), 300, 900).round()
    tags: dict[int, str] = {}
    next_tag = first_tag or 0
    rows: dict[str, list[dict[str, Any]]] = {name: [] for name in Surveys.__annotations__}
    marked: set[int] = set()
    harvested: set[int] = set()
    for number, date in enumerate(dates):
        hours = round(rng.uniform(2.2, 3.4), 1)
        caught = np.flatnonzero(rng.random(adults) < _CATCHABILITY * hours).tolist()
        event = {"stream": stream, "date": date}
        rows["effort"].append(event | {"hours": hours})
        if number and first_tag and (date - dates[number - 1]).days <= 14:
            counts = {
                "marked": len(marked),
                "harvested": len(marked & harvested),
                "caught": len(caught),
                "recaptured": len((marked - harvested) & set(caught)),
            }
            rows["periods"].append(event | {"year": date.year} | counts)
        for fish in caught:
            if first_tag and fish not in tags:
                tags[fish], next_tag = f"{next_tag:05d}", next_tag + 1
        fishes = [(tags.get(fish), length_mm[fish]) for fish in caught]
        fishes += [(None, mm) for mm in rng.integers(120, 300, rng.poisson(0.12 * len(caught)))]
        spots = places[0][rng.choice(len(places[0]), len(fishes), p=places[1])]
        spots = spots + rng.normal(0, _GPS_ERROR_M, spots.shape)
        for (tag, mm), (x, y) in zip(fishes, spots, strict=True):
            rows["captures"].append(event | {"tag": tag, "length_mm": int(mm), "x": x, "y": y})
        marked = set(caught)
        harvested = set(np.flatnonzero(rng.random(adults) < _HARVEST).tolist())
        for fish in sorted(harvested & tags.keys()):
            day = date + dt.timedelta(days=int(rng.integers(1, 7)))
            rows["harvest"].append({"stream": stream, "date": day, "tag": tags.pop(fish)})
    return Surveys(**{name: pd.DataFrame(found) for name, found in rows.items()})
