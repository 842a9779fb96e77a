"""Do the sites hold more fish than average water?

python -m tests.benchmarks.priority_sites [TAMPA_FOLDER]

With no folder, simulated surveys of a creek. With one, sites are chosen from half of Old Tampa
Bay's years and judged by the other half.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

import habsuit
from habsuit.control.effort import allotted, of_samples, track_pieces, with_expected
from habsuit.control.leads import hot_spot_leads
from habsuit.control.priority import HOT_SPOT, Creek, priority_sites
from habsuit.occurrence.settings import SeasonalHotSpotSettings

LENGTH, WIDTH = 4000.0, 300.0
WATER = shapely.box(0, 0, LENGTH, WIDTH)


def density(xy, shoals):
    """Fish, as a multiple of those in plain water. A shoal holds six times as many at its heart."""
    return (
        1
        + sum(5 * np.exp(-((xy - at) ** 2).sum(axis=1) / (2 * 80**2)) for at in shoals)
        + 0 * xy[:, 0]
    )


def samples(shoals, rng, kinds=("gear",)):
    """Half of 600 samples are in the first km, mostly with a net that catches four times more."""
    xy = rng.random((600, 2)) * [LENGTH, WIDTH]
    xy[:300, 0] /= 4
    is_big = rng.random(600) < np.where(xy[:, 0] < 500, 0.9, 0.2)
    count = rng.poisson(0.5 * density(xy, shoals) * (1 + 3 * is_big) * rng.exponential(size=600))
    table = pd.DataFrame({"tributary": "Creek", "x": xy[:, 0], "y": xy[:, 1], "count": count})
    return of_samples(table.assign(gear=is_big), list(kinds)).units


def tracks(shoals, rng, *, is_logged=True):
    """Three lines are fished twice, and their first 500 m ten times more."""
    lines = [[(0, y), (end, y)] for y in (30, 150, 270) for end in [LENGTH] * 2 + [500] * 10]
    pieces = track_pieces(shapely.linestrings(lines))
    count = rng.poisson(0.1 * density(pieces[["x", "y"]].to_numpy(), shoals))
    known = pieces if is_logged else track_pieces(shapely.linestrings(lines[::12]))
    return with_expected(allotted(pieces.assign(count=count), known, 60).assign(tributary="Creek"))


def hot_sites(units, rng):
    nothing = shapely.MultiPolygon()
    leads = hot_spot_leads(units, 100.0, SeasonalHotSpotSettings(simulations=199), rng)
    creek = Creek("Creek", WATER, LENGTH, 1.0, nothing, {}, 100.0, units, {HOT_SPOT: leads})
    return shapely.get_coordinates(priority_sites([creek], 3, "EPSG:26918").geometry)


def simulated(runs=100):
    rng = np.random.default_rng(0)
    everywhere = rng.random((20_000, 2)) * [LENGTH, WIDTH]
    surveys = {
        "Samples": samples,
        "Samples, gear unknown": lambda shoals, rng: samples(shoals, rng, ()),
        "Tracks": tracks,
        "Tracks, repeats unknown": lambda shoals, rng: tracks(shoals, rng, is_logged=False),
    }
    print("Even fish: any hot spot. Two shoals: any hot spot; fish at sites ÷ average water")
    for name, survey in surveys.items():
        false = np.mean([len(hot_sites(survey([], rng), rng)) > 0 for _ in range(runs)])
        ratios = []
        for _ in range(runs):
            shoals = rng.random((2, 2)) * [LENGTH, WIDTH]
            if len(xy := hot_sites(survey(shoals, rng), rng)):
                near = (np.linalg.norm(everywhere[:, None] - xy, axis=2) <= 100).any(axis=1)
                fish = density(everywhere, shoals)
                ratios.append(fish[near].mean() / fish.mean())
        found = f"{len(ratios) / runs:.0%} | {np.mean(ratios):.1f}"
        print(f"| {name} | {false:.0%} | {found} |", flush=True)


def held_out(sites, later, species, rng):
    """Samples near some sites; their catch ÷ the average; and ÷ that of the same gears."""
    expected = later.groupby("Gear")[species].transform("mean").to_numpy()
    near = later.dwithin(sites.union_all(), sites["radius_m"].iloc[0]).to_numpy()
    caught, expected = later[species].to_numpy()[near], expected[near]
    if not expected.sum():
        return "no samples"
    draws = rng.integers(0, near.sum(), (2000, near.sum()))
    low, high = np.quantile(caught[draws].sum(1) / expected[draws].sum(1), [0.025, 0.975])
    ratio, plain = caught.sum() / expected.sum(), caught.mean() / later[species].mean()
    return f"{near.sum()} | {plain:.1f} | {ratio:.1f} ({low:.1f}–{high:.1f})"


def tampa(folder, scratch):
    rows = pd.read_csv(folder / "catches.csv").merge(pd.read_csv(folder / "stations.csv"))
    keys = ["Reference", "yr", "Gear", "Latitude", "Longitude"]
    rows = rows.groupby(keys, as_index=False)[["Red Drum", "Common Snook"]].sum()
    points = gpd.GeoDataFrame(
        rows, geometry=gpd.points_from_xy(rows["Longitude"], rows["Latitude"], crs=4326)
    )
    files = {"water": "water.gpkg", "mouths": "mouth.gpkg", "sav": "seagrass.shp"}
    inputs = "".join(f"{role} = '{folder / name}'\n" for role, name in files.items())
    (scratch / "study.toml").write_text(
        f"format_version = 1\n[inputs]\n{inputs}sites = 'early.csv'\n"
        "[habitat]\nsensitivity = false\n[output]\nreport = false\ncell_size_m = 50\n"
    )
    is_early, rng = rows["yr"] <= rows["yr"].median(), np.random.default_rng(0)
    print(f"Chosen to {rows['yr'][is_early].max()}, judged to {rows['yr'].max()}")
    for species in ("Red Drum", "Common Snook"):
        early = rows.loc[is_early, ["Latitude", "Longitude", "Gear"]].assign(count=rows[species])
        early.assign(sample=rows["Reference"]).to_csv(scratch / "early.csv", index=False)
        results = habsuit.run_study(scratch / "study.toml", scratch / "out", jobs=1)
        sites = results.layers["priority_sites"]
        later = points[~is_early].to_crs(sites.crs)
        print(species, results.totals["priority"])
        for name, some in [
            ("top 5", sites[:5]),
            ("all", sites),
            *sites.groupby("basis", sort=False),
        ]:
            print(
                f"| {species} | {name} | {len(some)} | {held_out(some, later, species, rng)} |",
                flush=True,
            )


if __name__ == "__main__":
    warnings.simplefilter("ignore", habsuit.HabsuitWarning)
    if sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            tampa(Path(sys.argv[1]).resolve(), Path(scratch))
    else:
        simulated()
