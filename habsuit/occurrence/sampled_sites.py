"""One tributary's sites: its catches, the absences drawn for them, and the water searched."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from habsuit.errors import Notes
from habsuit.occurrence.lattice import scatter
from habsuit.occurrence.site_measures import SiteMeasurer
from habsuit.occurrence.tracks import draw_absences, median_track
from habsuit.planar import TOUCH_M, as_lines, buffered, difference, intersection, lines_within
from habsuit.units import Geometry
from habsuit.wording import counted, listed

_POINTS_IN_AREA = 4000
_GPS_ERROR_M = 10.0
_SURVEY_M = 200.0  # less track, and no fish, is a boat passing the mouth


@dataclass(frozen=True)
class Sampled:
    sites: pd.DataFrame
    track: Geometry | None
    area: Geometry  # the water that was searched
    background: pd.DataFrame  # points spread evenly over that area
    borrowed_depths: int


def sample_tributary(measurer: SiteMeasurer, catches: pd.DataFrame, notes: Notes) -> Sampled | None:
    """None where the tributary was not surveyed."""
    survey, settings = measurer.survey, measurer.survey.settings
    sites, track, area = (
        catches.assign(present=catches["count"] > 0),
        _track(measurer),
        measurer.reach,
    )
    if catches.empty:
        if track is None or track.length < _SURVEY_M:
            return None
        notes.info(
            "It has a track but no captures, so it gives only absences.",
            measurer.name,
            code="track_without_captures",
            about="inputs.tracks",
        )
    if track is not None:
        area = intersection(measurer.reach, buffered(track, settings.track_within_m))
        sites = pd.concat([sites, _absences(measurer, track, catches, notes)])
    elif not survey.recorded:
        notes.warn(
            "It has captures but no track, so no absences: the probit models leave it out, and the "
            "criteria are scored as if all its water had been fished evenly.",
            measurer.name,
            code="captures_without_track",
            about="inputs.tracks",
        )
    xy = sites[["x", "y"]].to_numpy(float)
    sites = sites.reset_index(drop=True).drop(columns=["tributary", "x", "y"])
    sites = measurer.sites(xy).join(sites)

    shapely.prepare(area)
    sites["surveyed"] = shapely.dwithin(area, shapely.points(xy), _GPS_ERROR_M)
    if len(strays := sites["row"][~sites["surveyed"]]):
        say = notes.warn if len(strays) > 0.05 * len(catches) else notes.info
        where = "the surveyed reach" if track is None else "the water along the track"
        say(
            f"{survey.name}: {counted(len(strays), 'site')} outside {where} cannot be set against "
            f"the area that was fished, so do not score the criteria (rows {listed(strays)}).",
            measurer.name,
            code="sites_outside_survey",
        )
    borrowed = np.zeros(0, bool)
    if survey.soundings is not None:
        sites["depth_m"], borrowed = survey.soundings.around(
            xy, settings.site_radius_m, settings.sounding_within_m
        )
    background = measurer.position(
        scatter(area, _POINTS_IN_AREA, survey.rng("area", measurer.name))
    )
    return Sampled(sites, track, area, background, int(borrowed.sum()))


def _track(measurer: SiteMeasurer) -> Geometry | None:
    tracks = measurer.survey.tracks
    if tracks is None or not (inside := shapely.intersects(measurer.reach, tracks)).any():
        return None
    # A boat's fix may fall just ashore, but not beyond the mouth or the end of the reach.
    tributary = measurer.channel.tributary
    unfished = difference(measurer.water, buffered(measurer.reach, TOUCH_M))
    openings = as_lines([tributary.mouth, tributary.seams])
    beyond = difference(buffered(openings, _GPS_ERROR_M + 1), measurer.water)
    near = difference(
        difference(buffered(measurer.reach, _GPS_ERROR_M, quad_segs=2), unfished), beyond
    )
    track = median_track(tracks[inside], measurer.survey.settings.track_within_m)
    track = lines_within(track, near)
    return track if track.length > 1 and track.intersects(measurer.reach) else None


def _absences(
    measurer: SiteMeasurer, track: Geometry, catches: pd.DataFrame, notes: Notes
) -> pd.DataFrame:
    settings = measurer.survey.settings
    xy, missed = draw_absences(
        track,
        measurer.reach,
        catches[["x", "y"]].to_numpy(float),
        measurer.survey.rng("absences", measurer.name),
        per_km=settings.absences_per_km,
        within_m=settings.track_within_m,
        radius_m=settings.site_radius_m,
    )
    if missed:
        stretches = counted(missed, "stretch", "stretches")
        notes.info(
            f"No plot of water was free of captures in {stretches} of track.",
            measurer.name,
            code="no_room_for_absences",
            about="inputs.tracks",
        )
    return pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "count": 0, "present": False})
