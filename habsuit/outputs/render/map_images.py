"""Saved rasters, cut to fit a map."""

from __future__ import annotations

import base64
import io
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import rasterio
from numpy.typing import NDArray
from rasterio.enums import Resampling
from rasterio.transform import from_bounds
from rasterio.warp import reproject

from habsuit.outputs.render.map_frame import WIDTH, Frame

_PIXELS_A_DOT = 2
_LETTERS_A_LINE = 100  # of the credit, which leaves room for the scale bar
_PALING = 0.3  # of the backdrop towards white, so that habitat and names stand out on it


@dataclass(frozen=True)
class Backdrop:
    """An image that fills a frame."""

    geotiff: bytes
    frame: Frame

    @property
    def credit(self) -> str:
        with rasterio.MemoryFile(self.geotiff) as file, file.open() as image:
            return textwrap.fill(image.tags().get("credit", ""), _LETTERS_A_LINE)

    def pixels(self) -> NDArray[np.uint8]:
        """Rows, columns and colours."""
        colours = _blank(self.frame, 3, 255, np.uint8)
        _lay(self.geotiff, colours, self.frame, Resampling.bilinear)
        return np.moveaxis(255 - (255 - colours) * (1 - _PALING), 0, 2).round().astype(np.uint8)

    def data_url(self) -> str:
        from matplotlib.image import imsave

        imsave(file := io.BytesIO(), self.pixels(), format="jpeg", pil_kwargs={"quality": 75})
        return f"data:image/jpeg;base64,{base64.b64encode(file.getvalue()).decode()}"


def probability_cells(geotiffs: Iterable[bytes], frame: Frame) -> NDArray[np.float32]:
    """The two bands of the probability rasters over a frame, with NaN where there is no cell."""
    cells = _blank(frame, 2, np.nan, np.float32)
    for geotiff in geotiffs:
        _lay(geotiff, cells, frame, Resampling.nearest)
    return cells


def _blank(frame: Frame, bands: int, value: float, kind: type) -> np.ndarray:
    return np.full((bands, frame.height * _PIXELS_A_DOT, WIDTH * _PIXELS_A_DOT), value, kind)


def _lay(geotiff: bytes, onto: np.ndarray, frame: Frame, resampling: Resampling) -> None:
    """Copy a raster in the map's CRS onto the pixels that it covers, leaving the rest."""
    with rasterio.MemoryFile(geotiff) as file, file.open() as raster:
        reproject(
            rasterio.band(raster, list(raster.indexes)),
            onto,
            dst_transform=from_bounds(*frame.bounds, onto.shape[2], onto.shape[1]),
            dst_crs=raster.crs,
            dst_nodata=None if raster.nodata is None else np.nan,
            resampling=resampling,
            init_dest_nodata=False,
        )
