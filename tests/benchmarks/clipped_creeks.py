"""Is the right side of a mouth taken in a clipped map? python -m tests.benchmarks.clipped_creeks

Give shorelines (potomac jordan wisconsin tampa delta) to run only those. Needs ../shared/data.

The Potomac's 22 creeks are those of its reference file. On other shores, seeded random lines are
drawn square to the bank, and kept where the whole map leaves no doubt which side is the creek.
Each creek is clipped out with a margin of 200, 500 and 1,000 m, in several shapes.
"""

import sys
from collections import Counter
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from shapely import affinity

from habsuit.channel.river import cut_river
from habsuit.channel.settings import ChannelSettings
from habsuit.errors import InputError, Notes
from habsuit.planar import as_area, dissolve, parts_of

DATA = Path(__file__).parents[3] / "shared" / "data"
MARGINS_M = (200, 500, 1000)
SHORES = {
    "jordan": ("nhd/jordan_lake_hr.zip!03_sub.gpkg", "NHDWaterbody", "FType = 390"),
    "wisconsin": ("nhd/yahara_v2.gpkg", "NHDWaterbody", "GNIS_NAME = 'Lake Wisconsin'"),
    "tampa": ("tampa/water.gpkg", None, None),
    "delta": ("delta/hydro_delta_marsh.shp", None, None),
}


def box(water, creek, margin_m, crs):
    return water & shapely.box(*creek.buffer(margin_m).bounds)


def turned_box(water, creek, margin_m, crs):
    centre = creek.centroid
    upright = affinity.rotate(creek.buffer(margin_m), 30, origin=centre).envelope
    return water & affinity.rotate(upright, -30, origin=centre)


def circle(water, creek, margin_m, crs):
    centre = shapely.minimum_bounding_circle(creek).centroid
    return water & centre.buffer(shapely.minimum_bounding_radius(creek) + margin_m)


def buffer(water, creek, margin_m, crs):
    return water & creek.buffer(margin_m, quad_segs=5)  # QGIS's default


def reprojected(water, creek, margin_m, crs):
    """A box in degrees, with vertices along its edges, rounded to six places as GeoJSON may be."""
    water = as_area(box(water, creek, 2 * margin_m + creek.length / 50, crs))  # for speed
    water, around = gpd.GeoSeries([water, creek.buffer(margin_m)], crs=crs).to_crs(4326)
    clipped = shapely.make_valid(water) & shapely.box(*around.bounds).segmentize(0.001)
    rounded = gpd.GeoSeries([shapely.set_precision(as_area(clipped), 1e-6)], crs=4326)
    return shapely.make_valid(rounded.to_crs(crs)[0])


def unclipped(water, creek, margin_m, crs):
    return water


def potomac():
    river, lines, creeks = (
        gpd.read_file(DATA / f"potomac/{name}.gpkg").set_index("name")
        for name in ("river", "mouths", "tributaries")
    )
    pairs = [(line, creeks.geometry[name]) for name, line in lines.geometry.items()]
    return river.geometry.iloc[0], river.crs, pairs


def other_shore(name, count=20, seed=2):
    file, layer, where = SHORES[name]
    path = f"zip://{DATA / file}" if "!" in file else DATA / file
    frame = gpd.read_file(path, layer=layer, where=where)
    frame = frame.to_crs(frame.estimate_utm_crs())
    water = dissolve(shapely.make_valid(shapely.force_2d(frame.geometry.to_numpy())))
    water = shapely.orient_polygons(max(parts_of(water, 2), key=shapely.area))
    ring, rng, pairs = shapely.get_coordinates(water.exterior), np.random.default_rng(seed), []
    outline, banks = water.boundary, shapely.linestrings(np.stack([ring[:-1], ring[1:]], axis=1))
    for at in rng.permutation(len(ring) - 1)[:1500]:
        start, step = ring[at : at + 2].mean(axis=0), ring[at + 1] - ring[at]
        inward = step[::-1] * [-1, 1] / np.hypot(*step)
        hits = shapely.LineString([start + 0.01 * inward, start + 1500 * inward]) & outline
        if hits.is_empty:
            continue
        end = shapely.get_coordinates(shapely.shortest_line(hits, shapely.Point(start)))[0]
        gaps = shapely.distance(banks, shapely.Point(end))
        first, last = sorted([at, gaps.argmin()])
        width_m = np.hypot(*(end - start))
        tips = [start, end] if first == at else [end, start]
        if gaps.min() > 0.01 or last - first < 3 or width_m < 20:
            continue
        creek = shapely.make_valid(shapely.Polygon([tips[0], *ring[first + 1 : last + 1], tips[1]]))
        is_creek = 3e4 < creek.area < 0.05 * water.area and creek.area > 1.5 * width_m**2
        if is_creek and not any(creek.intersects(other) for _, other in pairs):
            pairs.append((shapely.LineString([start - inward, end + inward]), creek & water))
        if len(pairs) == count:
            break
    return water, frame.crs, pairs


def verdict(water, line, creek):
    notes = Notes()
    try:
        river = cut_river(np.array([water]), [None], {"Creek": line}, ChannelSettings(), notes)
    except InputError:
        return "refused"
    is_right = (river.tributaries[0].water & creek).area > 0.5 * creek.area
    is_warned = any(note.code == "side_unclear" for note in notes)
    return f"{'right' if is_right else 'wrong'}{', warned' if is_warned else ''}"


def main(names):
    for name in names or ["potomac", *SHORES]:
        water, crs, pairs = potomac() if name == "potomac" else other_shore(name)
        clips = [box, turned_box, circle, buffer, reprojected]
        for clip in [*clips, unclipped] if name == "potomac" else clips:
            found = Counter(
                verdict(as_area(clip(water, creek, margin_m, crs)), line, creek)
                for line, creek in pairs
                for margin_m in (MARGINS_M[:1] if clip is unclipped else MARGINS_M)
            )
            print(f"{name:10}{clip.__name__:12}{dict(sorted(found.items()))}", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
