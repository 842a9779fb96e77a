"""GeoPackages."""

from __future__ import annotations

import errno
import shutil
import tempfile
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from habsuit.outputs.files.locks import remove
from habsuit.paths import MISREAD

_OVERHEAD_BYTES = 1_000_000  # a GeoPackage's own tables, and SQLite's journal


def write_layers(layers: Mapping[Any, gpd.GeoDataFrame], path: Path) -> None:
    """Write GeoPackage 1.2, since older QGIS warns about later versions."""
    if not MISREAD.search(str(path)):
        return _write(layers, path)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as plain:
        _write(layers, Path(plain) / "layers.gpkg")
        shutil.copyfile(Path(plain) / "layers.gpkg", path)  # moved, it would stay owner-only
    return None


def read_own_layer(path: Path, name: str) -> gpd.GeoDataFrame:
    """A layer of a GeoPackage that habsuit wrote."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # in memory, the file has no extension
        is_misread = MISREAD.search(str(path)) and path.exists()
        return pyogrio.read_dataframe(path.read_bytes() if is_misread else path, layer=name)


def _write(layers: Mapping[str, gpd.GeoDataFrame], path: Path) -> None:
    remove(path)
    try:
        for number, (name, layer) in enumerate(layers.items()):
            pyogrio.write_dataframe(
                layer.reset_index(drop=True),
                path,
                layer=name,
                driver="GPKG",
                dataset_options=None if number else {"VERSION": "1.2"},
            )
            # GDAL only logs some failures to commit.
            if pyogrio.read_info(path, layer=name)["features"] != len(layer):
                raise DataLayerError("features are missing")
    except (DataLayerError, DataSourceError) as error:
        _try_to_fit(layers, path)
        raise OSError(errno.EIO, str(error).rpartition("failed: ")[2], path.name) from None


def _try_to_fit(layers: Mapping[str, gpd.GeoDataFrame], path: Path) -> None:
    """Write as much plainly, to raise the system's own error. GDAL's seldom names a full disk."""
    with path.open("ab") as file:
        file.write(bytes(_OVERHEAD_BYTES))
        for layer in layers.values():
            file.write(bytes(int(layer.to_wkb().memory_usage(deep=True).sum())))
