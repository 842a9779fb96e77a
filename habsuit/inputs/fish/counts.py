"""What the estimates of abundance read: a capture log by stream, and the effort behind it."""

from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd
import shapely

from habsuit.abundance.tally import is_of_clips, stand_in_tags
from habsuit.abundance.window_counts import CaptureLog
from habsuit.channel.points import place_points
from habsuit.crs import metric_crs
from habsuit.errors import InputError, Notes, blame
from habsuit.inputs.fish.capture_log import Log, each_fish, read_capture_log, read_harvest
from habsuit.inputs.fish.count_tables import read_census, read_effort_rows, read_removals
from habsuit.inputs.fish.life_checks import is_handled
from habsuit.inputs.fish.selection import Selection
from habsuit.inputs.maps.geography import Geography
from habsuit.inputs.maps.layers import reproject
from habsuit.inputs.maps.points import has_coordinates, is_table, open_points
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables import catalogue
from habsuit.inputs.tables.columns import take_columns
from habsuit.inputs.tables.reader import note_repeats, read_cells
from habsuit.names import find_name
from habsuit.wording import counted, listed

__all__ = ["as_mapped", "read_census", "read_effort", "read_harvest", "read_log", "read_removals"]

UNNAMED_STREAM = "Unnamed stream"
_ENCOUNTERS = ["fish", "date", "stream", "species", "length_mm", "event", "row"]


def read_log(
    given: Input,
    species: str,
    adult_length_mm: float,
    notes: Notes,
    geography: Geography | None = None,
    snap_m: float = 0,
    *,
    harvest: pd.DataFrame | None = None,
    species_must_select: bool = False,
) -> CaptureLog | None:
    """The dated captures, or None if they have no dates. With a map, positions can give streams.

    The tags of a ``harvest``, from ``read_harvest``, are matched with the log's fish.
    """
    name = label(given, "captures")
    cells = read_cells(given, "captures", notes, columns=catalogue.TABLES["captures"])
    with blame(name):
        is_placed = has_coordinates(cells) or (geography is not None and not is_table(given))
    locate = partial(_with_positions, given, cells, geography, snap_m, notes) if is_placed else None
    with blame(name):
        log = read_capture_log(
            cells,
            Selection(species, adult_length_mm, must_select=species_must_select),
            "histories",
            notes,
            harvest=harvest,
            streams=() if geography is None else None if is_placed else geography.names,
            locate=locate,
        )
        if "date" not in log.encounters:
            return None
        note_repeats(cells, name, notes)
        if adult_length_mm and "length_mm" not in log.encounters:
            notes.warn(
                "The captures have no lengths, so every fish was counted as an adult.",
                code="no_lengths",
                about="inputs.captures",
            )
        return _by_stream(log, geography, notes)


def _with_positions(
    given: Input,
    cells: pd.DataFrame,
    geography: Geography | None,
    snap_m: float,
    notes: Notes,
    rows: pd.DataFrame,
) -> pd.DataFrame:
    """The rows with ``x`` and ``y`` in metres, and with streams from the map if they have none."""
    name, at = label(given, "captures"), rows["at"].to_numpy()
    if "date" not in rows:
        return rows
    if geography and "stream" not in rows:
        points = _points(given, cells, geography, notes)
        placed = place_points(points, geography.river, snap_m, notes, label=name)
        rows = rows.assign(stream=placed["tributary"].to_numpy()[at])
        rows["is_off_the_map"] = rows["stream"].isna()
        xy = placed[["x", "y"]].to_numpy(float)
    else:
        xy = _spare_positions(given, cells, geography, notes)
    xy = np.where(rows[["has_own_position"]], xy[at], np.nan)
    return rows if np.isnan(xy).all() else rows.assign(x=xy[:, 0], y=xy[:, 1])


def _points(
    given: Input, cells: pd.DataFrame, geography: Geography | None, notes: Notes
) -> pd.Series:
    crs, map_crs = (geography.crs, geography.map_crs) if geography else (None, None)
    try:
        layer = open_points(given, "captures", notes, crs=crs, map_crs=map_crs, cells=cells)
    except InputError as error:  # the caller names the file
        prefix = f"{label(given, 'captures')}: "
        raise InputError(*(p.reworded(p.removeprefix(prefix)) for p in error.problems)) from None
    if not shapely.get_num_coordinates(layer.geometry.to_numpy()).any():
        return layer.geometry
    return reproject(
        layer.geometry.force_2d(), crs or metric_crs(layer.crs, tuple(layer.total_bounds))
    )


def _spare_positions(
    given: Input, cells: pd.DataFrame, geography: Geography | None, notes: Notes
) -> np.ndarray:
    """Positions that only show how fish move, so that a fault in them stops nothing."""
    name = label(given, "captures")
    try:
        try:
            points = _points(given, cells, geography, notes).to_numpy()
            return np.stack([shapely.get_x(points), shapely.get_y(points)], axis=1)
        except InputError as error:
            if not error.has("coordinates_without_crs"):
                raise
        notes.info(f"{name}: x and y have no CRS, and were taken as metres.", code="crs_assumed")
        return take_columns(cells, [catalogue.X, catalogue.Y]).to_numpy(float)
    except InputError as error:
        notes.info(f"{name}: the counts did without positions, as {error}", code="column_not_read")
        return np.full((len(cells), 2), np.nan)


def _by_stream(log: Log, geography: Geography | None, notes: Notes) -> CaptureLog:
    encounters, rows = each_fish(_without_strays(log.encounters, notes)), log.rows.table
    if "stream" not in rows:
        stream = _only_stream(geography)
        encounters, rows = encounters.assign(stream=stream), rows.assign(stream=stream)
    handled = is_handled(encounters)
    if (blank := handled & encounters["stream"].isna()).any() and "is_off_the_map" not in rows:
        raise InputError(
            f"{log.rows.headings['stream']!r} is empty in row {listed(encounters['row'][blank])}. "
            "Fill it in.",
            code="empty_cells",
        )
    # A report belongs to the stream in which its fish was last caught.
    last = encounters["stream"].where(handled).groupby(encounters["number"]).ffill()
    known = geography.names if geography else []
    encounters = encounters.assign(stream=encounters["stream"].where(handled, last))
    encounters = encounters.dropna(subset="stream")
    encounters["stream"] = as_mapped(encounters["stream"], known)
    surveys = log.surveys.assign(stream=rows["stream"]).dropna(subset="stream").drop_duplicates()
    surveys = surveys.assign(stream=as_mapped(surveys["stream"], known))[["stream", "date"]]
    extras = encounters.columns.intersection(["x", "y", "pass"])
    return CaptureLog(
        _adults(encounters[is_handled(encounters)], notes),
        surveys,
        encounters.reindex(columns=[*_ENCOUNTERS, *extras])
        .astype({"event": object})
        .reset_index(drop=True),
    )


def _without_strays(encounters: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    if len(strays := encounters[encounters["is_stray"]]):
        notes.warn(
            f"Ignored {counted(int(strays['count'].sum()), 'report')} of fish not among the adults "
            f"captured: {listed(strays['fish'].fillna('no tag').unique())}.",
            code="harvest_of_unknown_tag",
            about="inputs.harvest" if (strays["at"] < 0).any() else "inputs.captures",
        )
    return encounters[~encounters["is_stray"]]


def _only_stream(geography: Geography | None) -> str:
    if geography is None:
        return UNNAMED_STREAM
    if len(geography.names) > 1:
        raise InputError(
            "it has no column 'stream' and no positions, and the map has several tributaries. Add "
            'a column, or name it: columns = { stream = "its heading" }.',
            code="missing_column",
        )
    return geography.names[0]


def _adults(captures: pd.DataFrame, notes: Notes) -> pd.DataFrame:
    adults = captures.filter(["stream", "date", "length_mm"])
    adults = adults.assign(tag=captures["fish"], kept=captures["event"] == "killed")
    if is_of_clips(captures):
        adults = adults.assign(tag=stand_in_tags(captures).to_numpy(), is_clip=True)
        notes.warn(
            "The captures have a recapture flag and no tags, so every fish that was released was "
            "taken to be clipped, and to stay so and alive until the last survey.",
            code="marks_are_clips",
            about="inputs.captures",
        )
    return adults.set_axis(captures["row"].to_numpy())


def as_mapped(streams: pd.Series, known: list[str]) -> pd.Series:
    """Streams spelt as the map has them."""
    return streams.map({one: find_name(one, known) or one for one in streams.unique()})


def read_effort(
    given: Input, notes: Notes, geography: Geography | None = None, species: str = ""
) -> pd.DataFrame:
    """Hours, and the catch if it is given, summed by stream and date."""
    effort = read_effort_rows(given, notes, species)
    effort["stream"] = as_mapped(effort["stream"], geography.names if geography else [])
    effort["date"] = effort["date"].dt.normalize()
    summed = [column for column in ("hours", "catch") if column in effort]
    return effort.groupby(["stream", "date"], sort=False, as_index=False)[summed].sum()
