"""The sample study: a simulated river whose true population is known."""

from __future__ import annotations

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
from habsuit.simulate.estuary import EPSG, simulate_beds, simulate_estuary, simulate_shoreline
from habsuit.units import hectares

SEED = 2015
DENSITY_PER_HA = 5.0  # mean adults per suitable hectare
BETWEEN_CREEK_CV = 0.25
_SURVEYED = {"Heron Creek": 1.0, "Osprey Creek": 0.6, "Mallow Creek": 1.0, "Teal Creek": 1.0}
_UNTAGGED = "Teal Creek"  # fished a few times only, as an independent check
_FORTNIGHTS = [
    dt.date(year, 3, 20) + dt.timedelta(days=14 * n) for year in (2023, 2024) for n in range(16)
]
_SPOT_CHECKS = [dt.date(2024, 5, 20) + dt.timedelta(days=n) for n in (0, 1, 2, 22)]


@dataclass(frozen=True)
class Sample:
    layers: dict[str, gpd.GeoDataFrame]
    tables: dict[str, pd.DataFrame]


def simulate_sample(seed: int = SEED) -> Sample:
    """The layers and tables of the sample. Every row is labelled as simulated."""
    shape_rng, plant_rng, rng = np.random.default_rng(seed).spawn(3)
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
        name, channel = tributary.name, Channel(tributary)
        whole = tributary_habitat(channel, vegetation, Criteria())
        density = rng.gamma(BETWEEN_CREEK_CV**-2, DENSITY_PER_HA * BETWEEN_CREEK_CV**2)
        adults = round(density * hectares(whole.suitable))
        truth = {"tributary": name, "adults": adults, "adults_in_surveyed_reach": None}
        if name in _SURVEYED:
            reach = reach_habitat(channel, whole, _SURVEYED[name], Criteria())
            present = round(density * hectares(reach.suitable))
            truth["adults_in_surveyed_reach"] = present
            if reach is not whole:
                area = reach.water.buffer(2).simplify(1)
                features["reaches"].append({"name": name, "geometry": area})
            track = survey.simulate_track(rng, reach.water)
            features["tracks"] += [
                {"stream": name, "pass": n, "geometry": survey.repeat_pass(rng, track)}
                for n in (1, 2, 3)
            ]
            tables["soundings"].append(survey.simulate_soundings(rng, track, whole.water))
            places = survey.haunts(rng, track, reach.water, reach.suitable)
            dates, tag = (_SPOT_CHECKS, None) if name == _UNTAGGED else (_FORTNIGHTS, 1000 * number)
            for table, rows in vars(
                survey.simulate_surveys(rng, name, present, dates, places, tag)
            ).items():
                tables[table] += [rows] if len(rows) else []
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
