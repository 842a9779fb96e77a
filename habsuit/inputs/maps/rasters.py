"""The area where a user's raster or polygons hold values in a range."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from pyproj import CRS
from rasterio.errors import RasterioError
from rasterio.features import shapes
from rasterio.windows import Window

from habsuit.crs import warn_of_coarse_shift
from habsuit.errors import InputError, Notes, blame
from habsuit.inputs.maps.layers import parse_crs, read_layer
from habsuit.inputs.source import Layers, Source, as_source, each_input, label
from habsuit.inputs.tables.columns import Column
from habsuit.planar import difference, dissolve, intersection, repaired, union
from habsuit.units import Bools, Floats, Geometry

RASTERS = (".tif", ".tiff", ".img", ".asc", ".vrt", ".nc")
MOST_CELLS = 400_000_000  # read for one tributary
_FILL_VALUES = (-999, -9999, -99999, -999999, -32767, -32768, 9999, 32767, 65535)


@dataclass(frozen=True)
class Range:
    at_least: float | None = None
    below: float | None = None

    def __bool__(self) -> bool:
        return self.at_least is not None or self.below is not None

    def holds(self, values: Floats) -> Bools:
        low = -math.inf if self.at_least is None else self.at_least
        return (values >= low) & (values < (math.inf if self.below is None else self.below))


class Selection:
    """A user's layer, opened and checked, from which areas are taken one water at a time."""

    def __init__(
        self, given: Layers, wanted: Range, column: str | None, crs: CRS, notes: Notes
    ) -> None:
        first, *more = each_input(given)
        self._source = None if more else as_source(first)
        self._wanted, self._crs, self._notes = wanted, crs, notes
        self._name, self._polygons = label(given, "criterion"), None
        if self._source and self._source.path.suffix.lower() in RASTERS:
            if not wanted:
                raise InputError(
                    f"{self._name}: a raster needs below or at_least. Give one.", code="no_range"
                )
            with self._opened(self._source) as (raster, own):
                warn_of_coarse_shift(self._name, own, tuple(raster.bounds), crs, notes)
                return
        if bool(wanted) != bool(column):
            raise InputError(
                f"{self._name}: polygons need a column together with below or at_least, or "
                "neither, to use them all.",
                code="no_range",
            )
        columns = [Column(column, "number", blanks=True)] if column else []
        layer = read_layer(given, "criterion", "polygon", notes, columns=columns, crs=crs)
        values = layer[column].to_numpy(float) if column else np.zeros(len(layer))
        self._polygons = shapely.STRtree(layer.geometry.to_numpy()), values

    def within(self, water: Geometry) -> tuple[Geometry, Geometry]:
        """The parts of some water that qualify, and that have no value."""
        if self._polygons is None and self._source is not None:
            met, known = self._from_raster(self._source, water)
        elif self._polygons is not None:
            index, values = self._polygons
            near = np.sort(index.query(water, "intersects"))
            met = dissolve(index.geometries[near[self._wanted.holds(values[near])]])
            valued = index.geometries[near[np.isfinite(values[near])]]
            known = dissolve(valued) if self._wanted else water
        return intersection(met, water), difference(water, known)

    @contextmanager
    def _opened(self, source: Source) -> Iterator[tuple[rasterio.DatasetReader, CRS]]:
        path = source.existing()
        with blame(self._name), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            try:
                with rasterio.open(path) as raster:
                    if raster.count != 1:
                        raise InputError(
                            f"it has {raster.count} bands. Export the one to use.",
                            code="several_bands",
                        )
                    if not raster.crs and not source.crs:
                        raise InputError(
                            'it has no CRS. State it with crs = "EPSG:…".', code="no_crs"
                        )
                    yield raster, parse_crs(raster.crs.to_wkt() if raster.crs else source.crs or "")
            except RasterioError:
                raise InputError(
                    "it cannot be read as a raster. Export it as GeoTIFF.", code="unreadable_map"
                ) from None

    def _from_raster(self, source: Source, water: Geometry) -> tuple[Geometry, Geometry]:
        with self._opened(source) as (raster, crs):
            box = water.envelope.segmentize(water.envelope.length / 64)
            xy = shapely.get_coordinates(gpd.GeoSeries([box], crs=self._crs).to_crs(crs).iloc[0])
            cell = np.nan_to_num(rasterio.transform.rowcol(raster.transform, *xy.T, op=np.float64))
            start = np.clip(np.floor(cell.min(axis=1)) - 1, 0, raster.shape).astype(int)
            size = np.clip(np.ceil(cell.max(axis=1)) + 1, 0, raster.shape).astype(int) - start
            if not size.all():
                return shapely.MultiPolygon(), shapely.MultiPolygon()
            if size.prod() > MOST_CELLS:
                raise InputError(
                    f"one tributary covers {size.prod():,} of its cells, and the limit is "
                    f"{MOST_CELLS:,}. Resample it to larger cells.",
                    code="too_large",
                )
            window = Window(start[1], start[0], size[1], size[0])
            cells = raster.read(1, window=window, masked=True)
            known = ~np.ma.getmaskarray(cells) & np.isfinite(cells.data)
            if raster.nodata is None:
                known &= ~self._fill(cells.data)
            met = known & self._wanted.holds(cells.data * raster.scales[0] + raster.offsets[0])
            transform = raster.window_transform(window)
        return self._traced(met, transform, crs), self._traced(known, transform, crs)

    def _fill(self, cells: Floats) -> Bools:
        """Cells that plainly mean "no data", in a raster that does not say what does."""
        fill = np.isin(cells, _FILL_VALUES) | (np.abs(cells) > 1e30)
        for value in np.unique(cells[fill]):
            self._notes.warn(
                f"{self._name} states no nodata value, so {value:g} was taken as one.",
                code="nodata_assumed",
            )
        return fill

    def _traced(self, mask: Bools, transform: rasterio.Affine, crs: CRS) -> Geometry:
        found = shapes(mask.astype(np.uint8), mask=mask, transform=transform)
        areas = gpd.GeoSeries([shapely.geometry.shape(shape) for shape, _ in found], crs=crs)
        if crs != self._crs:  # straight edges bend in another projection
            areas = areas.segmentize(20 * abs(transform.determinant) ** 0.5).to_crs(self._crs)
        return union(repaired(areas.to_numpy()))
