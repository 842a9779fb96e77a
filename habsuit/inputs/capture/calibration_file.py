"""Reading a saved calibration."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from habsuit.capture.calibration import FORMAT, FORMAT_VERSION, FittedCalibration, Posterior
from habsuit.capture.covariates import Covariates, Span
from habsuit.capture.terms import parse, variable_of
from habsuit.errors import InputError, Notes, blame
from habsuit.inputs.source import Source
from habsuit.inputs.tables.text import decode

_FEWEST_DRAWS = 50
_REMEDY = "Use the file as `habsuit capture fit` wrote it."


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _Span(_Part):
    centre: float
    low: float
    high: float


class _Counts(_Part):
    fish: int
    radio_fish: int
    recaptures: int
    fixes: int
    seasons: int
    occasions: int
    subunits: int


class _Settings(_Part):
    capture_models: list[str]
    movement_models: list[str]
    outside_segments: int
    chains: int
    draws: int
    seed: int


class _Model(_Part):
    model: int
    capture: str
    movement: str
    dic: float
    delta_dic: float
    weight: float
    p_dic: float
    waic: float
    p_waic: float
    bayesian_p: float
    r_hat: float | None
    effective_draws: float | None
    divergences: int
    draws: int


class _Parameter(_Part):
    part: str
    term: str
    group: str
    mean: float
    sd: float
    low: float
    high: float


class _ModelParameter(_Parameter):
    model: int
    r_hat: float | None
    effective_draws: float | None


class _Season(_Part):
    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, float]
    season: str


class _File(_Part):
    simulated: bool
    species: list[str] = Field(min_length=1)
    warnings: list[str]
    trial: _Counts
    settings: _Settings
    provenance: dict[str, Any]
    lengths_mm: dict[str, _Span]
    conditions: dict[str, _Span]
    seasons: list[_Season] = Field(min_length=1)
    models: list[_Model] = Field(min_length=1)
    parameters: list[_Parameter] = Field(min_length=1)
    model_parameters: list[_ModelParameter] = Field(min_length=1)
    draws: dict[str, list[float] | dict[str, list[float]]] = Field(min_length=1)


def read_calibration(source: Source, notes: Notes) -> FittedCalibration:
    """A calibration. The warnings from its fitting are given again, as they still apply."""
    path = source.existing()
    with blame(path.name):
        try:
            content = json.loads(decode(path.read_bytes(), path.name, notes))
        except OSError as error:
            raise InputError(
                f"it cannot be opened ({error.strerror}).", code="cannot_open"
            ) from None
        except (ValueError, RecursionError):
            raise InputError(
                f"it is not a calibration, or is cut short. {_REMEDY}", code="damaged_file"
            ) from None
        file = _checked(content)
        fitted = FittedCalibration(
            posterior=_posterior(file),
            models=_table(file.models),
            parameters=_table(file.parameters),
            model_parameters=_table(file.model_parameters).set_index("model").reset_index(),
            seasons=_table(file.seasons).rename(columns=variable_of),
            trial=file.trial.model_dump(),
            settings=file.settings.model_dump(),
            provenance=file.provenance,
            warnings=tuple(file.warnings),
            simulated=file.simulated,
        )
    for warning in fitted.warnings:
        notes.warn(f"When {path.name} was fitted: {warning}", code="calibration_warning")
    return fitted


def _checked(content: Any) -> _File:
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise InputError(f"it is not a calibration. {_REMEDY}", code="wrong_file")
    version = content.get("format_version")
    if type(version) is not int or not 1 <= version <= FORMAT_VERSION:
        raise InputError(
            f"it has format_version {version}, and this habsuit reads up to {FORMAT_VERSION}. "
            "Install a newer habsuit.",
            code="newer_format",
        )
    try:
        return _File.model_validate(content)
    except ValidationError as error:
        place = ".".join(map(str, error.errors()[0]["loc"][:3]))
        raise InputError(f"it is damaged at {place}. {_REMEDY}", code="damaged_file") from None


def _posterior(file: _File) -> Posterior:
    columns = [
        [draws.get(name, []) if isinstance(draws, dict) else draws for name in file.species]
        for draws in file.draws.values()
    ]
    counts = {len(draws) for column in columns for draws in column}
    if len(counts) > 1 or min(counts) < _FEWEST_DRAWS:
        raise InputError(f"some of its draws are missing. {_REMEDY}", code="damaged_file")
    covariates = Covariates(
        {name: Span(**span.model_dump()) for name, span in file.lengths_mm.items()},
        {variable_of(name): Span(**span.model_dump()) for name, span in file.conditions.items()},
    )
    terms = tuple(parse(name).terms[-1] for name in file.draws)
    posterior = Posterior(tuple(file.species), terms, np.array(columns).T, covariates)
    known = {*covariates.conditions, *(["length"] if {*file.lengths_mm} == {*file.species} else [])}
    if unknown := [name for name in posterior.variables if name not in known]:
        raise InputError(
            f"it lacks the calibrated range of {unknown[0]}. {_REMEDY}", code="damaged_file"
        )
    return posterior


def _table(rows: Sequence[BaseModel]) -> pd.DataFrame:
    table = pd.DataFrame([row.model_dump() for row in rows])
    return table.astype({name: float for name in ("r_hat", "effective_draws") if name in table})
