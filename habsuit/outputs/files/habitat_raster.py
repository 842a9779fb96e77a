"""The habitat GeoTIFF of one tributary."""

from __future__ import annotations

from collections.abc import Mapping

from rasterio.io import MemoryFile
from rasterio.windows import Window

from habsuit.habitat.criteria import BITS
from habsuit.habitat.grid import LAND, TILE, Grid, criterion_bits, habitat_tiles
from habsuit.habitat.suitability import Habitat
from habsuit.outputs.render.palette import COLOURS, criteria_on_top

_OWN_CRITERION = "#0072b2"


def habitat_geotiff(
    habitat: Habitat, cell_size_m: float, crs_wkt: str, tags: Mapping[str, str]
) -> bytes:
    """A GeoTIFF of the criteria that each cell meets. Tiles of land take no time and no space."""
    grid = Grid.over(habitat.water, cell_size_m)
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            width=grid.width,
            height=grid.height,
            count=1,
            dtype="uint8",
            crs=crs_wkt,
            transform=grid.transform,
            nodata=LAND,
            tiled=True,
            blockxsize=TILE,
            blockysize=TILE,
            compress="deflate",
            zlevel=3,
            sparse_ok=True,
            photometric="palette",
        ) as raster:
            raster.write_colormap(1, {value: _colour(value) for value in range(LAND)})
            legend = ", ".join(f"{bit} {name}" for name, bit in criterion_bits(habitat).items())
            raster.set_band_description(1, f"Sum of criteria met: {legend}; 0 unsuitable water")
            raster.update_tags(**tags)
            for row, column, cells in habitat_tiles(habitat, grid):
                raster.write(cells, 1, window=Window(column, row, cells.shape[1], cells.shape[0]))
        return bytes(memory.getbuffer())


def _colour(value: int) -> tuple[int, ...]:
    shown = (COLOURS[name] for name in criteria_on_top() if value & BITS[name])
    colour = next(shown, _OWN_CRITERION if value else COLOURS["water"])
    return (*bytes.fromhex(colour[1:]), 255)
