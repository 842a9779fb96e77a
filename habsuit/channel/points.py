"""Which tributary a point is in, and where in its channel."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd
import shapely

from habsuit.channel.indices import Channel
from habsuit.channel.river import River
from habsuit.errors import Notes
from habsuit.units import Floats, Geometries
from habsuit.wording import counted, listed

_FAR_M = 10_000.0

MEASURES = (
    "upstream",
    "mid_channel",
    "distance_from_mouth_m",
    "distance_to_shore_m",
    "distance_to_centreline_m",
)


def place_points(
    points: pd.Series, river: River, snap_m: float, notes: Notes, *, label: str = "Points"
) -> pd.DataFrame:
    """Each point's ``tributary``, its ``x`` and ``y`` in the water, and how far it was moved.

    A point in no tributary keeps its row, with missing values. Notes name rows by the index.
    """
    shapes = np.asarray(points, dtype=object)
    waters = np.array([tributary.water for tributary in river.tributaries], dtype=object)
    shapely.prepare(waters)
    owner = np.full(len(shapes), -1)
    water, point = shapely.STRtree(shapes).query(waters, "intersects")
    owner[point[::-1]] = water[::-1]
    xy = np.stack([shapely.get_x(shapes), shapely.get_y(shapes)], axis=1)
    moved_m = np.where(owner >= 0, 0.0, np.nan)

    shapely.prepare(river.other_water)
    ashore = np.flatnonzero((owner < 0) & ~shapely.intersects(river.other_water, shapes))
    if snap_m and len(ashore):
        point, water = shapely.STRtree(waters).query_nearest(
            shapes[ashore], max_distance=snap_m, all_matches=False
        )
        moves = shapely.shortest_line(shapes[ashore[point]], waters[water])
        owner[ashore[point]], moved_m[ashore[point]] = water, shapely.length(moves)
        xy[ashore[point]] = shapely.get_coordinates(moves)[1::2]
    xy[owner < 0] = np.nan

    if (snapped := moved_m > 0).any():
        notes.info(
            f"{label}: moved {counted(int(snapped.sum()), 'point')} on land into the water, by up "
            f"to {np.nanmax(moved_m):.1f} m (rows {listed(points.index[snapped])}).",
            code="points_snapped",
        )
    if (lost := owner < 0).any():
        notes.warn(
            f"{label}: {int(lost.sum()):,} of {counted(len(lost), 'point')} lie in no tributary "
            f"and have no indices: {_where_lost(points[lost], river, waters, snap_m)}.",
            code="points_outside",
        )
    names = np.array([*(tributary.name for tributary in river.tributaries), None], dtype=object)
    columns = {"tributary": names[owner], "x": xy[:, 0], "y": xy[:, 1], "snapped_m": moved_m}
    return pd.DataFrame(columns, index=points.index)


def _where_lost(points: pd.Series, river: River, waters: Geometries, snap_m: float) -> str:
    shapes = np.asarray(points, dtype=object)
    nowhere = shapely.get_num_coordinates(shapes) == 0
    afloat = shapely.intersects(river.other_water, shapes)
    boxes = shapely.envelope([*waters, river.other_water])
    far = ~nowhere & ~shapely.dwithin(shapely.union_all(boxes), shapes, _FAR_M)
    places = {
        "in the main stem or other water": afloat,
        f"on land or unmapped water, over {snap_m:g} m from a tributary": ~nowhere & ~afloat & ~far,
        f"over {_FAR_M / 1000:g} km off the map, so check their coordinates and CRS": far,
        "with no position": nowhere,
    }
    return "; ".join(
        f"{int(rows.sum()):,} {place} (rows {listed(points.index[rows])})"
        for place, rows in places.items()
        if rows.any()
    )


def measure_points(placed: pd.DataFrame, channels: Iterable[Channel]) -> pd.DataFrame:
    """The channel indices of placed points, on their index."""
    xy = placed[["x", "y"]].to_numpy(float)
    columns: dict[str, Floats] = {name: np.full(len(placed), np.nan) for name in MEASURES}
    for channel in channels:
        rows = (placed["tributary"] == channel.tributary.name).to_numpy(bool, na_value=False)
        if rows.any():
            for name, values in channel.measure(xy[rows]).items():
                columns[name][rows] = values
    return pd.DataFrame(columns, index=placed.index)
