"""Settings for where to fish, and for what control would take."""

from __future__ import annotations

from typing import Literal

from pydantic import Field, model_validator

from habsuit.errors import InputError
from habsuit.settings import Settings


class PrioritySettings(Settings):
    """Where to fish first."""

    sites: int = Field(default=20, ge=0, le=500)
    """The most sites to list. 0 lists none."""
    radius_m: float | None = Field(default=None, ge=10, le=5000, examples=[100.0])
    """A site is the water this close to its position. Unset: 100 m, or more in large waters."""


class ControlSettings(Settings):
    """What control would take, and what a plan would do. It needs a number of fish."""

    aim: Literal["auto", "remove", "none"] = "auto"
    """Whether the reports speak of removal: "remove", or "none" for a fish that is to stay. "auto"
    does for northern snakehead, for an unnamed species, and if anything else here is set."""
    growth: float | None = Field(default=None, ge=0.1, le=5, examples=[1.3])
    """The factor by which the stock changes in a year: 1.3 is 30% more. Unset: from the tags, or
    else anything from 1.0 to 1.5."""
    growth_low: float | None = Field(default=None, ge=0.1, le=5, examples=[1.1])
    """The lower 95% limit of growth."""
    growth_high: float | None = Field(default=None, ge=0.1, le=5, examples=[1.5])
    """The upper 95% limit of growth."""
    years_to_halve: int = Field(default=5, ge=1, le=30)
    """The years in which to halve the stock, and over which to hold it level."""
    plan_fish_per_year: float | None = Field(default=None, gt=0, le=1e12, examples=[2000.0])
    """A plan to project, as fish removed a year. Give one plan at the most."""
    plan_hours_per_year: float | None = Field(default=None, gt=0, le=1e9, examples=[400.0])
    """A plan as boat-hours a year. It needs inputs.effort or abundance.cleared_ha_per_hour."""
    plan_share_per_year: float | None = Field(default=None, gt=0, le=1, examples=[0.4])
    """A plan as a year's removal ÷ the fish there at the start of that year."""
    compensation: float = Field(default=0.2, ge=0, le=1)
    """How much faster a stock thinned to almost nothing grows: 0.2 adds about 20% a year. Anything
    from none to twice this is allowed for."""
    catchability_sd: float | None = Field(default=None, ge=0, le=2, examples=[0.5])
    """How much fish differ in catchability, as the SD of its logarithm. Unset: from the tags, or
    else anything from 0.3 to 1."""
    natural_loss: float | None = Field(default=None, ge=0, lt=1, examples=[0.35])
    """The share of adults that die or leave in a year. Unset: from the tags, or else anything from
    0.2 to 0.5."""
    years_to_adult: int = Field(default=0, ge=0, le=10)
    """If only adults are removed, the age at which fish become adults. 0 supposes that the young
    are removed as readily as adults, and gives the least removal."""

    @model_validator(mode="after")
    def _consistent(self) -> ControlSettings:
        plans = [name for name, value in self if name.startswith("plan_") and value]
        if len(plans) > 1:
            raise ValueError(f"{' and '.join(plans)} each give a plan. Keep one.")
        return self

    def check_growth(self) -> None:
        """Not a validator, so that each setting is valid alone while a form is being filled in."""
        low, growth, high = self.growth_low, self.growth, self.growth_high
        if (low or high) and not (low and growth and high and low <= growth <= high):
            raise InputError(
                "The limits of growth need growth_low ≤ growth ≤ growth_high. Give all three.",
                code="bad_setting",
                about="control.growth",
            )
