"""Results read back from the folder they were saved in."""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from pyogrio.errors import DataLayerError, DataSourceError

from habsuit.errors import InputError, Note, Notes
from habsuit.outputs.files.folder import MANIFEST
from habsuit.outputs.files.geopackage import read_own_layer
from habsuit.outputs.files.images import read_images
from habsuit.outputs.files.swap import is_mid_swap
from habsuit.outputs.results import FORMAT_VERSION, Results

_AS_SAVED = ("title", "species", "simulated", "seed", "crs", "totals", "settings", "inputs")
_AGAIN = "Run the study again to replace it."


def load_results(folder: Path) -> Results:
    """What the run that wrote a folder found. None of its inputs is needed."""
    document = read_manifest(folder)
    with _damage_explained(folder / MANIFEST):
        for pointer, number in document["not_finite"].items():
            _put(document, pointer, float(number))
        types, layers = document["column_types"], document["layers"]
        results = Results(
            **{key: document[key] for key in _AS_SAVED},
            tables={name: _table(rows, types[name]) for name, rows in document["tables"].items()},
            notes=Notes(Note(**note) for note in document["notes"]),
            headline=document.get("headline", []),  # the first release saved none
            date=document.get("date", ""),
            versions=document["versions"],
        )
    for name in layers:
        layer = _layer(folder / "habitat.gpkg", name)
        results.layers[name] = layer.drop(
            columns=["data"] if results.simulated else [], errors="ignore"
        )
    _check_together(results, folder)
    results.images = read_images(results, folder)
    return results


def was_interrupted(folder: Path) -> bool:
    """Whether a run was stopped while moving its files in. Writing there next finishes that."""
    return any(map(is_mid_swap, folder.glob(".*/staging*")))


def read_manifest(folder: Path) -> dict[str, Any]:
    """The content of results.json, if its format is one that this version knows."""
    manifest = folder / MANIFEST
    try:
        with _damage_explained(manifest):
            document = json.loads(manifest.read_text(encoding="utf-8"))
            is_newer = document["format_version"] > FORMAT_VERSION
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"{manifest.parent} is not a folder of results: there is no {MANIFEST} in it. Give "
            "the folder that a run wrote with --out.",
            code="not_results",
        ) from None
    except OSError as error:
        raise InputError(
            f"{manifest} cannot be read ({error.strerror}).", code="cannot_open"
        ) from None
    if is_newer:
        raise InputError(
            f"{manifest} has format_version {document['format_version']}, and this habsuit reads "
            f"up to {FORMAT_VERSION}. Install a newer habsuit.",
            code="newer_format",
        )
    return document


@contextmanager
def _damage_explained(manifest: Path) -> Iterator[None]:
    try:
        yield
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(
            f"{manifest} is damaged ({cause}). {_AGAIN}", code="damaged_file"
        ) from None


def _put(document: Any, pointer: str, value: float) -> None:
    *way, last = (step.replace("~1", "/").replace("~0", "~") for step in pointer.split("/")[1:])
    for step in way:
        document = document[int(step) if isinstance(document, list) else step]
    document[int(last) if isinstance(document, list) else last] = value


def _table(rows: list[dict[str, Any]], types: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: _column([row[name] for row in rows], kind) for name, kind in types.items()}
    )


def _column(values: list[Any], kind: str) -> pd.Series:
    cells = pd.Series(values, dtype=object)
    if kind == "date" or kind.startswith("datetime64"):
        times = pd.to_datetime(cells, format="ISO8601", utc="," in kind)  # "," comes before a zone
        return times.dt.date if kind == "date" else times.astype(kind)
    # Before pandas 3, "str" would turn a missing value into the word None.
    return cells.astype(kind).where(cells.notna()) if kind == "str" else cells.astype(kind)


def _layer(path: Path, name: str) -> pd.DataFrame:
    try:
        return read_own_layer(path, name)
    except (DataSourceError, DataLayerError):
        cause = f"its layer {name!r} cannot be read" if path.exists() else "it is missing"
        raise InputError(f"{path}: {cause}. {_AGAIN}", code="damaged_file") from None


def _check_together(results: Results, folder: Path) -> None:
    """Refuse a map that was edited since, or belongs to another run."""
    try:
        listed, mapped = results.tables["tributaries"], results.layers["tributaries"]
        is_same = list(listed["tributary"]) == list(mapped["tributary"]) and all(
            abs(listed["suitable_ha"] - mapped["suitable_ha"]) < 1e-6
        )
    except KeyError:
        is_same = False
    if not is_same:
        raise InputError(
            f"{folder}: the tributaries in habitat.gpkg are not those in {MANIFEST}, so one of "
            "them was edited or replaced. Run the study again.",
            code="damaged_file",
        )
