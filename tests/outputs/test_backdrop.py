"""Images of every usual kind land in the right place behind the maps."""

import numpy as np
import pytest
import rasterio
from pyproj import CRS, Transformer
from pytest import approx
from rasterio.transform import from_bounds

from habsuit.errors import InputError
from habsuit.inputs.maps.backdrop import backdrop_geotiff, check_backdrop
from habsuit.inputs.source import Source

UTM = CRS("EPSG:26918")
AREA = 300_000, 4_200_000, 302_000, 4_202_000
NORTH_WEST, SOUTH_EAST = (300_500, 4_201_500), (301_500, 4_200_500)
RED, BLUE, BLACK, WHITE = (200, 0, 0), (0, 0, 200), (0, 0, 0), (255, 255, 255)
pytestmark = pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")


def write_image(path, corner, rest, crs=UTM, dtype="uint8", palette=None, **options):
    """An image of AREA whose north-west quarter differs from the rest."""
    bands = np.empty((len(rest), 80, 80), dtype)
    bands[:] = np.reshape(rest, (-1, 1, 1))
    bands[:, :40, :40] = np.reshape(corner, (-1, 1, 1))
    bounds = Transformer.from_crs(UTM, crs or UTM, always_xy=True).transform_bounds(*AREA)
    options = {"transform": from_bounds(*bounds, 80, 80), "crs": crs} | options
    with rasterio.open(path, "w", None, 80, 80, len(rest), dtype=dtype, **options) as image:
        image.write(bands)
        if palette:
            image.write_colormap(1, palette)
    return Source(path=path)


@pytest.mark.parametrize(
    ("corner", "rest", "options", "expected"),
    [
        (RED, BLUE, {}, (RED, BLUE)),
        (RED, BLUE, {"crs": "EPSG:4326"}, (RED, BLUE)),
        ((*RED, 255), (*BLUE, 0), {"crs": "EPSG:3857"}, (RED, WHITE)),
        ([1], [2], {"palette": {1: RED, 2: BLUE}}, (RED, BLUE)),
        ([0], [90], {}, (BLACK, (90, 90, 90))),
        ([100], [9000], {"dtype": "uint16"}, (BLACK, WHITE)),
        ([-4.5], [np.nan], {"dtype": "float32", "nodata": np.nan}, (BLACK, WHITE)),
        ([7], [0], {"nodata": 0}, ((7, 7, 7), WHITE)),
    ],
)
def test_colours_keep_their_places(tmp_path, corner, rest, options, expected):
    source = write_image(tmp_path / "image.tif", corner, rest, **options)
    check_backdrop(source, UTM, AREA)
    with rasterio.MemoryFile(backdrop_geotiff(source, UTM, AREA, "© Us")) as file:
        image = file.open()
        found = np.array(list(image.sample([NORTH_WEST, SOUTH_EAST])), int)
        assert found == approx(np.array(expected), abs=4)
        assert image.tags()["credit"] == "© Us"


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"crs": None}, "no_crs"),
        ({"transform": None}, "not_georeferenced"),
        ({"transform": from_bounds(0, 0, 100, 100, 80, 80)}, "backdrop_elsewhere"),
    ],
)
def test_an_image_that_cannot_be_placed_is_refused_by_name(tmp_path, options, code):
    source = write_image(tmp_path / "image.tif", RED, BLUE, **options)
    with pytest.raises(InputError, match=r"image\.tif") as caught:
        check_backdrop(source, UTM, AREA)
    assert caught.value.has(code)


def test_a_png_is_placed_by_its_world_file_and_a_stated_crs(tmp_path):
    write_image(tmp_path / "image.png", RED, BLUE, crs=None, transform=None)
    (tmp_path / "image.pgw").write_text("25\n0\n0\n-25\n300012.5\n4201987.5\n")
    source = Source(path=f"{tmp_path / 'image.png'}|crs=EPSG:26918")
    with rasterio.MemoryFile(backdrop_geotiff(source, UTM, AREA, "")) as file:
        assert tuple(file.open().bounds) == approx(AREA)
