"""Sites to fish, ranked: hot spots first, then the probability model's, then habitat's."""

from __future__ import annotations

import unicodedata
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from habsuit.control.afloat import afloat, main_water
from habsuit.control.effort import xy_of
from habsuit.control.leads import catch_ratio, habitat_leads
from habsuit.planar import intersection, norm
from habsuit.units import Geometry, hectares
from habsuit.wording import area, rounded

HOT_SPOT, MODEL, HABITAT = "hot spot", "model", "habitat"
COLUMNS = [
    *("rank", "name", "tributary", "latitude", "longitude", "basis", "reason", "catch"),
    *("samples", "track_km", "catch_ratio", "suitable_ha", "radius_m"),
]

_LEAST_RADIUS_M = 100.0  # about ten minutes of electrofishing along a bank
_RADII_ACROSS = 40  # a large water is about this many radii across
_SITES_ALONG = 12  # untried sites are at least a tributary's length ÷ this apart
_FAIR_TRIAL = 3.0  # fish expected; with fewer, a poor catch says little against a place
_CRITERIA = {
    "nearshore": "near the bank",
    "upstream": "at the head of the creek",
    "sav_edge": "along the edge of vegetation",
}


@dataclass
class Creek:
    """One tributary, and the evidence in it."""

    name: str
    water: Geometry
    length_m: float
    weight: float  # its fish, or else its suitable hectares
    suitable: Geometry
    criteria: Mapping[str, Geometry]
    radius_m: float
    units: pd.DataFrame | None = None  # of `Effort`, where it was surveyed
    leads: dict[str, pd.DataFrame] = field(default_factory=dict)  # of hot spots and the model

    @cached_property
    def navigable(self) -> Geometry:
        return main_water(self.water)

    def leads_by(self, basis: str) -> pd.DataFrame | None:
        if basis != HABITAT or self.suitable.is_empty:
            return self.leads.get(basis)
        leads = habitat_leads(self.suitable, list(self.criteria.values()), self.radius_m)
        shapely.prepare(self.navigable)
        return leads[shapely.intersects_xy(self.navigable, leads["x"], leads["y"])]


def usual_radius_m(water: Geometry) -> float:
    """A site's radius in some water, to the nearest 50 m."""
    return max(_LEAST_RADIUS_M, 50.0 * round(np.sqrt(water.area) / _RADII_ACROSS / 50))


def priority_sites(creeks: list[Creek], most: int, crs: CRS) -> gpd.GeoDataFrame:
    """Up to ``most`` sites, whose circles do not overlap.

    Hot spots are ranked by their catch for the effort. The other sites are dealt among tributaries
    as seats are among parties, by D'Hondt's rule: the next goes to the tributary with the greatest
    weight ÷ (1 + the sites it has). Each tributary offers its best place that is left.
    """
    chosen: list[dict[str, Any]] = []
    for basis in (HOT_SPOT, MODEL, HABITAT):
        offers = {creek.name: _offers(creek, basis, chosen) for creek in creeks}
        if basis == HOT_SPOT:
            for offer in offers.values():
                for site in offer:
                    chosen.append(site)
            chosen.sort(key=lambda site: -site["catch_ratio"])
            continue
        waiting = list(creeks)
        while waiting and len(chosen) < most:
            held = Counter(site["tributary"] for site in chosen)
            creek = max(waiting, key=lambda one: one.weight / (1 + held[one.name]))
            if found := next(offers[creek.name], None):
                chosen.append(found)
            else:
                waiting = [one for one in waiting if one is not creek]
    table = pd.DataFrame(chosen[:most], columns=[*COLUMNS, "geometry"])
    table["rank"] = np.arange(len(table)) + 1
    table["name"] = list(map(waypoint_name, table["rank"], table["tributary"]))
    sites = gpd.GeoDataFrame(table.astype({"catch": "Int64", "samples": "Int64"}), crs=crs)
    return sites.assign(**degrees(sites.geometry))


def degrees(points: gpd.GeoSeries) -> dict[str, pd.Series]:
    """WGS 84, to a tenth of a metre."""
    places = points.to_crs(4326)
    return {"latitude": places.y.round(6), "longitude": places.x.round(6)}


def waypoint_name(rank: int, tributary: str) -> str:
    """At most ten plain characters, which old plotters keep whole.

    >>> waypoint_name(3, "Río d'Oro Creek"), waypoint_name(120, "Mattawoman")
    ('03 RIODORO', '120 MATTAW')
    """
    letters = unicodedata.normalize("NFKD", tributary).upper()
    return f"{rank:02d} {''.join(c for c in letters if c.isascii() and c.isalnum())}"[:10].strip()


def _offers(creek: Creek, basis: str, chosen: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    """A tributary's leads as sites, but for those near a chosen one or fished to little effect."""
    if (leads := creek.leads_by(basis)) is None:
        return
    xy, apart_m = xy_of(leads), 2 * creek.radius_m
    spacing_m = apart_m if basis == HOT_SPOT else max(apart_m, creek.length_m / _SITES_ALONG)
    is_open = np.ones(len(xy), bool)
    while True:
        taken = [site["geometry"] for site in chosen if site["tributary"] == creek.name]
        for other in shapely.get_coordinates(taken):
            is_open &= norm(xy - other) >= spacing_m
        if not is_open.any():
            return
        x, y = xy[at := int(is_open.argmax())]
        is_open[at] = False
        point = afloat(x, y, creek.water)
        if (shapely.distance(point, taken) < apart_m).any():
            continue
        site = _catch(creek, point)
        if site.pop("is_poor") or (basis == HOT_SPOT and not site["catch_ratio"] > 1):
            is_open &= norm(xy - (x, y)) >= creek.radius_m / 2
            continue
        site |= {"tributary": creek.name, "basis": basis, "radius_m": creek.radius_m}
        yield site | _grounds(creek, point, site) | {"geometry": point}


def _catch(creek: Creek, point: Geometry) -> dict[str, Any]:
    """What the surveys did within a site. Nothing is known of one that they did not visit."""
    if (units := creek.units) is None:
        return {"is_poor": False}
    near = units[norm(xy_of(units) - (point.x, point.y)) <= creek.radius_m]
    if near.empty:
        return {"is_poor": False, "catch_ratio": np.nan}
    sums = near.drop(columns="tributary").sum()
    site = {
        "catch": round(sums["catch"]),
        "catch_ratio": catch_ratio(sums["counted"], sums["expected"]),
    }
    site |= {name: sums[name] for name in ("samples", "track_km") if sums.get(name)}
    is_tried = len(site) > 2 and sums["expected"] >= _FAIR_TRIAL
    return site | {"is_poor": is_tried and sums["counted"] < sums["expected"]}


def _grounds(creek: Creek, point: Geometry, site: Mapping[str, Any]) -> dict[str, Any]:
    """A site's suitable hectares, and the reason for it in plain words."""
    circle = point.buffer(creek.radius_m)
    suitable = intersection(creek.suitable, circle)
    if site["basis"] == HOT_SPOT:
        average = "the average for that much fishing"
        if "samples" not in site and "track_km" not in site:
            average = "the tributary's average, though it may only have been fished more"
        reason = f"Hot spot: about {rounded(site['catch_ratio'], 2)} times {average}."
    elif site["basis"] == MODEL:
        reason = "Like the places where fish were caught, by a model that passed its test."
    else:
        shares = {name: intersection(one, suitable).area for name, one in creek.criteria.items()}
        kinds = [
            _CRITERIA.get(name, name.replace("_", " "))
            for name in sorted(shares, key=lambda name: -shares[name])
            if shares[name] > 0.05 * suitable.area
        ]
        reason = f"{area(hectares(suitable))} ha of suitable habitat: {', '.join(kinds)}."
    return {"suitable_ha": hectares(suitable), "reason": reason}
