"""The whole occurrence analysis, from a checked survey to tables and layers."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from habsuit.channel.river import River
from habsuit.errors import Notes
from habsuit.habitat.criteria import Criteria
from habsuit.occurrence.criteria_scores import add_scores
from habsuit.occurrence.field_data import FieldSurvey
from habsuit.occurrence.findings import Findings
from habsuit.occurrence.hotspots.by_season import HotSpotRows
from habsuit.occurrence.hotspots.settings import CHANCE_CAUTION
from habsuit.occurrence.probability_grid import ProbabilityGrid
from habsuit.occurrence.probit.survey_models import add_models
from habsuit.occurrence.probit.validation import block_folds, block_side_m
from habsuit.occurrence.sampled_sites import Sampled, sample_tributary
from habsuit.occurrence.site_measures import Remember, SiteMeasurer
from habsuit.occurrence.site_summary import sav_odds, site_summary
from habsuit.progress import Progress
from habsuit.result_names import Layers
from habsuit.units import Geometries, Ints, hectares

_FEW_ABSENCES = 50


def find_occurrence(
    survey: FieldSurvey,
    river: River,
    beds: Geometries,
    habitat: Layers,
    criteria: Criteria,
    notes: Notes,
    progress: Progress,
    remember: Remember | None = None,
) -> Findings | None:
    """Analyse a survey against the layers of the habitat step. None if it caught no fish there."""
    mapped, crs = set(habitat["tributaries"]["tributary"]), habitat["tributaries"].crs
    if not survey.catches["count"][survey.catches["tributary"].isin(mapped)].any():
        notes.warn(
            f"{survey.name}: no fish that counts lies in a tributary, so none was analysed.",
            code="no_fish_in_tributaries",
        )
        return None
    reaches = (
        dict(habitat["reaches"][["tributary", "geometry"]].values) if "reaches" in habitat else {}
    )
    found, hot, sampled = Findings(survey), HotSpotRows(), {}
    for done, tributary in enumerate(river.tributaries):
        name = tributary.name
        catches = survey.catches[survey.catches["tributary"] == name]
        if name not in mapped:
            continue
        progress(f"Finding the fish in {name}", done, len(river.tributaries))
        measurer = SiteMeasurer(tributary, beds, reaches.get(name), survey, remember)
        if one := sample_tributary(measurer, catches, notes):
            sampled[name], found.fished[name] = one, one.area
            hot.add(measurer, one, notes)
        if survey.cell_size_m:
            found.cells[name] = ProbabilityGrid.of(measurer, survey.cell_size_m)

    progress("Fitting and testing the models", 0, 1)
    sites = pd.concat([one.sites for one in sampled.values()], ignore_index=True)
    sites["season"] = sites["season"].astype(survey.catches["season"].dtype)
    background = pd.concat([one.background for one in sampled.values()], ignore_index=True)
    _describe(found, survey, sites, sampled, notes)
    _add_hot_spots(found, survey, hot, crs, notes)
    folds = _folds(found, survey, sites, background)
    add_models(found, survey, sites, folds[: len(sites)], notes)
    add_scores(found, survey, sites, background, folds, habitat, criteria, notes)
    _add_layers(found, sites, sampled, crs)
    return found


def _describe(
    found: Findings,
    survey: FieldSurvey,
    sites: pd.DataFrame,
    sampled: dict[str, Sampled],
    notes: Notes,
) -> None:
    found.tables["site_summary"] = site_summary(sites)
    if survey.predictors.sav:
        found.tables["sav_odds"] = sav_odds(sites)
    tracks = [one.track for one in sampled.values() if one.track is not None]
    found.totals |= {
        "absences_from": "zeros" if survey.recorded else "tracks" if tracks else None,
        "captures": int(sites["count"].sum()),
        "presences": int(sites["present"].sum()),
        "absences": int((~sites["present"]).sum()),
        "track_m": sum(track.length for track in tracks),
        "surveyed_ha": sum(hectares(one.area) for one in sampled.values()),
        "seasons": survey.seasons,
    }
    if survey.soundings is not None:
        borrowed = sum(one.borrowed_depths for one in sampled.values())
        notes.info(
            f"Of {len(sites):,} sites, {borrowed:,} hold no sounding and took the depth of the "
            f"nearest, and {int(sites['depth_m'].isna().sum()):,} have none within "
            f"{survey.settings.sounding_within_m:g} m.",
            code="depths_borrowed",
            about="inputs.soundings",
        )
    if tracks and found.totals["absences"] < _FEW_ABSENCES:
        notes.warn(
            f"Only {found.totals['absences']} absences were drawn, so the probit models depend on "
            "the luck of the draw. Raise absences_per_km under [occurrence].",
            code="few_absences",
            about="occurrence.absences_per_km",
        )


def _add_hot_spots(
    found: Findings, survey: FieldSurvey, hot: HotSpotRows, crs: CRS, notes: Notes
) -> None:
    found.tables["hot_spot_summary"] = pd.DataFrame(hot.summary)
    if hot.cells:
        cells = pd.concat(hot.cells, ignore_index=True)
        found.layers["hot_spots"] = gpd.GeoDataFrame(cells, crs=crs)
    if hot.clusters:
        found.layers["hot_spot_clusters"] = gpd.GeoDataFrame(hot.clusters, crs=crs)
        if survey.settings.hot_spots.test == "normal":
            notes.info(
                f'{CHANCE_CAUTION}: set test = "calibrated" under [occurrence.hot_spots].',
                code="normal_test_too_bold",
                about="occurrence.hot_spots.test",
            )


def _folds(
    found: Findings, survey: FieldSurvey, sites: pd.DataFrame, background: pd.DataFrame
) -> Ints:
    """The fold of each site, and then of each point spread over the area."""
    settings, xy = survey.settings, sites[["x", "y"]].to_numpy(float)
    side_m = found.totals["block_m"] = settings.block_m or block_side_m(xy, settings.folds)
    present, neither = sites["present"].to_numpy(bool), np.zeros(len(background), bool)
    return 1 + block_folds(
        np.concatenate([xy, background[["x", "y"]].to_numpy(float)]),
        np.append(present, neither),
        np.append(~present, neither),
        side_m,
        settings.folds,
        survey.rng("folds"),
    )


def _add_layers(
    found: Findings, sites: pd.DataFrame, sampled: dict[str, Sampled], crs: CRS
) -> None:
    first = ["tributary", "present", "count", "season"]
    table = sites[[*first, *sites.columns.drop([*first, "x", "y"])]].astype({"season": object})
    points = shapely.points(sites[["x", "y"]].to_numpy(float))
    found.layers["sites"] = gpd.GeoDataFrame(table, geometry=points, crs=crs)
    tracks = [
        {"tributary": name, "length_m": one.track.length, "geometry": one.track}
        for name, one in sampled.items()
        if one.track is not None
    ]
    if tracks:
        found.layers["tracks"] = gpd.GeoDataFrame(tracks, crs=crs)
