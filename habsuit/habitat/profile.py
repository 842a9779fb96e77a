"""Habitat along a creek, from its mouth to its head."""

from __future__ import annotations

import numpy as np

from habsuit.channel.indices import Channel
from habsuit.habitat.suitability import Habitat
from habsuit.planar import inside
from habsuit.units import hectares

_STRETCHES = 20  # 5% of the length each
_POINTS = 20_000  # a thousand a stretch, which is finer than a chart shows


def habitat_profile(channel: Channel, habitat: Habitat) -> list[dict[str, float]]:
    """Hectares in equal stretches of connected water, estimated from evenly spread points.

    Water with no mouth has no stretches.
    """
    if not channel.has_mouth:
        return []
    xy, distance_m = channel.along.scatter(_POINTS)
    limits = np.linspace(0, habitat.length_m, _STRETCHES + 1)
    connected = np.isfinite(distance_m)
    xy, stretch = xy[connected], np.digitize(distance_m[connected], limits[1:-1])
    met = {name: inside(area, xy) for name, area in habitat.by_criterion.items()}
    met = {"water": np.ones(len(xy)), "suitable": np.any(list(met.values()), axis=0)} | met
    columns = {"from_m": limits[:-1], "to_m": limits[1:]}
    for name, is_met in met.items():
        count = np.bincount(stretch, is_met, _STRETCHES)
        columns[f"{name}_ha"] = count * hectares(habitat.water) / _POINTS
    return [{key: float(values[n]) for key, values in columns.items()} for n in range(_STRETCHES)]
