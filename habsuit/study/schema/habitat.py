"""The [habitat] section."""

from __future__ import annotations

from typing import Literal

from pydantic import Field, field_validator, model_validator

from habsuit.habitat.criteria import THRESHOLDS, Criteria, overlay_name_problem
from habsuit.inputs.source import Sources
from habsuit.settings import Settings


class CustomCriterion(Settings):
    """A criterion from a raster or polygons of your own."""

    name: str
    source: Sources
    effect: Literal["add", "exclude"] = "add"
    at_least: float | None = None
    below: float | None = None
    column: str | None = None  # of polygons: the one that holds the value

    @model_validator(mode="after")
    def _some_range(self) -> CustomCriterion:
        if self.at_least is not None and self.below is not None and self.at_least >= self.below:
            raise ValueError("at_least should be less than below.")
        return self


class HabitatSettings(Criteria):
    """A place is suitable if it meets any criterion. The defaults are Love et al.'s (2015)."""

    custom: list[CustomCriterion] = Field(
        default=[],
        examples=[[{"name": "shallow", "source": "depth.tif", "below": 2.0, "effect": "add"}]],
    )
    """Criteria from your own rasters or polygons, whose effect is "add" or "exclude"."""
    sensitivity: bool = True
    """Also try each threshold lower and higher. Mapping then takes about twice as long."""

    @field_validator("custom")
    @classmethod
    def _usable_names(cls, custom: list[CustomCriterion]) -> list[CustomCriterion]:
        if problem := overlay_name_problem([(one.name, one.effect == "add") for one in custom]):
            raise ValueError(problem)
        return custom

    def criteria(self) -> Criteria:
        return Criteria.of(self.model_dump(include=set(THRESHOLDS.values())))
