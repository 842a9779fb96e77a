"""Datum shifts. The accuracies are those of the EPSG registry."""

import math

import pytest
from pyproj import CRS, Transformer
from pyproj.transformer import TransformerGroup

from habsuit.crs import shift_error_m, warn_of_coarse_shift
from habsuit.errors import Notes

POTOMAC, MIDLANDS = (-77.3, 38.3, -77.0, 38.9), (-1.0, 52.0, -0.9, 52.1)
CLARKE = "+proj=longlat +ellps=clrk66"


def warnings_of(source, target, degrees=POTOMAC):
    bounds = Transformer.from_crs(4326, source, always_xy=True).transform_bounds(*degrees)
    warn_of_coarse_shift("sav.shp", CRS(source), bounds, CRS(target), notes := Notes())
    return notes.warnings


@pytest.mark.filterwarnings("ignore:Best transformation is not available")
@pytest.mark.parametrize(("source", "target"), [(4267, 32618), (26718, 4326), (4326, 26718)])
def test_nad27_without_its_grids_is_coarse(source, target):
    if TransformerGroup(4267, 4269).best_available:
        pytest.skip("this machine has NAD27's grids")
    (note,) = warnings_of(source, target)
    assert note.code == "coarse_datum_shift"
    assert note.text.startswith("sav.shp") and "about 10 m" in note.text  # EPSG:1173


def test_a_datum_with_no_known_shift_is_coarse():
    assert shift_error_m(CRS(CLARKE), POTOMAC, CRS(26918)) == math.inf
    assert "unknown distance" in warnings_of(CLARKE, 26918)[0].text


@pytest.mark.parametrize(
    ("source", "target", "place"),
    [
        (4326, 26918, POTOMAC),  # GPS positions on a NAD83 map
        (6318, 26918, POTOMAC),
        (3857, 26918, POTOMAC),
        (4267, 26718, POTOMAC),  # NAD27 throughout
        (CRS(4267).to_wkt("WKT1_ESRI"), 26718, POTOMAC),
        (27700, 32630, MIDLANDS),  # an old datum with a shift good to 2 m, EPSG:1314
    ],
)
def test_fine_shifts_pass_in_silence(source, target, place):
    assert not warnings_of(source, target, place)
