"""Everything a run found, in the form in which it is saved. Reports draw on nothing else."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from importlib import metadata
from typing import Any

import numpy as np
import pandas as pd

from habsuit._version import __version__
from habsuit.errors import Notes
from habsuit.outputs.files.json_envelope import envelope
from habsuit.result_names import Layers, Tables, Totals

FORMAT_VERSION = 1
_LIBRARIES = ("geopandas", "numpy", "pandas", "pyproj", "rasterio", "scipy", "shapely")


@dataclass
class Results:
    """Each step of a study adds its totals, tables and map layers under names of its own."""

    title: str = ""
    species: str = ""
    simulated: bool = False
    seed: int = 0
    crs: str = ""
    totals: Totals = field(default_factory=dict)
    tables: Tables = field(default_factory=dict)
    layers: Layers = field(default_factory=dict)
    settings: dict[str, Any] = field(default_factory=dict)
    inputs: dict[str, dict[str, str]] = field(default_factory=dict)
    notes: Notes = field(default_factory=Notes)
    versions: dict[str, str] = field(default_factory=dict)
    headline: list[str] = field(default_factory=list)  # the answer in words, for other programs
    date: str = ""  # the day of the run, as 2024-05-31
    images: dict[str, bytes] = field(default_factory=dict)  # GeoTIFFs, by their names in the folder

    def document(self, files: list[str]) -> dict[str, Any]:
        """The content of results.json."""
        content = {
            "title": self.title,
            "species": self.species,
            "simulated": self.simulated,
            "date": self.date,
            "headline": self.headline,
            "totals": self.totals,
            "notes": [asdict(note) for note in self.notes],
            "tables": self.tables,
            "settings": self.settings,
            "inputs": self.inputs,
            "crs": self.crs,
            "seed": self.seed,
            "versions": self.versions,
            "layers": list(self.layers),
            "column_types": {name: _column_types(table) for name, table in self.tables.items()},
        }
        content = envelope(content, self.notes, version=FORMAT_VERSION)
        return content | {"not_finite": dict(_not_finite(content, "")), "files": files}


def _column_types(table: pd.DataFrame) -> dict[str, str]:
    """What rows of JSON lose: the columns of an empty table, and which text is a date."""
    return {
        str(name): "date" if _holds_dates(column) else str(column.dtype)
        for name, column in table.items()
    }


def _holds_dates(column: pd.Series) -> bool:
    return column.dtype == object and pd.api.types.infer_dtype(column) == "date"


def _not_finite(value: Any, pointer: str) -> Iterator[tuple[str, str]]:
    """The JSON Pointer (RFC 6901) of each null that stands for a number, and which number.

    A table's missing numbers are not listed, since its column types tell of them.
    """
    if isinstance(value, pd.DataFrame):
        cells = np.argwhere(value.isin([math.inf, -math.inf]).to_numpy(dtype=bool))
        for row, at in cells:
            yield from _not_finite({value.columns[at]: value.iloc[row, at]}, f"{pointer}/{row}")
    elif isinstance(value, dict | list | tuple | np.ndarray):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            step = str(key).replace("~", "~0").replace("/", "~1")
            yield from _not_finite(item, f"{pointer}/{step}")
    elif isinstance(value, float | np.floating) and not math.isfinite(value):
        yield pointer, str(float(value))


def current_versions() -> dict[str, str]:
    return {"habsuit": __version__} | {name: metadata.version(name) for name in _LIBRARIES}
