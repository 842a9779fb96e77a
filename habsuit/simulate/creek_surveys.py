"""Where a simulated survey of one creek goes, and where it finds fish."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from habsuit.channel.indices import Channel
from habsuit.habitat.suitability import Habitat
from habsuit.planar import parts_of
from habsuit.simulate.estuary import Noise
from habsuit.units import Floats, Geometry

_REACH_OF_BOAT_M = 30.0  # the width that Love et al. (2015) took as surveyed
_PREFERENCE = 10.0  # for suitable water over the rest
# Their probit model of all data (Table 3): upstream, mid-channel and the product, each index as an
# arcsine square root. Times 1.7 a probit is nearly a log odds, which here is a log preference.
_GRADIENT = 1.7 * np.array([-0.32, -1.57, 1.33])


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
    rng: np.random.Generator, track: Geometry, channel: Channel, reach: Habitat
) -> tuple[Floats, Floats]:
    """Places within reach of the boat, and the chance that a caught fish was at each."""
    along = shapely.line_interpolate_point(track, rng.uniform(0, track.length, 30_000))
    xy = shapely.get_coordinates(along) + rng.uniform(-1, 1, (30_000, 2)) * _REACH_OF_BOAT_M * 0.7
    xy = xy[shapely.contains_xy(reach.water, *xy.T)]
    indices = channel.measure(xy)
    u, m = (np.arcsin(np.sqrt(indices[name])) for name in ("upstream", "mid_channel"))
    weight = np.where(shapely.contains_xy(reach.suitable, *xy.T), _PREFERENCE, 1.0)
    weight *= np.nan_to_num(np.exp(_GRADIENT @ [u, m, u * m]))
    for centre in xy[rng.choice(len(xy), 2, p=weight / weight.sum())]:  # two favourite spots
        weight *= 1 + 14 * np.exp(-((xy - centre) ** 2).sum(axis=1) / (2 * 55.0**2))
    return xy, weight / weight.sum()
