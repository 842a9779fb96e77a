"""The [markrecap] section."""

from __future__ import annotations

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, ConfigDict, Field

from habsuit.inputs.source import Source
from habsuit.markrecap.file_settings import CHatSetting
from habsuit.settings import Settings


def _one_or_more(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


class MarkrecapSettings(Settings):
    """Abundance and survival from the encounter histories of tagged fish."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    histories: Source | None = Field(default=None, examples=["histories.inp"])
    """A MARK .inp file, a table of ch and freq, or a log with a date and tag for each capture."""
    models: Annotated[tuple[str, ...], BeforeValidator(_one_or_more)] = Field(
        default=(), examples=[["M0", "Mt", "Mh", "Mth"]]
    )
    """Any of M0, Mt, Mb, Mh and Mth; or cjs; or robust or barker-robust, with -M0 for c = p."""
    model_file: Source | None = Field(default=None, examples=["models.toml"])
    """Instead of models: a file of your own, written as formulas."""
    secondaries: tuple[int, ...] | None = Field(default=None, examples=[[3, 3, 2]])
    """The occasions in each primary period of a robust design. A log gives its own."""
    intervals: tuple[float, ...] | None = Field(default=None, examples=[[1, 2]])
    """The times between primary periods, if not all 1. A log gives its own, in years."""
    heterogeneity: bool = False
    """Let catchability vary between fish, in the named models."""
    groups: tuple[str, ...] | None = Field(default=None, examples=[["male", "female"]])
    """The names of the frequency columns of an .inp file."""
    covariates: tuple[str, ...] | None = Field(default=None, examples=[["length"]])
    """The names of the covariate columns of an .inp file."""
    occasions: Source | None = Field(default=None, examples=["occasions.csv"])
    """For a log: a table of each occasion's start, end, period and effort. Otherwise each day
    with a capture is an occasion."""
    harvest: Source | None = Field(default=None, examples=["harvest.csv"])
    """For a log: a table of the date and tag of fish reported dead."""
    c_hat: CHatSetting | None = Field(default=None, examples=["median"])
    """Overdispersion: a number, or "median" to estimate it by simulation."""
    stream: str | None = Field(default=None, examples=["My Creek"])
    """The tributary sampled. N becomes a density per suitable hectare of it, and only its rows
    of a log are used."""
    area_ha: float | None = Field(default=None, gt=0, examples=[3017])
    """The area sampled, if it is not a tributary on the map. Needs per."""
    per: Literal["suitable", "water"] | None = Field(default=None, examples=["water"])
    """Whether area_ha is "suitable" habitat or all "water". The density is applied to the same
    kind of hectare in each tributary."""
    period: str | None = Field(default=None, examples=["2013"])
    """The period whose N gives the density. Otherwise it is the last in which N is sound."""
