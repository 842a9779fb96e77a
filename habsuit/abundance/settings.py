"""Settings for estimating abundance."""

from __future__ import annotations

from typing import Literal

from pydantic import Field, field_validator, model_validator

from habsuit.errors import InputError
from habsuit.settings import Settings


class Reference(Settings):
    """What is known of a reference creek besides its counts."""

    surveyed_share: float | None = Field(default=None, gt=0, le=1)
    """The survey covered only this share of the creek's length, from the mouth."""
    suitable_ha: float | None = Field(default=None, gt=0)
    """Suitable hectares of the surveyed reach, for a creek that is not on the map."""
    group: str | None = None
    """The group it speaks for, if it is not on the map."""

    @model_validator(mode="after")
    def _one_of(self) -> Reference:
        if self.surveyed_share is not None and self.suitable_ha is not None:
            raise ValueError("give surveyed_share or suitable_ha, not both.")
        return self


class GivenDensity(Settings):
    """A density from the literature, with its 95% interval."""

    source: str
    per_ha: float = Field(gt=0)
    low: float = Field(gt=0)
    high: float = Field(gt=0)
    per: Literal["suitable", "water"] = "suitable"
    group: str | None = None

    @model_validator(mode="after")
    def _in_order(self) -> GivenDensity:
        if not self.low <= self.per_ha <= self.high:
            raise ValueError("it needs low ≤ per_ha ≤ high.")
        return self


class AbundanceSettings(Settings):
    """From counts in reference creeks to fish in every tributary."""

    density_per_ha: float | None = Field(default=None, ge=0, examples=[3.0])
    """Fish per suitable hectare, if you have no mark-recapture counts of your own."""
    density_low: float | None = Field(default=None, gt=0, examples=[2.0])
    """The lower 95% limit of density_per_ha. With density_high, it gives the fish an interval."""
    density_high: float | None = Field(default=None, gt=0, examples=[5.0])
    """The upper 95% limit of density_per_ha."""
    densities: list[GivenDensity] = Field(
        default=[], examples=[[{"source": "A report", "per_ha": 3.0, "low": 2.0, "high": 5.0}]]
    )
    """Densities from the literature, each counting as a reference creek. Add per = "water" if
    one is per hectare of all water, and group = "its name" if there are groups."""
    estimator: Literal["open_population", "window"] = "open_population"
    """From captures: "open_population" uses every recapture and gives each year's fish; "window"
    pools only the recaptures within window_days, and assumes a steady population."""
    window_days: tuple[int, int] = (7, 14)
    """From captures: a survey this many days after tagging is its recapture survey."""
    chapman_form: Literal["paper", "textbook"] = "paper"
    """The "paper" form is (M+1)(C+1)/(R+1); "textbook" subtracts 1."""
    percentile: float = Field(default=90.0, ge=50, lt=100)
    """The percentile of a stream's estimates that gives its density. 50 is their mean."""
    round_density: bool = False
    """Round the density to whole fish per hectare, as the paper did (2.8 became 3)."""
    recapture_periods_only: bool = False
    """Set this if periods without a recapture were left out of the table."""
    pool_by_year: bool = False
    """Pool each year's periods apart, and take each stream's density from its latest year."""
    census_method: Literal["schnabel", "schnabel_chapman", "schumacher"] = "schnabel_chapman"
    """For inputs.census: "schnabel", "schnabel_chapman" or "schumacher"."""
    between_creek_cv: float = Field(default=0.5, ge=0, le=1.5)
    """How much creeks are expected to differ in density (SD over mean). 0 makes them all equal."""
    learn_cv: bool = True
    """Let the reference creeks revise between_creek_cv. If false it is taken as known."""
    within_creek_cv: float = Field(default=1.0, ge=0, le=3)
    """How much single hectares of one creek differ in density (SD over mean). It widens the
    interval of a creek that was surveyed in part."""
    use_catch_rates: bool = True
    """Let catch per hour inform the creeks that were fished but have no estimate of their own."""
    catchability_cv: float = Field(default=0.3, gt=0, le=1.5)
    """How much catch per hour is expected to differ between creeks of equal density (SD over
    mean). The reference creeks revise it."""
    groups: dict[str, list[str]] = Field(default={}, examples=[{"Brackish": ["A Creek", "B Run"]}])
    """Groups of tributaries, each taking its density from its own reference creeks."""
    removal_share: float = Field(default=0.7, gt=0, lt=1)
    """The share of the fish that a removal plan aims to take."""
    cleared_ha_per_hour: float | None = Field(default=None, gt=0, examples=[1.0])
    """For removal hours with no effort table: catch per hour ÷ fish per suitable hectare."""
    reference: dict[str, Reference] = Field(
        default={}, examples=[{"My Creek": {"surveyed_share": 0.37}}]
    )
    """Reference creeks surveyed in part (surveyed_share) or not on the map (suitable_ha)."""

    @field_validator("window_days")
    @classmethod
    def _a_window(cls, days: tuple[int, int]) -> tuple[int, int]:
        if not 1 <= days[0] <= days[1]:
            raise ValueError("give the fewest and the most days, as [7, 14].")
        return days

    def check_density(self) -> None:
        """Refuse an interval that lacks a limit or does not hold its density."""
        low, density, high = self.density_low, self.density_per_ha, self.density_high
        if (low or high) and not (low and density and high and low <= density <= high):
            raise InputError(
                "A density's interval needs density_low ≤ density_per_ha ≤ density_high. "
                "Give all three.",
                code="bad_setting",
                about="abundance.density_per_ha",
            )
