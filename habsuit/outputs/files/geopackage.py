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

from habsuit.paths import MISREAD


def write_layers(layers: Mapping[Any, gpd.GeoDataFrame], path: Path) -> None:
    """Write GeoPackage 1.2, since older QGIS warns about later versions."""
    if not MISREAD.search(str(path)):
        return _write(layers, path)
    with tempfile.TemporaryDirectory() as plain:
        _write(layers, Path(plain) / "layers.gpkg")
        shutil.move(Path(plain) / "layers.gpkg", path)
    return None


def read_own_layer(path: Path, name: str) -> gpd.GeoDataFrame:
    """A layer of a GeoPackage that habsuit wrote."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # in memory, the file has no extension
        is_misread = MISREAD.search(str(path)) and path.exists()
        return pyogrio.read_dataframe(path.read_bytes() if is_misread else path, layer=name)


def _write(layers: Mapping[str, gpd.GeoDataFrame], path: Path) -> None:
    try:
        for name, layer in layers.items():
            pyogrio.write_dataframe(
                layer.reset_index(drop=True),
                path,
                layer=name,
                driver="GPKG",
                dataset_options=None if path.exists() else {"VERSION": "1.2"},
            )
            # GDAL only logs some failures to commit.
            if pyogrio.read_info(path, layer=name)["features"] != len(layer):
                raise DataLayerError("features are missing; is the disk full?")
    except (DataLayerError, DataSourceError) as error:
        raise OSError(errno.EIO, str(error).rpartition("failed: ")[2], path.name) from None
