"""The sample study: a simulated river whose true population is known."""

from __future__ import annotations

import copy
import datetime as dt
from collections import defaultdict
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from habsuit.channel.indices import Channel
from habsuit.channel.river import cut_river
from habsuit.channel.settings import ChannelSettings
from habsuit.errors import Notes
from habsuit.habitat.criteria import Criteria
from habsuit.habitat.suitability import reach_habitat, tributary_habitat
from habsuit.planar import dissolve
from habsuit.simulate import creek_surveys as survey
from habsuit.simulate.creek_fish import simulate_tagging
from habsuit.simulate.estuary import EPSG, simulate_beds, simulate_estuary, simulate_shoreline
from habsuit.units import hectares

SEED = 2015
DENSITY_PER_HA = 5.0  # mean adults per suitable hectare in the last year; Table 4 pooled gives 4.7
BETWEEN_CREEK_CV = 0.25
_SURVEYED = {"Heron Creek": 1.0, "Osprey Creek": 0.6, "Mallow Creek": 1.0, "Teal Creek": 1.0}
# Where each creek's route starts in the random stream, so that the fish do not move the maps.
_ROUTE_DRAWS = {
    "Heron Creek": 2,
    "Osprey Creek": 110_125,
    "Mallow Creek": 212_720,
    "Teal Creek": 314_709,
}
_UNTAGGED = "Teal Creek"  # fished a few times only, as an independent check
_FORTNIGHTS = [
    dt.date(year, 3, 20) + dt.timedelta(days=14 * n)
    for year in (2022, 2023, 2024)
    for n in range(16)
]
_SPOT_CHECKS = [dt.date(2024, 5, 20) + dt.timedelta(days=n) for n in (0, 1, 2, 22)]


@dataclass(frozen=True)
class Sample:
    layers: dict[str, gpd.GeoDataFrame]
    tables: dict[str, pd.DataFrame]


def simulate_sample(seed: int = SEED) -> Sample:
    """The layers and tables of the sample. Every row is labelled as simulated."""
    shape_rng, plant_rng, route_rng, fish_rng = np.random.default_rng(seed).spawn(4)
    estuary = simulate_estuary(shape_rng)
    beds = simulate_beds(plant_rng, estuary.water)
    features = {
        "river": [{"name": "Simulated River", "geometry": estuary.water}],
        "mouths": [{"name": name, "geometry": line} for name, line in estuary.mouths.items()],
        "sav": [{"geometry": bed} for bed in beds],
        "shoreline": [
            {"type": kind, "geometry": line}
            for kind, line in simulate_shoreline(plant_rng, estuary.water)
        ],
        "reaches": [],
        "tracks": [],
    }
    tables = defaultdict(list)
    outline = np.array([estuary.water])
    river = cut_river(outline, [None], estuary.mouths, ChannelSettings(), Notes())
    vegetation = dissolve(beds)
    for number, tributary in enumerate(river.tributaries, 1):
        name, channel, (rng,) = tributary.name, Channel(tributary), fish_rng.spawn(1)
        whole = tributary_habitat(channel, vegetation, Criteria())
        density = rng.gamma(BETWEEN_CREEK_CV**-2, DENSITY_PER_HA * BETWEEN_CREEK_CV**2)
        unsurveyed_ha, present = hectares(whole.suitable), None
        if name in _SURVEYED:
            reach = reach_habitat(channel, whole, _SURVEYED[name], Criteria())
            if reach is not whole:
                area = reach.water.buffer(2).simplify(1)
                features["reaches"].append({"name": name, "geometry": area})
            route = copy.deepcopy(route_rng)
            route.bit_generator.random_raw(_ROUTE_DRAWS[name], output=False)
            track = survey.simulate_track(route, reach.water)
            features["tracks"] += [
                {"stream": name, "pass": n, "geometry": survey.repeat_pass(route, track)}
                for n in (1, 2, 3)
            ]
            tables["soundings"].append(survey.simulate_soundings(route, track, whole.water))
            places = survey.haunts(rng, track, channel, reach)
            dates, tag = (_SPOT_CHECKS, None) if name == _UNTAGGED else (_FORTNIGHTS, 1000 * number)
            surveyed_ha = hectares(whole.suitable & reach.water)
            found = simulate_tagging(rng, name, density, surveyed_ha, dates, places, tag)
            for table, rows in found.tables.items():
                tables[table] += [rows] if len(rows) else []
            unsurveyed_ha, present = unsurveyed_ha - surveyed_ha, round(found.adults)
        adults = (present or 0) + round(density * unsurveyed_ha)
        truth = {"tributary": name, "adults": adults, "adults_in_surveyed_reach": present}
        tables["truth"].append(pd.DataFrame([truth]))
    return Sample(
        {
            name: gpd.GeoDataFrame(rows, crs=EPSG).assign(data="simulated")
            for name, rows in features.items()
        },
        {
            name: _in_degrees(pd.concat(parts, ignore_index=True)).assign(data="simulated")
            for name, parts in tables.items()
        },
    )


def _in_degrees(table: pd.DataFrame) -> pd.DataFrame:
    """Positions as a GPS gives them."""
    if "x" not in table:
        return table
    points = gpd.GeoSeries(shapely.points(table[["x", "y"]].to_numpy()), crs=EPSG).to_crs(4326)
    degrees = {"latitude": points.y.round(6), "longitude": points.x.round(6)}
    return table.drop(columns=["x", "y"]).assign(**degrees)
