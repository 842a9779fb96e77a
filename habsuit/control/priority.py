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

from habsuit.control.afloat import afloat, main_water, part_in
from habsuit.control.effort import xy_of
from habsuit.control.leads import best_first, catch_ratio, habitat_leads, ratios_around
from habsuit.planar import norm
from habsuit.units import Geometry, hectares
from habsuit.wording import area

HOT_SPOT, MODEL, HABITAT = "hot spot", "model", "habitat"
COLUMNS = [
    *("rank", "name", "tributary", "latitude", "longitude", "basis", "reason", "catch"),
    *("samples", "track_km", "catch_ratio", "suitable_ha", "radius_m", "usual_catch"),
]

_LEAST_RADIUS_M = 100.0  # about ten minutes of electrofishing along a bank
_RADII_ACROSS = 40  # a large water is about this many radii across
_SITES_ALONG = 12  # untried sites are at least a tributary's length ÷ this apart
_FAIR_TRIAL = 3.0  # fish expected; with fewer, a poor catch says little against a place
_WORTH_NAMING = 0.05  # of a site's suitable water
_CRITERIA = {
    "nearshore": "near the bank",
    "upstream": "far upstream",
    "sav_edge": "at the edge of vegetation",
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
        """Where effort is known, the model and habitat are weighted by the catches there."""
        leads = self.leads.get(basis)
        if basis == HABITAT and not self.suitable.is_empty:
            leads = habitat_leads(self.suitable, list(self.criteria.values()), self.radius_m)
        if leads is None or basis == HOT_SPOT:
            return leads
        shapely.prepare(self.navigable)
        leads = leads[shapely.intersects_xy(self.navigable, leads["x"], leads["y"])]
        if self.units is None or not self.units.filter(["samples", "track_km"]).to_numpy().any():
            return leads
        own, district = ratios_around(xy_of(leads), self.units, self.radius_m)
        return best_first(leads.assign(score=leads["score"] * own * district))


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
    kinds = {"catch": "Int64", "samples": "Int64", "usual_catch": float}
    sites = gpd.GeoDataFrame(table.astype(kinds), crs=crs)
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
        site, is_poor = _catch(creek, point)
        if is_poor or (basis == HOT_SPOT and not site.get("catch_ratio", 0) > 1):
            is_open &= norm(xy - (x, y)) >= creek.radius_m / 2
            continue
        site |= {"tributary": creek.name, "basis": basis, "radius_m": creek.radius_m}
        yield site | _grounds(creek, point, site) | {"geometry": point}


def _catch(creek: Creek, point: Geometry) -> tuple[dict[str, Any], bool]:
    """What the surveys did within a site, and whether a fair trial there caught below average."""
    units = creek.units
    if (
        units is None
        or not (near := norm(xy_of(units) - (point.x, point.y)) <= creek.radius_m).any()
    ):
        return {}, False
    sums = units[near].drop(columns="tributary").sum()
    counted, expected = sums["counted"], sums["expected"]
    effort = {name: sums[name] for name in ("samples", "track_km") if sums.get(name)}
    ratio = catch_ratio(counted, expected) if expected else np.nan
    is_poor = bool(effort) and expected >= _FAIR_TRIAL and counted < expected
    usual = {"usual_catch": expected} if effort and expected else {}
    return {"catch": round(sums["catch"]), "catch_ratio": ratio} | effort | usual, is_poor


def _grounds(creek: Creek, point: Geometry, site: Mapping[str, Any]) -> dict[str, Any]:
    """A site's suitable hectares, and the reason for it in plain words."""
    suitable = part_in(creek.suitable, point.buffer(creek.radius_m))
    if site["basis"] == HOT_SPOT:
        reason = "Hot spot: more fish were caught than chance would explain"
        if "samples" not in site and "track_km" not in site:
            reason = "Hot spot: many fish were caught, though it may only have been fished more"
    elif site["basis"] == MODEL:
        reason = f"Like the places where fish were caught{_features(creek, suitable)}"
    else:
        reason = f"{area(hectares(suitable))} ha of suitable habitat{_features(creek, suitable)}"
    return {"suitable_ha": hectares(suitable), "reason": f"{reason}."}


def _features(creek: Creek, suitable: Geometry) -> str:
    """The criteria that some suitable water meets, the most first."""
    if suitable.is_empty:
        return ""
    met = {name: part_in(one, suitable).area for name, one in creek.criteria.items()}
    words = [
        _CRITERIA.get(name, name.replace("_", " "))
        for name in sorted(met, key=lambda name: -met[name])
        if met[name] > _WORTH_NAMING * suitable.area
    ]
    return f": {', '.join(words)}" if words else ""
