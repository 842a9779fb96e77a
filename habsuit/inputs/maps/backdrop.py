"""A user's georeferenced image, made ready to lie behind the maps."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
import rasterio
import shapely
from numpy.typing import NDArray
from pyproj import CRS
from rasterio._err import CPLE_BaseError
from rasterio.enums import ColorInterp, Resampling
from rasterio.errors import RasterioError
from rasterio.transform import from_bounds
from rasterio.vrt import WarpedVRT

from habsuit.errors import InputError, blame
from habsuit.inputs.maps.layers import parse_crs
from habsuit.inputs.source import Source

_MOST_PIXELS = 4000  # along a side: sharp in print, and a few megabytes
_STRETCH = 2, 98  # percentiles shown as black and white, for images of more than 8 bits
_PAPER = 255


def check_backdrop(source: Source, crs: CRS, water_bounds: Sequence[float]) -> None:
    """Refuse an image that cannot be placed, or that shows none of the water."""
    with _opened(source) as (image, own), WarpedVRT(image, src_crs=own, crs=crs.to_wkt()) as placed:
        if not shapely.box(*placed.bounds).intersects(shapely.box(*water_bounds)):
            raise InputError(
                "it shows none of the water. Check that it is the right image and has the right "
                "CRS.",
                code="backdrop_elsewhere",
            )


def backdrop_geotiff(source: Source, crs: CRS, bounds: Sequence[float], credit: str) -> bytes:
    """The part of an image within some bounds, as a colour GeoTIFF that carries its credit."""
    with _opened(source) as (image, own):
        with WarpedVRT(image, src_crs=own, crs=crs.to_wkt()) as whole:
            cut = shapely.clip_by_rect(shapely.box(*whole.bounds), *bounds)
            west, south, east, north = cut.bounds
            cell_m = max(whole.res[0], max(east - west, north - south) / _MOST_PIXELS)
        width, height = math.ceil((east - west) / cell_m), math.ceil((north - south) / cell_m)
        grid = {"crs": crs.to_wkt(), "width": width, "height": height}
        grid["transform"] = from_bounds(west, south, east, north, width, height)
        how = Resampling.nearest if _has_palette(image) else Resampling.bilinear
        needs_alpha = ColorInterp.alpha not in image.colorinterp
        with WarpedVRT(image, src_crs=own, resampling=how, add_alpha=needs_alpha, **grid) as warped:
            colours = _colours(warped, image)
    with rasterio.MemoryFile() as file:
        packing = {"compress": "jpeg", "photometric": "ycbcr", "jpeg_quality": 90, "tiled": True}
        with file.open(driver="GTiff", count=3, dtype="uint8", **grid, **packing) as saved:
            saved.write(colours)
            saved.update_tags(credit=credit)
        return bytes(file.read())


@contextmanager
def _opened(source: Source) -> Iterator[tuple[rasterio.DatasetReader, str]]:
    """The image, and its CRS as WKT."""
    path = source.existing()
    with blame(path.name), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            with rasterio.open(path) as image:
                points, points_crs = image.gcps
                if image.transform.is_identity and not points:
                    raise InputError(
                        "it does not say where on earth it is. Export it as GeoTIFF, or keep its "
                        "world file (.pgw, .jgw) beside it.",
                        code="not_georeferenced",
                    )
                if not (own := image.crs or points_crs) and not source.crs:
                    raise InputError(
                        f'it has no CRS. State it after the name, as in "{path.name}|crs='
                        'EPSG:3857".',
                        code="no_crs",
                    )
                yield image, (own or parse_crs(source.crs or "")).to_wkt()
        except (RasterioError, CPLE_BaseError):
            raise InputError(
                "it cannot be read as an image and placed on the map. Check its CRS, or export it "
                "as GeoTIFF.",
                code="unreadable_map",
            ) from None


def _has_palette(image: rasterio.DatasetReader) -> bool:
    return bool(image.colorinterp[0] == ColorInterp.palette)


def _colours(warped: WarpedVRT, image: rasterio.DatasetReader) -> NDArray[np.uint8]:
    """Red, green and blue bands, which are white where the image shows nothing."""
    kinds = list(warped.colorinterp)
    named = [ColorInterp.red, ColorInterp.green, ColorInterp.blue]
    if set(named) <= set(kinds):
        bands = [kinds.index(kind) + 1 for kind in named]
    else:
        bands = [1, 2, 3] if len(kinds) > 3 else [1, 1, 1]
    values = warped.read(bands)
    shown = (warped.read(kinds.index(ColorInterp.alpha) + 1) > 0) & np.isfinite(values).all(axis=0)
    if _has_palette(image):
        palette = np.array([colour[:3] for _, colour in sorted(image.colormap(1).items())])
        values = np.moveaxis(palette.astype(np.uint8).take(values[0], axis=0, mode="clip"), 2, 0)
    elif values.dtype != np.uint8 and shown.any():
        dark, light = np.percentile(values[:, shown], _STRETCH)
        values = np.clip((values.astype(np.float32) - dark) / (light - dark or 1), 0, 1) * 255
    return np.where(shown, values, _PAPER).astype(np.uint8)
