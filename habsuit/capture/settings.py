"""How a calibration is fitted."""

from __future__ import annotations

from typing import Any

from pydantic import Field, field_validator

from habsuit.capture.terms import parse
from habsuit.settings import Settings

# The top models of Lyon et al.'s Table 4 made one, with an interaction that all species share; and
# the movement model that all of theirs have.
PAPER_CAPTURE = (
    "species + species:length + species:length^2 + species:radio + wood + secchi + conductivity"
    " + length:wood"
)
PAPER_MOVEMENT = "species + species:length"


class FitSettings(Settings):
    """The models to fit, and how long to sample them."""

    capture_models: tuple[str, ...] = Field(
        default=(), examples=[["species + secchi", "species + species:length^2 + secchi"]]
    )
    """Formulas for capture probability, to be ranked and averaged. With none, a simpler form of
    the paper's."""
    movement_models: tuple[str, ...] = Field(default=(), examples=[[PAPER_MOVEMENT]])
    """Formulas for drift along the river. Each is fitted with every capture formula."""
    outside_segments: int = Field(default=4, ge=0, le=100)
    """How many segments beyond each end of the reach a fish may go. 0 is a reach closed by nets."""
    chains: int = Field(default=4, ge=1, le=32)
    """Independent runs of the sampler, whose agreement R-hat measures."""
    draws: int = Field(default=500, ge=50, le=100_000)
    """Draws in each chain. Up to four times as many are taken while R-hat is 1.01 or more."""

    @field_validator("capture_models", "movement_models", mode="before")
    @classmethod
    def _one_or_several(cls, value: Any) -> Any:
        return (value,) if isinstance(value, str) else value

    @field_validator("capture_models", "movement_models")
    @classmethod
    def _readable(cls, formulas: tuple[str, ...]) -> tuple[str, ...]:
        for formula in formulas:
            parse(formula)
        return formulas

    def variables(self) -> list[str]:
        """The covariates that the formulas name."""
        formulas = (*self.capture_models, *self.movement_models)
        return list(dict.fromkeys(name for text in formulas for name in parse(text).variables))
