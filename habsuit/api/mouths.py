"""Finding the mouths of tributaries."""

from __future__ import annotations

import geopandas as gpd
import pandas as pd

from habsuit.api.base import announce, call_notes, call_progress
from habsuit.channel.settings import ChannelSettings
from habsuit.inputs.maps.geography import Draft, draft_geography
from habsuit.inputs.maps.mouths import CLIPPED, DRAWN, FOUND
from habsuit.inputs.maps.water import Guides
from habsuit.inputs.source import AUTO, Layers, each_input
from habsuit.outputs.render.blocks import Table
from habsuit.planar import as_lines
from habsuit.units import hectares
from habsuit.wording import area, number

_COLUMNS = {
    "name": str,
    "water_ha": float,
    "width_m": float,
    "water_side": str,
    "placed_by": str,
    "map_edge": str,
}


def find_mouths(
    water: Layers,
    *,
    names: Layers | None = None,
    drawn: Layers | None = None,
    within: Layers | None = None,
    creek_lines: Layers | None = None,
    channel: ChannelSettings | None = None,
) -> gpd.GeoDataFrame:
    """Propose a mouth for each creek of a river, river round a bay, or arm of a reservoir.

    Parameters
    ----------
    water : path, GeoDataFrame or a list of them
        Polygons of water, or an NHD download.
    names : path, GeoDataFrame or a list of them, optional
        Named lines that run up the creeks, or named points in them. By default, names come from
        NHD's flowlines or the polygons, and the rest are numbered along the river.
    drawn : path, GeoDataFrame or a list of them, optional
        Mouths of your own, which are kept in place of any found for the same creeks.
    within : path, GeoDataFrame or a list of them, optional
        Polygons outside which water is left out, or points in the waters to use.
    creek_lines : path, GeoDataFrame or a list of them, optional
        Creeks that are mapped only as lines, optionally with ``width_m``. By default, NHD's.
    channel : ChannelSettings, optional
        ``min_tributary_ha`` (default 10) is the least size, and ``split_bays`` (default False)
        counts the creeks of a bay apart. ``water_names`` and ``water_at`` pick the water.

    Returns
    -------
    geopandas.GeoDataFrame
        A line for each mouth, in a metric CRS and fit to give as ``mouths``: its ``name``, the
        ``water_ha`` behind it, its ``width_m``, the ``water_side`` on which the tributary lies, and
        whether it was ``placed_by`` "habsuit" or the "user". ``map_edge`` is "yes" where the
        water runs off the map. The layer is empty if no mouth is found.

    References
    ----------
    The method is habsuit's own, and is set out in docs/finding-tributaries.md.

    Examples
    --------
    >>> from shapely import box
    >>> river, creek = box(500_000, 0, 508_000, 600), box(503_000, 600, 503_200, 2_600)
    >>> found = find_mouths(gpd.GeoDataFrame(geometry=[river, creek], crs=32618))
    >>> found[["name", "water_side"]].values.tolist(), round(found["water_ha"].sum())
    ([['Tributary 1', 'north']], 40)
    """
    notes, settings = call_notes(), channel or ChannelSettings()
    call_progress()("Finding the mouths", 0, 1)
    mouths = [AUTO, *([] if drawn is None else each_input(drawn))]
    guides = Guides(within, names, creek_lines)
    draft = draft_geography(water, mouths, None, None, settings, notes, guides)
    draft.problems.raise_any()
    notes.drop("mapped_whole")
    announce(notes)
    return _layer(draft)


def _layer(draft: Draft) -> gpd.GeoDataFrame:
    creeks = {one.name: one for one in (draft.river.tributaries if draft.river else ())}
    rows, lines = [], []
    for name, line in draft.mouths.items():
        creek = creeks.get(name)  # an open end has none
        lines.append(as_lines(line if line.length or creek is None else creek.mouth))
        rows.append(
            (
                name,
                round(hectares(creek.water), 2) if creek else None,
                round(lines[-1].length, 1),
                draft.placed.sides.get(name, ""),
                FOUND if name in draft.placed.found else DRAWN,
                CLIPPED if name in draft.placed.clipped else "",
            )
        )
    table = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
    single = [line.geoms[0] if len(line.geoms) == 1 else line for line in lines]
    return gpd.GeoDataFrame(table, geometry=single, crs=draft.crs)


def mouth_table(mouths: gpd.GeoDataFrame) -> Table:
    """What `find_mouths` found, for the terminal."""
    rows = [(one.name, area(one.water_ha), number(one.width_m, 0)) for one in mouths.itertuples()]
    return Table("", ("Tributary", "Water (ha)", "Mouth (m)"), rows)
