"""Settings for finding where the fish are."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field, field_validator

from habsuit.occurrence.hotspots.settings import HotSpotSettings
from habsuit.occurrence.seasons import ALL
from habsuit.settings import Settings, documented

_Months = Annotated[list[Annotated[int, Field(ge=1, le=12)]], Field(min_length=1)]


class SeasonalHotSpotSettings(HotSpotSettings):
    """Hot spots, by tributary and season. Whatever is unset is chosen from the data."""

    through_water: bool = False
    """Measure between cells through water, so that fish across a spit are not neighbours."""
    empty_cells: bool = False
    """Count the surveyed cells that had no capture. The paper left them out."""
    confidence: Literal[90, 95, 99] = 95
    """Cells that are hot at this confidence (90, 95 or 99) form the clusters."""


@documented
class OccurrenceSettings(Settings):
    """Where the fish are, from inputs.captures with inputs.tracks, or from inputs.sites.

    Examples
    --------
    >>> OccurrenceSettings(absences_per_km=20, hot_spots={"test": "calibrated"}).hot_spots.test
    'calibrated'
    """

    use: Literal["auto", "captures", "sites", "none"] = "auto"
    """The input to analyse: "captures", "sites" or "none". "auto" takes sites if there are any."""
    seasons: dict[str, _Months] | None = Field(
        default=None, examples=[{"spring": [3, 4, 5], "summer": [6, 7, 8], "fall": [9, 10]}]
    )
    """The months of each season. Unset: four of three months, to suit the study's hemisphere."""
    site_radius_m: float = Field(default=5.0, ge=0.5, le=500)
    """A site is a disc of this radius."""
    near_sav_m: float = Field(default=5.0, ge=0, le=1000)
    """A capture this close to vegetation is in or near it, for the seasonal odds."""
    shoreline_within_m: float = Field(default=50.0, gt=0, le=10_000)
    """A site has the types of shoreline this close to it. With none, it is in open water."""
    forest_types: list[str] = ["forest", "forested", "wooded", "woods", "woodland"]  # noqa: RUF012
    """The values of inputs.shoreline's type that mean forest."""
    wetland_types: list[str] = ["wetland", "wetlands", "marsh", "swamp"]  # noqa: RUF012
    """The values that mean wetland."""
    sounding_within_m: float = Field(default=30.0, ge=0, le=10_000)
    """A site with no sounding in it takes the depth of the nearest one this close."""
    track_within_m: float = Field(default=30.0, ge=1, le=1000)
    """The water this close to the survey track was fished."""
    absences_per_km: float = Field(default=1.0, gt=0, le=200)
    """Absences drawn along the track. The paper drew 1; more give steadier models."""
    covariates: list[str] = Field(default=[], examples=[["depth_m"]])
    """More predictors: depth_m, distance_to_shore_m, or numeric columns of inputs.sites."""
    categories: list[str] = Field(default=[], examples=[["gear"]])
    """Predictors that are kinds and not amounts: shoreline, season, or columns of inputs.sites."""
    folds: int = Field(default=5, ge=2, le=20)
    """For validation, square blocks of the map are dealt into this many folds."""
    block_m: float | None = Field(default=None, ge=1, examples=[500.0])
    """The side of those blocks. Unset: the largest that gives each fold six."""
    probability_raster: bool = True
    """Map the model's predictions in every tributary."""
    probability_cell_m: float | None = Field(default=None, ge=0.5, le=10_000, examples=[10.0])
    """The cell size of that map. Unset: 10 m, or coarser for a large river."""
    hot_spots: SeasonalHotSpotSettings = SeasonalHotSpotSettings()
    """The settings of HotSpotSettings, with through_water, empty_cells and confidence."""

    @field_validator("seasons")
    @classmethod
    def _distinct(cls, seasons: dict[str, list[int]] | None) -> dict[str, list[int]] | None:
        months = [month for season in (seasons or {}).values() for month in season]
        if twice := sorted({month for month in months if months.count(month) > 1}):
            raise ValueError(f"month {twice[0]} is listed twice. Give each month one season.")
        if ALL in (seasons or {}):
            raise ValueError(f"{ALL!r} stands for all seasons together. Choose another name.")
        return seasons
