"""A survey's verdict on the habitat that was mapped, and the criteria that it suggests."""

from __future__ import annotations

from dataclasses import asdict

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from habsuit.errors import Notes
from habsuit.habitat.criteria import Criteria
from habsuit.occurrence.field_data import FieldSurvey
from habsuit.occurrence.findings import Findings
from habsuit.occurrence.thresholds import LEAST_SITES, held_out_meets, propose_thresholds
from habsuit.occurrence.use_availability import ANY, Use
from habsuit.result_names import Layers
from habsuit.units import Bools, Ints

_ON_BANK_M = 0.05  # a snapped point is on the bank, give or take the outline's rounding


def add_scores(
    found: Findings,
    survey: FieldSurvey,
    sites: pd.DataFrame,
    background: pd.DataFrame,
    folds: Ints,
    habitat: Layers,
    criteria: Criteria,
    notes: Notes,
) -> None:
    places = pd.concat([sites[list(background)], background], ignore_index=True)
    neither = np.zeros(len(background), bool)
    used = np.append(sites["present"] & sites["surveyed"], neither)
    if not used.any():
        return
    samples = np.append(sites["surveyed"] & survey.recorded, neither)
    use = found.use = Use(places, used, places.index >= len(sites), samples)
    proposal = propose_thresholds(use, survey.rng("thresholds"))
    found.totals["proposal"] = asdict(proposal) | {"toml": proposal.toml()}
    if proposal.message:
        notes.info(proposal.message, code="proposal_remark")

    met = {"study": meets_mapped(places, habitat, criteria.upstream_from)}
    if proposal.thresholds:
        met["proposed"] = use.meets(**proposal.thresholds)
        met["proposed, blocks held out"] = pd.DataFrame({"all": held_out_meets(use, folds)})
        if places["tributary"][used].nunique() > 1:
            creeks = pd.factorize(places["tributary"])[0]
            met["proposed, tributaries held out"] = pd.DataFrame(
                {"all": held_out_meets(use, creeks)}
            )
    table = pd.concat({name: use.scores(one) for name, one in met.items()}, names=["criteria"])
    table = table.reset_index(0).reset_index(drop=True)
    table = table[~table["criteria"].str.endswith("held out") | (table["criterion"] == ANY)]
    found.tables["criteria_scores"] = table.reset_index(drop=True)
    _warn_if_no_better_than_chance(table.iloc[0], survey.recorded, notes)


def _warn_if_no_better_than_chance(whole: pd.Series, recorded: bool, notes: Notes) -> None:
    expected = whole["sample_share" if recorded else "area_share"]
    if whole["high"] < expected or (whole["low"] <= expected and whole["sites"] >= LEAST_SITES):
        notes.warn(
            f"The habitat criteria take in {whole['capture_share']:.0%} of the capture sites and "
            f"{expected:.0%} of the {'samples' if recorded else 'water that was fished'}, "
            "so these data do not show that they pick out where the fish live.",
            code="criteria_no_better_than_chance",
            about="habitat",
        )


def meets_mapped(places: pd.DataFrame, layers: Layers, upstream_from: float) -> pd.DataFrame:
    """Which places meet each mapped criterion, the user's own included.

    In a surveyed reach the upstream criterion is that of the reach, as it is for its density.
    """
    met, excluded = pd.DataFrame(index=places.index), np.zeros(len(places), bool)
    if "criterion" in layers.get("criteria", ()):
        for (name, effect), areas in layers["criteria"].groupby(
            ["criterion", "effect"], sort=False
        ):
            if effect == "exclude":
                excluded |= lie_in(places, areas)
            else:
                met[name] = lie_in(places, areas)
    if "reaches" in layers and upstream_from < 1:
        upper = (places["upstream_in_reach"] >= upstream_from) & ~excluded
        in_reach = places["tributary"].isin(layers["reaches"]["tributary"])
        met["upstream"] = np.where(in_reach, upper, met.get("upstream", False))
    return met


def lie_in(places: pd.DataFrame, areas: gpd.GeoDataFrame) -> Bools:
    points = shapely.points(places[["x", "y"]].to_numpy(float))
    shapes, inside = areas.geometry.to_numpy(), np.zeros(len(places), bool)
    inside[shapely.STRtree(points).query(shapes, "intersects")[1]] = True
    bank = np.flatnonzero(places["distance_to_shore_m"] < _ON_BANK_M)
    inside[bank[shapely.STRtree(points[bank]).query(shapes, "dwithin", _ON_BANK_M)[1]]] = True
    return inside
