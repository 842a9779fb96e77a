"""Time and memory of whole runs, each in turn with a baseline.

python -m tests.benchmarks.speed BASELINE [delta tampa potomac scaling reports creeks]

BASELINE is a checkout of an earlier habsuit. Needs ../shared/data, and GRASS GIS for the Potomac.
Times are wall clock. Memory is the peak resident size of the largest process.
"""

import os
import shutil
import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import psutil
import shapely

from tests.shapes import reservoir

ROOT = Path(__file__).parents[2]
DATA = ROOT.parent / "shared" / "data"
POTOMAC = [DATA / "potomac/river.gpkg", "--mouths", DATA / "potomac/mouths.gpkg"]
DELTA = [DATA / "delta/hydro_delta_marsh.shp", "--mouths", DATA / "delta/mouth.geojson"]
RUNS = 3

TAMPA = """
format_version = 1
[inputs]
water = '{0}/water.gpkg'
mouths = '{0}/mouth.gpkg'
sav = '{0}/seagrass.shp'
[inputs.sites]
path = '{0}/catches.csv'
join = {{ path = '{0}/stations.csv', on = "Reference" }}
columns = {{ count = "Red Drum" }}
"""

# Per creek: the distance to shore, the cost from the mouth, a threshold and its area.
GRASS = """
set -e
v.in.ogr -o --q input="$1/tributaries.gpkg" output=creeks
while IFS='|' read -r name starts; do
  v.extract --q --o input=creeks where="name='$name'" output=creek
  g.region vector=creek res=2 grow=2 -a
  v.to.rast --q --o input=creek output=water use=val value=1
  r.grow.distance --q --o -n input=water distance=shore
  r.cost --q --o -k input=water start_coordinates="$starts" output=along memory=2000
  eval "$(r.univar -g along)"
  r.mapcalc --q --o "suitable = if(shore < 30 || along >= 0.85 * $max, 1, null())"
  r.univar -g suitable
done <"$2"
"""


def measure(command, code=ROOT):
    """Seconds and megabytes of a command, run beside a checkout and into a new folder."""
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryFile() as log:
        words = [str(word).replace("{out}", f"{out}/results") for word in command]
        setting = os.environ | {"PYTHONPATH": str(code)}
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(words, stdout=log, stderr=log, cwd=code, env=setting)
        while process.poll() is None:
            try:
                family = [process, *process.children(recursive=True)]
                peak = max(peak, *(one.memory_info().rss for one in family))
                process.wait(0.1)
            except (psutil.NoSuchProcess, psutil.TimeoutExpired):
                pass
        seconds = time.perf_counter() - started
        log.seek(0)
        if process.returncode:
            sys.exit(log.read().decode())
    return seconds, peak / 1e6


def alternate(title, runs):
    """Take each (command, checkout) in turn, and compare their medians with the first's."""
    found = {label: [] for label in runs}
    for _ in range(RUNS):
        for label, run in runs.items():
            found[label].append(measure(*run))
            print("  {}, {}: {:.1f} s, {:,.0f} MB".format(title, label, *found[label][-1]))
    medians = {label: np.median(values, axis=0) for label, values in found.items()}
    first_s, first_mb = next(iter(medians.values()))
    for label, (seconds, mb) in medians.items():
        print(
            f"{title}, {label}, median: {seconds:.1f} s ({seconds / first_s:.2f} times the first), "
            f"{mb:,.0f} MB ({mb / first_mb:.2f} times)"
        )


def habsuit(*arguments):
    return [sys.executable, "-m", "habsuit", *arguments, "--out", "{out}"]


def habitat(arguments):
    return habsuit("habitat", *arguments, "--no-report")


def delta(folder, baseline):
    alternate("Delta", {"now": [habitat(DELTA)], "baseline": [habitat(DELTA), baseline]})


def tampa(folder, baseline):
    (folder / "tampa.toml").write_text(TAMPA.format((DATA / "tampa").as_posix()))
    study = habsuit("run", folder / "tampa.toml")
    alternate("Tampa study", {"now": [study], "baseline": [study, baseline]})


def grass(folder):
    if not shutil.which("grass"):
        sys.exit("The Potomac's baseline needs GRASS GIS (Debian: grass-core).")
    creeks, mouths = (gpd.read_file(DATA / f"potomac/{n}.gpkg") for n in ("tributaries", "mouths"))
    with (folder / "names").open("w") as names:
        for name, creek, mouth in zip(
            creeks["name"], creeks.geometry, mouths.geometry, strict=True
        ):
            inside = (mouth.buffer(3).boundary & creek.buffer(-2)).segmentize(10)
            print(
                name,
                ",".join(map(str, shapely.get_coordinates(inside).ravel())),
                sep="|",
                file=names,
            )
    (folder / "baseline.sh").write_text(GRASS)
    script = ["bash", folder / "baseline.sh", DATA / "potomac", folder / "names"]
    return ["grass", "--tmp-location", "EPSG:26918", "--exec", *script]


def potomac(folder, baseline):
    plain = habitat(POTOMAC)
    alternate("Potomac", {"now": [plain], "baseline": [plain, baseline], "GRASS": [grass(folder)]})


def reports(folder, baseline):
    drawn = habsuit("habitat", *POTOMAC, "--density", 3)
    alternate("Potomac with reports", {"now": [drawn], "baseline": [drawn, baseline]})


def scaling(folder, baseline):
    """One simulated reservoir, and then one ten times as long with the same arms."""
    runs = {}
    for arms in (60, 600):
        water, mouth = reservoir(arms)
        for name, shape in (("water", water), ("mouth", mouth)):
            shape = shapely.transform(shape, lambda xy: xy + np.array([400_000, 4_000_000]))
            layer = gpd.GeoDataFrame({"name": ["Reservoir"]}, geometry=[shape], crs=26918)
            layer.to_file(folder / f"{name}{arms}.gpkg")
        layers = folder / f"water{arms}.gpkg", "--mouths", folder / f"mouth{arms}.gpkg"
        runs[f"{water.length / 1000:,.0f} km of shore"] = [habitat(layers)]
    alternate("Reservoir", runs)


def roughened(outline, mouth, rng):
    """Ten times the vertices, the new ones up to 20 cm off the bank so that none is redundant."""
    xy = shapely.get_coordinates(outline)
    share = np.arange(10)[:, None] / 10
    xy = (xy[:-1, None] * (1 - share) + xy[1:, None] * share).reshape(-1, 2)
    on_bank = ~shapely.dwithin(mouth, shapely.points(xy), 1)
    xy[on_bank] += rng.uniform(-0.2, 0.2, (on_bank.sum(), 2))
    return shapely.make_valid(shapely.Polygon(xy), method="structure")


def creeks(folder, baseline):
    """Ten times the creeks, and ten times the vertices."""
    river, outlines, mouths = (
        gpd.read_file(DATA / f"potomac/{name}.gpkg") for name in ("river", "tributaries", "mouths")
    )
    for name, layer in (("rivers", river), ("mouths", mouths)):
        copies = [
            layer.assign(name=layer["name"] + f" {n}", geometry=layer.translate(0, 120_000 * n))
            for n in range(10)
        ]
        pd.concat(copies, ignore_index=True).to_file(folder / f"{name}.gpkg")
    many = [folder / "rivers.gpkg", "--mouths", folder / "mouths.gpkg"]

    rng = np.random.default_rng(1)
    pairs = zip(outlines.geometry, mouths.geometry, strict=True)
    outlines.assign(geometry=[roughened(*one, rng) for one in pairs]).to_file(folder / "rough.gpkg")
    rough = [folder / "rough.gpkg", *POTOMAC[1:]]
    runs = {"22": POTOMAC, "220": many, "22 with ten times the vertices": rough}
    alternate("Creeks", {label: [habitat(layers)] for label, layers in runs.items()})


if __name__ == "__main__":
    sys.stdout.reconfigure(line_buffering=True)
    benchmarks = {one.__name__: one for one in (delta, tampa, potomac, scaling, reports, creeks)}
    for wanted in sys.argv[2:] or benchmarks:
        with tempfile.TemporaryDirectory() as scratch:
            benchmarks[wanted](Path(scratch), Path(sys.argv[1]).resolve())
