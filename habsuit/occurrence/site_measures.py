"""Measuring places in one tributary."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd
import shapely

from habsuit.channel.reuse import channel_of
from habsuit.channel.tributary import Tributary
from habsuit.habitat.vegetation import NEAR_M, cover, vegetation_of
from habsuit.occurrence.field_data import FieldSurvey
from habsuit.occurrence.probit.predictors import sav_rank
from habsuit.occurrence.probit.surface import COVER_OF_RANK
from habsuit.occurrence.surroundings import shoreline_type
from habsuit.planar import segments_of
from habsuit.units import Floats, Geometries, Geometry

_ON_BANK_M = 0.1

# Gives what a function computes from some inputs, from an earlier run if there was one.
Remember: TypeAlias = Callable[[object, Callable[[], Floats]], Floats]


class SiteMeasurer:
    """A tributary's channel, vegetation and surveyed reach, each prepared once."""

    def __init__(
        self,
        tributary: Tributary,
        beds: Geometries,
        reach: Geometry | None,
        survey: FieldSurvey,
        remember: Remember | None = None,
    ) -> None:
        self.name, self.water, self.survey = tributary.name, tributary.water, survey
        self.reach = self.water if reach is None else reach
        self.channel, self._remember = channel_of(tributary), remember
        shapely.prepare([self.water, self.reach])
        self._beds = beds[shapely.dwithin(self.water, beds, NEAR_M)]

    @cached_property
    def vegetation(self) -> Geometry:
        vegetation = vegetation_of(tuple(self._beds))
        shapely.prepare(vegetation)
        return vegetation

    def position(self, xy: Floats) -> pd.DataFrame:
        """What the criteria need to know of some places."""
        places = pd.DataFrame({"tributary": self.name, "x": xy[:, 0], "y": xy[:, 1]})
        places = places.assign(**self.channel.measure(xy, self._across_m(xy, exact=True)))
        start_m, end_m = self._reach_m
        along = (places["distance_from_mouth_m"] - start_m) / (end_m - start_m)
        places["upstream_in_reach"] = along.clip(0, 1)
        if self.survey.predictors.sav:
            (at, _), distance_m = self._edges.query_nearest(
                shapely.points(xy), return_distance=True, all_matches=False
            )
            places["distance_to_sav_edge_m"] = pd.Series(distance_m, at, float)
        return places

    def sites(self, xy: Floats) -> pd.DataFrame:
        """Every attribute of sites but their depth."""
        settings, sites = self.survey.settings, self.position(xy)
        if self.survey.predictors.sav:
            share, distance_m = cover(np.array([self.vegetation]), xy, settings.site_radius_m)
            sites = sites.assign(sav_cover=share, distance_to_sav_m=distance_m)
            sites["sav_rank"] = sav_rank(sites["sav_cover"])
            sites["near_sav"] = distance_m <= settings.near_sav_m
        if self.survey.shores is not None:
            to_shore_m, within_m = sites["distance_to_shore_m"], settings.shoreline_within_m
            sites["shoreline"] = shoreline_type(xy, to_shore_m, self.survey.shores, within_m)
        return sites

    def roughly(self, xy: Floats) -> pd.DataFrame:
        """The model's own predictors, quickly. Of SAV cover, only the rank is right."""
        measured = self.channel.measure(xy, self._across_m(xy, exact=False))
        places = {name: measured[name] for name in ("upstream", "mid_channel")}
        if self.survey.predictors.sav:
            outline = self.vegetation.boundary
            shapely.prepare(outline)
            cut = shapely.dwithin(outline, shapely.points(xy), self.survey.settings.site_radius_m)
            inside = shapely.contains_xy(self.vegetation, *xy.T)
            places["sav_cover"] = np.where(cut, COVER_OF_RANK["partial"], inside)
        return pd.DataFrame(places)

    def _across_m(self, xy: Floats, *, exact: bool) -> Floats:
        """The distances to shore and centreline, which are slow enough to keep for a rerun."""

        def compute() -> Floats:
            return np.array(self.channel.across.distances_m(xy, exact=exact))

        inputs = self.channel.tributary, xy, exact
        return self._remember(inputs, compute) if self._remember else compute()

    @cached_property
    def _reach_m(self) -> tuple[float, float]:
        """The distances from the mouth between which the survey ran."""
        span = None if self.reach is self.water else self.channel.span_m(self.reach)
        return self.channel.index_span_m(span)

    @cached_property
    def _edges(self) -> shapely.STRtree:
        """Where vegetation meets open water: not the bank, nor land."""
        segments = segments_of(shapely.segmentize(self.vegetation.boundary, 10.0))
        segments = segments[shapely.contains_xy(self.water, *segments.mean(axis=1).T)]
        bank = shapely.multilinestrings(shapely.linestrings(self.channel.outline.shore))
        shapely.prepare(bank)
        ashore = shapely.dwithin(bank, shapely.points(segments.mean(axis=1)), _ON_BANK_M)
        return shapely.STRtree(shapely.linestrings(segments[~ashore]))
