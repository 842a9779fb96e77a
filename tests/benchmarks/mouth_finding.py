"""How well mouths are found on the real shorelines of ../shared/data.

Run with: python -m tests.benchmarks.mouth_finding [WATER ...]
"""

import sys
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from shapely.affinity import rotate

import habsuit
from habsuit.channel.mouth_finding.finder import find_mouths
from habsuit.channel.settings import ChannelSettings
from habsuit.errors import Notes
from habsuit.inputs.maps.geography import read_geography
from habsuit.inputs.maps.water import Guides, read_water
from habsuit.planar import dissolve, repaired, shared_m2

DATA = Path(__file__).parents[3] / "shared/data"
WATERS = {
    "potomac": "potomac/river.gpkg",
    "tampa": "tampa/water.gpkg",
    "jordan": "nhd/jordan_lake_hr.zip",
    "yahara": "nhd/yahara_v2.gpkg",
    "delta": "delta/hydro_delta_marsh.shp",
}
SAME = 0.7  # intersection over union


def best_overlaps(wanted, found):
    """For each wanted polygon, its greatest intersection over union with a found one."""
    found = np.array(found, dtype=object)
    best = []
    for one in wanted:
        near = found[shapely.intersects(found, one)]
        shared = shared_m2(near, one)
        best.append((shared / (shapely.area(near) + one.area - shared)).max(initial=0))
    return np.array(best)


def creeks(water):
    return [mouth.water for mouth in find_mouths(water, ChannelSettings())]


def against_drawn_lines():
    start = time.process_time()
    lines = habsuit.find_mouths(DATA / WATERS["potomac"])
    seconds = time.process_time() - start
    drawn = gpd.read_file(DATA / "potomac/tributaries.gpkg")
    found = habsuit.tributaries(DATA / WATERS["potomac"], lines)
    overlaps = best_overlaps(drawn.geometry, found.geometry)
    missed = {name: round(o, 2) for name, o in zip(drawn["name"], overlaps.tolist(), strict=True)}
    print(
        f"Potomac: {(overlaps > SAME).sum()} of {len(drawn)} drawn creeks matched, median "
        f"{np.median(overlaps):.2f}, in {seconds:.1f} CPU s from file to lines. Missed:",
        {name: overlap for name, overlap in missed.items() if overlap <= SAME},
    )


def steadiness(name):
    water = read_water(DATA / WATERS[name], Guides(), ChannelSettings(), Notes()).outlines
    water = dissolve(water.geometry.to_numpy())
    start = time.process_time()
    found = creeks(water)
    print(f"{name}: {len(found)} tributaries in {time.process_time() - start:.1f} CPU s")
    middle = water.centroid
    turned = creeks(repaired(rotate(water, 37, middle)))
    for change, again in {
        "simplified by 5 m": creeks(repaired(water.simplify(5))),
        "turned by 37°": [repaired(rotate(one, -37, middle)) for one in turned],
    }.items():
        kept, new = best_overlaps(found, again), best_overlaps(again, found)
        lost, gained = (
            [round(one.area / 1e4, 1) for one, o in zip(*pair, strict=True) if o <= SAME]
            for pair in ((found, kept), (again, new))
        )
        print(f"  {change}: {(kept > SAME).sum()} the same; ha lost {lost}, gained {gained}")
    river = read_geography(
        DATA / WATERS[name], "auto", None, None, ChannelSettings(), Notes()
    ).river
    agree = best_overlaps(found, [one.water for one in river.tributaries]) > SAME
    print(f"  cut at the lines: {agree.sum()} the same, with any detached water added")


if __name__ == "__main__":
    against_drawn_lines()
    for name in sys.argv[1:] or WATERS:
        steadiness(name)
