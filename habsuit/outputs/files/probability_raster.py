"""The probability raster."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from pyproj import CRS
from rasterio.windows import Window

from habsuit.habitat.grid import TILE, Grid

NO_DATA = -1.0
_BANDS = {"probability": "Probability of presence", "outside": "1 outside the surveyed range"}


def write_probability_raster(
    cells: pd.DataFrame, grid: Grid, crs: CRS, path: Path, tags: Mapping[str, str]
) -> None:
    """Write cells that each have a ``row``, a ``column`` and a value for both bands."""
    shape = {"width": grid.width, "height": grid.height, "count": len(_BANDS), "dtype": "float32"}
    place = {"crs": crs.to_wkt(), "transform": grid.transform, "nodata": NO_DATA}
    tiles = {"tiled": True, "blockxsize": TILE, "blockysize": TILE, "sparse_ok": True}
    with rasterio.open(path, "w", "GTiff", compress="deflate", **shape, **place, **tiles) as raster:
        raster.descriptions = tuple(_BANDS.values())
        raster.update_tags(**tags)
        corners = [cells[name] // TILE * TILE for name in ("row", "column")]
        for (top, left), tile in cells.groupby(corners):
            height, width = min(TILE, grid.height - top), min(TILE, grid.width - left)
            values = np.full((len(_BANDS), height, width), NO_DATA, np.float32)
            at = tile["row"].to_numpy() - top, tile["column"].to_numpy() - left
            values[:, at[0], at[1]] = tile[list(_BANDS)].to_numpy(np.float32).T
            raster.write(values, window=Window(left, top, width, height))
