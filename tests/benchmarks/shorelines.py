"""Mapping on the real shorelines in ../shared/data: does it ever fail, and what moves it?

python -m tests.benchmarks.shorelines windows [COUNT [FIRST]]   random windows, mouths, thresholds
python -m tests.benchmarks.shorelines thresholds                every nearshore threshold
python -m tests.benchmarks.shorelines outlines [WORD]           the outline's source, and the mouth
"""

import sys
import time
import traceback
from collections import Counter
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from rasterio import Affine, features

from habsuit.channel.indices import Channel
from habsuit.channel.river import cut_river
from habsuit.channel.settings import ChannelSettings
from habsuit.channel.tributary import Tributary
from habsuit.errors import InputError, Notes
from habsuit.habitat.criteria import Criteria
from habsuit.habitat.suitability import tributary_habitat
from habsuit.planar import buffered, difference, intersection, parts_of, union
from habsuit.units import hectares
from tests.windows import random_window, try_window

DATA = Path(__file__).parents[3] / "shared" / "data"
SHORES = {
    "Potomac": ("potomac/river.gpkg", None),
    "Tampa": ("tampa/water.gpkg", None),
    "Delta": ("delta/hydro_delta_marsh.shp", None),
    "Jordan Lake": ("nhd/jordan_lake_hr.zip!03_sub.gpkg", "NHDWaterbody"),
    "Yahara": ("nhd/yahara_v2.gpkg", "NHDWaterbody"),
}
NO_BEDS = shapely.MultiPolygon()


def shore(name):
    """The pieces of a shoreline's water over 5 ha, in metres."""
    file, layer = SHORES[name]
    found = gpd.read_file(DATA / file, layer=layer, columns=[])
    pieces = parts_of(found.to_crs(found.estimate_utm_crs()).force_2d().to_numpy(), 2)
    return union(pieces[shapely.area(pieces) > 50_000])


def potomac_creeks(water=None):
    lines = gpd.read_file(DATA / "potomac/mouths.gpkg")
    mouths = dict(zip(lines["name"], lines.geometry, strict=True))
    pieces = parts_of(shore("Potomac") if water is None else water, 2)
    return cut_river(pieces, [None] * len(pieces), mouths, ChannelSettings(), Notes()).tributaries


def windows(count=1000, first=0):
    waters, outcomes = [shore(name) for name in SHORES], Counter()
    for seed in range(first, first + count):
        try:
            outcome, faults = try_window(waters[seed % len(waters)], seed)
        except Exception:
            outcome, faults = "CRASH", [traceback.format_exc(limit=-4)]
        outcomes[outcome if outcome == "CRASH" or not faults else "INVALID"] += 1
        for fault in faults:
            print(f"seed {seed}: {fault}")
        if (seed + 1) % 100 == 0 or seed + 1 == first + count:
            print(f"{time.process_time():.0f} CPU s: {dict(outcomes)}")
    return outcomes["CRASH"] + outcomes["INVALID"]


def thresholds():
    """Each band must be valid, and no smaller than the last by more than 0.1% of the water."""
    tampa, rng, faults = shore("Tampa"), np.random.default_rng(0), 0
    bays = [
        Tributary(
            f"Tampa window {n}", random_window(tampa, rng, (1000, 1000)), shapely.LineString()
        )
        for n in range(1, 7)
    ]
    for tributary in [*bays, *potomac_creeks()]:
        channel, last_ha, before = Channel(tributary), 0.0, faults
        for below in np.arange(5, 96) / 100:
            found = tributary_habitat(channel, NO_BEDS, Criteria(nearshore_below=below))
            near = found.by_criterion["nearshore"]
            shrinks = hectares(near) < last_ha - 0.001 * hectares(found.water)
            if shrinks or not (near.is_valid and found.suitable.is_valid):
                faults += 1
                print(f"{tributary.name} at {below}: {last_ha:.2f} to {hectares(near):.2f} ha")
            last_ha = hectares(near)
        print(f"{time.process_time():.0f} CPU s: {tributary.name}, {faults - before} faults in 91")
    return faults


def suitable_ha(creek):
    if creek is None:
        return np.nan
    return hectares(tributary_habitat(Channel(creek), NO_BEDS, Criteria()).suitable)


def traced(creek, cell_m):
    """A creek as it would be traced from a raster, with its stairs smoothed; None if refused."""
    west, south, east, north = creek.water.bounds
    grid = Affine(cell_m, 0, west, 0, -cell_m, north)
    size = int((north - south) / cell_m) + 1, int((east - west) / cell_m) + 1
    wet = features.rasterize([creek.water], size, transform=grid, dtype=np.uint8)
    found = features.shapes(wet, wet > 0, transform=grid)
    pieces = parts_of(union([shapely.geometry.shape(one).simplify(cell_m) for one, _ in found]), 2)
    names, mouths = [creek.name] * len(pieces), {creek.name: creek.mouth}
    try:
        return cut_river(
            pieces, names, mouths, ChannelSettings(mouth_snap_m=60), Notes()
        ).tributaries[0]
    except InputError:
        return None


def moved_up(creek, distance_m):
    """A creek less its water within a distance of the mouth, and whatever that cuts off."""
    cut = buffered(creek.mouth, distance_m)
    water = max(parts_of(difference(creek.water, cut), 2), key=shapely.area)
    mouth = water.boundary & intersection(buffered(cut, 0.005), buffered(creek.water, 0.001))
    return Tributary(creek.name, water, mouth)


def outlines(only=""):
    river, creeks = shore("Potomac"), potomac_creeks()
    before = np.array([suitable_ha(creek) for creek in creeks])
    print("Change | creeks | median size | range | their total")
    changes = {
        **{f"simplified by {m} m": lambda m=m: potomac_creeks(river.simplify(m)) for m in (5, 20)},
        **{
            f"traced from {m} m cells": lambda m=m: [traced(c, m) for c in creeks] for m in (10, 30)
        },
        "banks 5 m farther out": lambda: potomac_creeks(buffered(river, 5, join_style="mitre")),
        **{f"mouth {m} m up": lambda m=m: [moved_up(c, m) for c in creeks] for m in (50, 200)},
    }
    for name, change in changes.items():
        if only not in name:
            continue
        after = np.array([suitable_ha(creek) for creek in change()])
        mapped = np.isfinite(after)
        moves = after[mapped] / before[mapped] - 1
        print(
            f"{name} | {len(moves)} | {np.median(abs(moves)):.1%} | {moves.min():+.1%} to "
            f"{moves.max():+.1%} | {after[mapped].sum() / before[mapped].sum() - 1:+.1%}"
        )
    return 0


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    run = {"windows": windows, "thresholds": thresholds, "outlines": outlines}[sys.argv[1]]
    sys.exit(1 if run(*(int(a) if a.isdigit() else a for a in sys.argv[2:])) else 0)
