"""A survey's inputs, read and checked."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from pyproj import Transformer

from habsuit.channel.points import MEASURES, place_points
from habsuit.errors import InputError, Notes, Problems, concerning
from habsuit.inputs.fish.catches import read_catches
from habsuit.inputs.fish.selection import Selection
from habsuit.inputs.fish.sites import extra_columns
from habsuit.inputs.maps.fieldwork import read_shoreline, read_soundings, read_tracks
from habsuit.inputs.maps.geography import Geography
from habsuit.inputs.source import Input, Layers, label
from habsuit.inputs.tables.catalogue import DEPTH
from habsuit.inputs.tables.columns import Column
from habsuit.names import loose
from habsuit.occurrence.field_data import FieldSurvey
from habsuit.occurrence.probit.predictors import Predictors
from habsuit.occurrence.seasons import season_of, usual_seasons
from habsuit.occurrence.settings import OccurrenceSettings
from habsuit.occurrence.surroundings import FOREST, WETLAND
from habsuit.wording import counted, listed

_MOST_CELLS = 3_000_000  # of the probability raster, in water
_USUAL_CELLS = 150_000
_OURS = {
    *MEASURES,
    *("x", "y", "geometry", "geom", "fid", "date", "tributary", "snapped_m", "row", "data"),
    *("season", "shoreline", "sav_rank", "near_sav", "upstream_in_reach", "surveyed", "depth_m"),
    *("distance_to_sav_m", "distance_to_sav_edge_m", "probability", "length_mm", "species"),
}


@dataclass(frozen=True)
class SurveyFiles:
    catches: Input
    recorded: bool  # whether the catches are samples with their zeros, and not captures
    tracks: Input | None
    shoreline: Layers | None
    soundings: Input | None
    has_sav: bool


def read_field_survey(
    files: SurveyFiles,
    target: Selection,
    geography: Geography,
    settings: OccurrenceSettings,
    snap_m: float,
    seed: int,
    notes: Notes,
) -> FieldSurvey:
    role: Literal["captures", "sites"] = "sites" if files.recorded else "captures"
    name, problems = label(files.catches, role), Problems()
    tracks = shores = soundings = cell_size_m = None
    with problems.gather(f"inputs.{role}"):
        extras = [DEPTH] * (files.soundings is None) + _own_columns(files, settings)
        points = read_catches(files.catches, role, target, extras, geography, notes)
    if files.tracks is not None and not files.recorded:
        with problems.gather("inputs.tracks"):
            tracks = read_tracks(files.tracks, geography, notes)
    if files.shoreline is not None:
        with problems.gather("inputs.shoreline"):
            types = {FOREST: settings.forest_types, WETLAND: settings.wetland_types}
            within_m = settings.shoreline_within_m
            shores = read_shoreline(files.shoreline, types, within_m, geography, notes)
    if files.soundings is not None:
        with problems.gather("inputs.soundings"):
            soundings = read_soundings(files.soundings, geography, notes)
    if settings.probability_raster and (files.recorded or files.tracks is not None):
        with problems.gather():
            cell_size_m = _cell_size_m(geography, settings.probability_cell_m)
    problems.raise_any()

    with concerning(f"inputs.{role}"):
        placed = place_points(points.geometry, geography.river, snap_m, notes, label=name)
    catches = pd.DataFrame(points.drop(columns="geometry"))
    catches = catches.assign(row=points.index.astype(str), **{c: placed[c].array for c in placed})
    catches = catches[catches["tributary"].notna()].reset_index(drop=True)
    seasons = _add_seasons(catches, geography, settings, name, notes)
    predictors = Predictors(files.has_sav, tuple(settings.covariates), tuple(settings.categories))
    return FieldSurvey(
        name,
        catches,
        files.recorded,
        tracks,
        shores,
        soundings,
        predictors,
        seasons,
        cell_size_m,
        settings,
        seed,
    )


def _own_columns(files: SurveyFiles, settings: OccurrenceSettings) -> list[Column]:
    """The predictors that must be read from the file, since habsuit does not measure them."""
    numbers = [name for name in MEASURES if name.endswith("_m")]
    numbers += ["distance_to_sav_m"] * files.has_sav + ["depth_m"] * (files.soundings is not None)
    kinds = ["tributary"] + ["shoreline"] * (files.shoreline is not None)
    kinds += ["season"] * files.recorded
    own = [
        column
        for column in extra_columns(settings.covariates, settings.categories)
        if column.name not in (kinds if column.kind == "text" else numbers)
    ]
    for column in own:
        if not files.recorded or (loose(column.name) in _OURS and column.kind != "depth_m"):
            reason = "is a name that habsuit uses" if files.recorded else "is unknown at absences"
            raise InputError(
                f"occurrence: the predictor {column.name!r} {reason}. With these inputs, habsuit "
                f"measures the covariates {listed(numbers)} and the categories {listed(kinds)}. "
                "Others must be columns of inputs.sites, with names of their own.",
                code="bad_predictor",
                about="occurrence.covariates",
            )
    return own


def _cell_size_m(geography: Geography, wanted_m: float | None) -> float:
    area_m2 = sum(tributary.water.area for tributary in geography.river.tributaries)
    if wanted_m is None:
        return 10.0 * float(np.ceil(np.sqrt(area_m2 / _USUAL_CELLS) / 10))
    if area_m2 / wanted_m**2 > _MOST_CELLS:
        raise InputError(
            f"occurrence.probability_cell_m is {wanted_m:g}, which needs over {_MOST_CELLS:,} "
            f"cells. Use {np.ceil(np.sqrt(area_m2 / _MOST_CELLS)):g} or more.",
            code="too_large",
            about="occurrence.probability_cell_m",
        )
    return wanted_m


def _add_seasons(
    catches: pd.DataFrame,
    geography: Geography,
    settings: OccurrenceSettings,
    name: str,
    notes: Notes,
) -> dict[str, list[int]] | None:
    """Give the catches a season: the file's own, unless the settings say otherwise."""
    if "date" not in catches or ("season" in catches and settings.seasons is None):
        if "season" not in catches:
            catches["season"] = pd.Categorical([None] * len(catches), categories=[])
            notes.warn(
                f"{name}: it has no column 'date' or 'season', so seasons are not compared.",
                code="no_seasons",
                about="occurrence.seasons",
            )
        return None
    centre = geography.river.tributaries[0].water.centroid
    to_degrees = Transformer.from_crs(geography.crs, 4326, always_xy=True)
    seasons = settings.seasons
    if seasons is None:
        seasons = usual_seasons(southern=to_degrees.transform(centre.x, centre.y)[1] < 0)
    catches["season"] = season_of(catches["date"], seasons)
    if seasons and len(rows := catches["row"][catches["season"].isna()]):
        notes.info(
            f"{name}: {counted(len(rows), 'site')} with no date, or in no season, count only where "
            f"all seasons are pooled (rows {listed(rows)}).",
            code="sites_in_no_season",
            about="occurrence.seasons",
        )
    return seasons
