"""The channel indices and vegetation at a user's points."""

from __future__ import annotations

from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd

from habsuit.channel.indices import Channel
from habsuit.channel.points import measure_points, place_points
from habsuit.channel.set_aside import note_set_aside
from habsuit.channel.settings import ChannelSettings
from habsuit.errors import Notes, blame
from habsuit.habitat.vegetation import cover
from habsuit.inputs.maps.geography import Geography
from habsuit.inputs.maps.layers import reproject
from habsuit.inputs.maps.points import open_points
from habsuit.inputs.source import Input, label
from habsuit.progress import Progress, silently
from habsuit.wording import counted, listed


def point_indices(
    given: Input,
    geography: Geography,
    has_sav: bool,
    settings: ChannelSettings,
    notes: Notes,
    progress: Progress = silently,
) -> gpd.GeoDataFrame:
    """The points as they came, in order, with their indices added."""
    name = label(given, "points")
    points = open_points(given, "points", notes, map_crs=geography.map_crs)
    with blame(name):
        located = reproject(points.geometry, geography.crs)
    placed = place_points(located, geography.river, settings.point_snap_m, notes, label=name)

    def channels() -> Iterator[Channel]:
        for done, tributary in enumerate(geography.river.tributaries):
            progress(f"Measuring {tributary.name}", done, len(geography.names))
            yield (channel := Channel(tributary))
            if (placed["tributary"] == tributary.name).any():
                note_set_aside(channel, notes)

    added = measure_points(placed, channels())
    added.insert(0, "tributary", placed["tributary"].to_numpy())
    wet = placed["tributary"].notna().to_numpy()
    with_mouth = [one.name for one in geography.river.tributaries if not one.mouth.is_empty]
    if detached := int(added["upstream"][added["tributary"].isin(with_mouth)].isna().sum()):
        notes.warn(
            f"{name}: {counted(detached, 'point')} in detached water got no upstream index.",
            code="points_in_detached_water",
        )
    vegetation = np.full((len(placed), 2), np.nan)
    if has_sav:
        vegetation[wet] = np.stack(cover(geography.beds, placed[["x", "y"]].to_numpy()[wet]), 1)
    added[["sav_cover", "distance_to_sav_m"]] = vegetation
    added["snapped_m"] = placed["snapped_m"].to_numpy()
    return _joined(points, added, name, notes)


def _joined(
    points: gpd.GeoDataFrame, added: pd.DataFrame, name: str, notes: Notes
) -> gpd.GeoDataFrame:
    """Both sets of columns. The user's own keep their values, under a new name if they clash."""
    renamed = {}
    for column in points.columns.intersection(added.columns):
        renamed[column] = f"{column}_input"
        while renamed[column] in points:
            renamed[column] += "_"
    if renamed:
        notes.info(
            f"{name}: its own columns were kept as {listed(renamed.values())}.",
            code="column_renamed",
        )
    return points.rename(columns=renamed).assign(**{c: added[c].to_numpy() for c in added})
