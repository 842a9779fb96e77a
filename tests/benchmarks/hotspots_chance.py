"""How often each test finds a hot spot, at 95% confidence, among simulated fish.

python -m tests.benchmarks.hotspots_chance [DATA_SETS]
"""

import sys

import numpy as np
import shapely

from habsuit import HotSpotSettings
from habsuit.occurrence.hotspots.finder import HotSpotFinder
from habsuit.occurrence.hotspots.gistar import confidence_bins, false_discovery_p

REACH = shapely.box(0, 0, 3000, 300)
_ALONG = np.linspace(0, 3000, 200)
WINDING = shapely.LineString(np.stack([_ALONG, 200 * np.sin(_ALONG / 150)], axis=1)).buffer(30)
SETTINGS = HotSpotSettings(test="calibrated", simulations=199)


def random_fish(rng, water, count):
    xy = rng.uniform(water.bounds[:2], water.bounds[2:], (20 * count, 2))
    return xy[shapely.contains_xy(water, *xy.T)][:count]


def rates(water, count, *, empty_cells, data_sets, shoal=0):
    """The share of data sets with a hot spot by the normal test, and by the calibrated one."""
    rng, found = np.random.default_rng([count, empty_cells, shoal]), []
    for _ in range(data_sets):
        xy = random_fish(rng, water, count)
        xy[:shoal] = rng.normal([1500, 150], 40, (shoal, 2))
        area = water if empty_cells else None
        cells = HotSpotFinder(SETTINGS, rng).of_captures(xy, np.ones(count), area).places
        z, p = (cells[name].to_numpy(float) for name in "zp")
        normal = confidence_bins(z, false_discovery_p(p))
        found.append([(normal >= 2).any(), (cells["bin"] >= 2).any()])
    return np.mean(found, axis=0)


def main(data_sets=1000):
    print(f"{data_sets} data sets a row; a rate of 5% is good to ±{43 / data_sets**0.5:.1f} points")
    print(f"{'':58} normal  calibrated")
    cases = [("3000 × 300 m reach", REACH, 100, 0), ("3000 × 300 m reach", REACH, 300, 0)]
    cases += [
        ("winding creek 60 m wide", WINDING, 300, 0),
        ("reach, 20 in a shoal", REACH, 300, 20),
    ]
    for name, water, count, shoal in cases:
        for empty in (False, True):
            both = rates(water, count, empty_cells=empty, data_sets=data_sets, shoal=shoal)
            case = f"{name}, {count} fish, empty cells {'kept' if empty else 'dropped'}"
            print(f"{case:58} {both[0]:6.1%} {both[1]:11.1%}", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
