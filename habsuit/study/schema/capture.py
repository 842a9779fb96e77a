"""The [capture] section."""

from __future__ import annotations

from typing import Literal

from pydantic import Field

from habsuit.capture.settings import FitSettings
from habsuit.inputs.source import Source
from habsuit.settings import Settings


class _Files(Settings):
    calibration: Source | None = Field(default=None, examples=["calibration.json"])
    """A calibration saved by `habsuit capture fit`."""
    survey: Source | None = Field(default=None, examples=["survey.csv"])
    """Table of the catch to correct, one row a fish: species, length_mm, secchi_m and the like,
    with stream or area_ha. It gives the study a density."""
    species: str | None = Field(default=None, examples=["northern snakehead"])
    """The species that gives the density, if it is not the study's."""
    per: Literal["suitable", "water"] | None = Field(default=None, examples=["water"])
    """Whether the survey's area_ha is of "suitable" habitat or of all "water"."""
    conditions: dict[str, float] = Field(default={}, examples=[{"secchi_m": 0.8}])
    """Values for the whole survey, where its table has none."""
    subunits: Source | None = Field(default=None, examples=["subunits.csv"])
    """To fit a calibration in each run instead: table of subunit, segment, bank, wood_m3."""
    occasions: Source | None = Field(default=None, examples=["occasions.csv"])
    """Table of the trial's passes: season, occasion, secchi_m, conductivity_us_cm."""
    captures: Source | None = Field(default=None, examples=["trial_captures.csv"])
    """Table of the trial's captures: season, occasion, tag, subunit, species, length_mm, radio."""
    fixes: Source | None = Field(default=None, examples=["fixes.csv"])
    """Table of radio fixes: season, occasion, tag, status, from_segment, to_segment."""


class CaptureSettings(FitSettings, _Files):
    """Correct electrofishing catches for capture probability (Lyon et al. 2014)."""
