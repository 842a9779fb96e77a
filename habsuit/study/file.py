"""Reading a study file."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from habsuit.errors import InputError, Notes, blame
from habsuit.inputs.source import Source
from habsuit.inputs.toml import read_toml
from habsuit.settings import Settings
from habsuit.study.schema.study import FORMAT_VERSION, Study


def load_study(path: Path, notes: Notes) -> Study:
    """The study in a file, or in a folder's study.toml, with paths resolved from there."""
    path = study_file(path)
    with blame(path.name):
        content = read_toml(path, notes)
        _check_version(content.get("format_version"))
        study = Study.of(content)
    return _anchored(study, path.parent)


def study_file(path: Path) -> Path:
    if path.is_dir():
        path /= "study.toml"
    as_notepad_names_it = path.parent / f"{path.name}.txt"
    if not path.exists() and as_notepad_names_it.exists():
        return as_notepad_names_it
    return Source(path=path).existing()


def salvage_study(path: Path) -> Study | None:
    """The sound parts of a study that will not load, so that its files can still be checked."""
    try:
        path = study_file(path)
        content = read_toml(path, Notes())
        files = content.pop("inputs", None)
        files = files if isinstance(files, dict) else {}
        inputs = {role: files.get(role) for role in ("water", "mouths")}
        kept = {"format_version": FORMAT_VERSION, "inputs": inputs}
        study = Study.of(kept)
    except InputError:
        return None
    for role, file in files.items():
        with suppress(InputError):
            study = Study.of(kept | {"inputs": inputs | {role: file}})
            inputs[role] = file
    for name, value in content.items():
        with suppress(InputError):
            study = Study.of(kept | {name: value})
            kept[name] = value
    return _anchored(study, path.parent)


def _check_version(version: object) -> None:
    if type(version) is not int or version < 1:
        raise InputError(
            f"it needs a first line that reads: format_version = {FORMAT_VERSION}",
            code="no_format_version",
            about="format_version",
        )
    if version > FORMAT_VERSION:
        raise InputError(
            f"it has format_version {version}, and this habsuit reads up to {FORMAT_VERSION}. "
            "Install a newer habsuit.",
            code="newer_format",
            about="format_version",
        )


def _anchored(value: Any, folder: Path) -> Any:
    """Settings with every relative path in them taken from a folder, on any system."""
    if isinstance(value, Path):
        return folder / str(value).strip().replace("\\", "/")
    if isinstance(value, Settings):
        given = {name: _anchored(getattr(value, name), folder) for name in value.model_fields_set}
        return value.model_copy(update=given)
    if isinstance(value, list | tuple):
        return type(value)(_anchored(item, folder) for item in value)
    if isinstance(value, dict):
        return {key: _anchored(item, folder) for key, item in value.items()}
    return value
