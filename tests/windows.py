"""Random windows on a shoreline, with random mouths and thresholds, and what must hold of them."""

import numpy as np
import shapely

from habsuit.channel.river import cut_river
from habsuit.channel.settings import ChannelSettings
from habsuit.errors import InputError, Notes
from habsuit.habitat.criteria import Criteria
from habsuit.planar import intersection, parts_of
from habsuit.study.task import RasterWanted, Task, map_tributary


def random_window(water, rng, side_m=(150, 700)):
    """The water in a turned square round a random corner of the shore."""
    xy = shapely.get_coordinates(water)
    centre, radius = xy[rng.integers(len(xy))], rng.uniform(*side_m) / np.sqrt(2)
    turns = rng.uniform(0, np.pi) + np.arange(4) * np.pi / 2
    square = shapely.Polygon(centre + radius * np.stack([np.cos(turns), np.sin(turns)], axis=1))
    return intersection(shapely.clip_by_rect(water, *square.buffer(1).bounds), square)


def random_mouth(window, rng):
    """A line in any direction through the largest piece, overshooting or just short of a bank."""
    piece = max(parts_of(window, 2), key=shapely.area)
    through = shapely.get_coordinates(piece.point_on_surface())[0]
    turn = rng.uniform(0, np.pi)
    way = np.array([np.cos(turn), np.sin(turn)])
    line = shapely.LineString([through - 5000 * way, through + 5000 * way])
    wet = parts_of(line & piece, 1)
    ends = shapely.get_coordinates(wet[rng.integers(len(wet))])[[0, -1]]
    outward = (ends - ends[::-1]) / np.hypot(*(ends[1] - ends[0]))
    return shapely.LineString(ends + outward * rng.uniform(-2, 15, (2, 1)))


def faults_of(mapped):
    """Whatever is wrong with a mapped tributary."""
    rows = mapped.rows
    whole = rows["tributaries"][0]
    faults = [note["text"] for note in rows.get("notes", ()) if note["code"].endswith("_failed")]
    for name, found in rows.items():
        if not all(row["geometry"].is_valid for row in found if "geometry" in row):
            faults.append(f"invalid {name}")
    parts = [whole[f"{name}_ha"] for name in ("nearshore", "upstream", "sav_edge")]
    most = min(sum(parts), whole["water_ha"])
    if not (0 < max(parts) <= whole["suitable_ha"] + 1e-4 <= most + 2e-4):
        faults.append(f"hectares do not add up: {parts} and {whole['suitable_ha']}")
    if not 0 < whole["length_m"] < whole["geometry"].length:
        faults.append(f"a length of {whole['length_m']} m")
    return faults


def try_window(water, seed):
    """The outcome ("mapped", or the code of a refusal) and faults of one window. A crash raises."""
    rng = np.random.default_rng(seed)
    window = random_window(water, rng)
    mouths = {"Creek": random_mouth(window, rng)} if rng.random() < 0.9 else {}
    criteria = Criteria(
        nearshore_below=rng.uniform(0.05, 0.95), upstream_from=rng.uniform(0.05, 0.95)
    )
    settings = ChannelSettings(close_gaps_m=rng.choice([0, 0, 0, 20]), least_water_body_ha=0.05)
    corners = shapely.points(rng.choice(shapely.get_coordinates(window), 2))
    beds = shapely.buffer(corners, rng.uniform(5, 60, 2), quad_segs=3)
    pieces = parts_of(window, 2)
    try:
        river = cut_river(pieces, [None] * len(pieces), mouths, settings, Notes())
    except InputError as error:
        return error.problems[0].code, []
    is_full = rng.random() < 0.1
    raster = RasterWanted(5, "EPSG:26918", True) if is_full else None
    faults = []
    for tributary in river.tributaries:
        share = rng.uniform(0.2, 1) if is_full and mouths else None
        faults += faults_of(
            map_tributary(Task(tributary, beds, share, criteria, (), is_full, raster))
        )
    return "mapped", faults
