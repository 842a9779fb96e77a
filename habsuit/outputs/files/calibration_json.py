"""Writing a calibration: JSON, with the summaries first and each coefficient's draws on a line."""

from __future__ import annotations

import re
from dataclasses import asdict
from pathlib import Path

from habsuit.capture.calibration import FORMAT, FORMAT_VERSION, FittedCalibration, with_columns
from habsuit.capture.terms import column_of, term_name
from habsuit.outputs.files.json_envelope import to_json

_NUMBERS = re.compile(r"\[\n[-+0-9.e,\s]+\]")  # text in JSON never holds a bare line break


def write_calibration(fitted: FittedCalibration, path: Path) -> None:
    posterior, covariates = fitted.posterior, fitted.posterior.covariates
    draws = {}
    for term, values in zip(posterior.terms, posterior.draws.T, strict=True):
        is_shared = (values == values[0]).all()
        by_species = dict(zip(posterior.species, values, strict=True))
        draws[term_name(term)] = values[0] if is_shared else by_species
    document = {
        "format": FORMAT,
        "format_version": FORMAT_VERSION,
        "simulated": fitted.simulated,
        "species": posterior.species,
        "warnings": fitted.warnings,
        "trial": fitted.trial,
        "settings": fitted.settings,
        "provenance": fitted.provenance,
        "lengths_mm": {name: asdict(span) for name, span in covariates.lengths_mm.items()},
        "conditions": {column_of(n): asdict(span) for n, span in covariates.conditions.items()},
        "seasons": with_columns(fitted.seasons),
        "models": fitted.models,
        "parameters": fitted.parameters,
        "model_parameters": fitted.model_parameters,
        "draws": draws,
    }
    text = _NUMBERS.sub(lambda found: "".join(found[0].split()), to_json(document))
    path.write_bytes(f"{text}\n".encode())
