"""Probit coverage and threshold recovery, on simulated studies in the sample's river.

python -m tests.benchmarks.occurrence [STUDIES]
"""

import sys
import warnings

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy.special import ndtr

import habsuit
from habsuit import OccurrenceSettings, habitat_use
from habsuit.occurrence.lattice import scatter
from habsuit.occurrence.probit.fit import fit_probit
from habsuit.occurrence.probit.predictors import Predictors
from habsuit.occurrence.thresholds import propose_thresholds
from habsuit.occurrence.use_availability import Use

MAP = {"water": "river.gpkg", "mouths": "mouths.gpkg", "sav": "sav.gpkg"}
MAP = {role: habsuit.sample_path(name) for role, name in MAP.items()}
TRUE = np.array([0.8, -0.3, -1.6, 1.3, 0.3, -0.4])
PREFERENCE = 5  # fish are this much denser in suitable water


def measured_places(rng):
    """Places spread over one creek, with the attributes that habsuit gives them."""
    creek = habsuit.tributaries(MAP["water"], MAP["mouths"]).iloc[:1]
    points = shapely.points(scatter(creek.geometry.iloc[0], 30_000, rng))
    sites = gpd.GeoDataFrame(
        {"count": rng.integers(0, 2, len(points))}, geometry=points, crs=creek.crs
    )
    quick = OccurrenceSettings(probability_raster=False, hot_spots={"band_m": 15}, folds=2)
    return habitat_use(**MAP, sites=sites, settings=quick).sites


def coverage(places, sites, studies, rng):
    u, m = (np.arcsin(np.sqrt(places[name])) for name in ("upstream", "mid_channel"))
    terms = [u * 0 + 1, u, m, u * m, places["sav_rank"] != "none", places["sav_rank"] == "complete"]
    chance = ndtr(TRUE @ np.array(terms, float))
    covered = []
    for _ in range(studies):
        rows = rng.choice(len(places), sites, replace=False)
        study = places.iloc[rows].assign(present=rng.random(sites) < chance[rows])
        found = fit_probit(study, Predictors()).coefficients
        if len(found):
            covered.append((found["low"].le(TRUE) & found["high"].ge(TRUE))[found["se"].notna()])
    return pd.DataFrame(covered).astype(float)


def proposals(places, weight, fish, studies, rng):
    found, used = [], np.arange(fish + 4000) < fish
    for _ in range(studies):
        caught = rng.choice(len(places), fish, p=weight / weight.sum())
        rows = np.append(caught, rng.choice(len(places), 4000))
        use = Use(pd.DataFrame(places.iloc[rows]), used, ~used, used & False)
        found.append(propose_thresholds(use, rng, resamples=1).thresholds)
    return pd.DataFrame(found)


def main(studies=1000):
    warnings.simplefilter("ignore", habsuit.HabsuitWarning)
    rng = np.random.default_rng(1)
    places = measured_places(rng)
    print(f"Coverage of 95% intervals, over {studies} studies")
    for sites in (200, 700):
        covered = coverage(places, sites, studies, rng)
        shares = ", ".join(f"{term} {share:.1%}" for term, share in covered.mean().items())
        print(f"  {sites} sites: {shares}; {covered.count().min()} had every estimate", flush=True)

    print("Proposed thresholds: median (middle 90%)")
    other = habsuit.Criteria(nearshore_below=0.15, upstream_from=0.6, sav_edge_m=12)
    for truth in (habsuit.Criteria(), other, habsuit.Criteria(upstream_from=1, sav_edge_m=0)):
        suitable = habsuit.suitable_habitat(**MAP, criteria=truth).suitable.geometry.iloc[0]
        weight = np.where(
            shapely.contains_xy(suitable, places.geometry.x, places.geometry.y), PREFERENCE, 1
        )
        for fish in (150, 500):
            found = proposals(places, weight, fish, studies, rng)
            spans = found.quantile([0.5, 0.05, 0.95], interpolation="nearest")
            text = "; ".join(
                f"{name} {getattr(truth, name):g} → {mid:g} ({low:g}–{high:g})"
                for name, (mid, low, high) in spans.items()
            )
            print(f"  {fish} fish: {text}; proposed in {len(found.dropna())}", flush=True)
    found = proposals(places, np.ones(len(places)), 500, studies, rng)
    print(f"  500 fish with no preference: proposed in {len(found.dropna()) if found.size else 0}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
