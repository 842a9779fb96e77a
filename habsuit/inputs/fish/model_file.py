"""The models to fit: those that have names, or those of a model file."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from habsuit.errors import InputError, Notes, blame
from habsuit.inputs.fish.encounter_log import LogOptions
from habsuit.inputs.fish.encounters import read_encounters
from habsuit.inputs.source import Input, Source, label
from habsuit.inputs.toml import read_toml
from habsuit.markrecap.file_settings import FORMAT_VERSION, ModelFile
from habsuit.markrecap.model import PARAMETERS, Model, named_models
from habsuit.markrecap.model_set import Candidates, candidates


def read_candidates(
    histories: Input,
    models: Sequence[str] | Path,
    options: LogOptions,
    notes: Notes,
    heterogeneity: bool = False,
    **overrides: Any,
) -> Candidates:
    """Histories and models, checked against each other. ``overrides`` of None are not given."""
    given = {name: value for name, value in overrides.items() if value is not None}
    if isinstance(models, Path):
        if heterogeneity:
            raise InputError(
                f"{models.name}: heterogeneity is for named models. In the file, write "
                'sigma = "1".',
                code="setting_does_not_apply",
                about="markrecap.heterogeneity",
            )
        content = _content(models, notes)
        with blame(models.name):
            wanted = ModelFile.of(content | given)
    else:
        design, named = named_models(list(models), heterogeneity)
        wanted = ModelFile.of({"design": design, "models": named} | given)
    complete = wanted.complete_models()
    formulas = (getattr(model, name) for model in complete.values() for name in PARAMETERS)
    used = frozenset(w for one in formulas if one for w in re.findall(r"\w+", one.formula))
    found = read_encounters(histories, wanted, replace(options, formula_words=used), notes)
    with blame(label(histories, "histories")):
        if any(
            note.code == "marks_are_clips" and note.about != "inputs.captures" for note in notes
        ):
            _refuse_heterogeneity(complete)
        return candidates(found, complete, wanted.c_hat, wanted.c_hat_period)


def _refuse_heterogeneity(models: dict[str, Model]) -> None:
    if names := [name for name, model in models.items() if "sigma" in model.model_fields_set]:
        raise InputError(
            f"it has a recapture flag but no tags, and {names[0]!r} must know which fish is which. "
            "Use M0, Mt or Mb, or name the column of tags.",
            code="no_tags",
        )


def _content(path: Path, notes: Notes) -> dict[str, Any]:
    Source(path=path).existing()
    with blame(path.name):
        content = read_toml(path, notes)
    version = content.get("format_version", FORMAT_VERSION)
    if type(version) is not int or not 1 <= version <= FORMAT_VERSION:
        raise InputError(
            f"{path.name}: it has format_version {version!r}, and this habsuit reads "
            f"{FORMAT_VERSION}. Correct it, or install a newer habsuit.",
            code="newer_format",
            about="markrecap.model_file",
        )
    return content
