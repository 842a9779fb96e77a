"""Positions in any usual spelling, and the usual slips in them."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import CRS
from pytest import approx

import habsuit
from habsuit import HabsuitWarning, InputError
from habsuit.errors import Notes
from habsuit.inputs.maps.points import open_points, read_points
from habsuit.inputs.tables.columns import Column
from tests.shapes import MOUTH, RECTANGLE, layer

UTM = CRS(26918)
PLACES = [(38.5125, -77.125), (38.6, -77.25), (38.55, -77.2), (38.5, -77.1)]
POINTS = gpd.GeoSeries.from_xy(*np.array(PLACES).T[::-1], crs=4326)
XY = shapely.get_coordinates(POINTS.to_crs(UTM))


def read(path, notes=None, columns=()):
    notes = Notes() if notes is None else notes
    found = read_points(path, "points", columns, notes, crs=UTM, map_crs=UTM)
    return np.stack([found.geometry.x, found.geometry.y], axis=1)


def write(folder, header, rows):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    (folder / "p.csv").write_text("\n".join(lines), encoding="utf-8")
    return folder / "p.csv"


def minutes(angle):
    return int(angle), round(abs(angle) % 1 * 60, 6)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("LATITUDE,LONGITUDE", PLACES),
        ("Lat (DD),Long (DD)", PLACES),
        ("decimalLatitude,decimalLongitude", PLACES),
        ("Y,X", PLACES),
        (
            "lat,lon",
            [("{}°{}'N".format(*minutes(y)), "{} {} W".format(*minutes(-x))) for y, x in PLACES],
        ),
        ("lat_deg,lat_min,lon_deg,lon_min", [(*minutes(y), *minutes(x)) for y, x in PLACES]),
        ("lat,lon", [("{}{:06.3f}".format(*minutes(a)) for a in place) for place in PLACES]),
        ("Easting (m),Northing (m)", XY),
    ],
)
def test_spellings(tmp_path, header, rows):
    assert read(write(tmp_path, header, rows)) == approx(XY, abs=0.01)


@pytest.mark.parametrize("suffix", [".gpx", ".kml", ".shp"])
def test_point_layers(tmp_path, suffix):
    POINTS.force_3d(2).to_file(tmp_path / f"p{suffix}", driver={".kml": "KML"}.get(suffix))
    assert read(tmp_path / f"p{suffix}") == approx(XY, abs=0.01)


@pytest.mark.parametrize("rows", [[1], [0, 1, 2, 3]], ids=["one row", "every row"])
@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda y, x: (x, y), "coordinates swapped"),
        (lambda y, x: (y, -x), "wrong sign on its longitude"),
        (lambda y, x: (-x, y), "swapped, and a minus sign lost"),
    ],
)
def test_slips_are_mended_and_reported(tmp_path, slip, words, rows):
    typed = [slip(*place) if row in rows else place for row, place in enumerate(PLACES)]
    notes = Notes()
    assert read(write(tmp_path, "lat,lon", typed), notes) == approx(XY, abs=0.01)
    (note,) = notes
    assert note.level == "warning"
    assert f"{words} (row {', '.join(str(row + 2) for row in rows)})" in note.text


def test_swapped_eastings_and_northings(tmp_path):
    assert read(write(tmp_path, "x,y", XY[:, ::-1])) == approx(XY)


def test_without_a_map_the_other_points_show_the_slip(tmp_path):
    path = write(tmp_path, "lat,lon", [(38.5125, 77.125), *PLACES[1:]])
    assert open_points(path, "points", Notes()).geometry.x[2] == -77.125
    open_points(write(tmp_path, "lon,lat", PLACES), "points", notes := Notes())
    assert "Antarctica" in notes[0].text


def test_points_either_side_of_greenwich_are_left_alone(tmp_path):
    path = write(tmp_path, "lat,lon", [(51.5, -0.4)] * 5 + [(51.5, 0.4), (51.5, 3.0)])
    found = open_points(path, "points", Notes(), map_crs=CRS(27700))
    assert list(found.geometry.x[-2:]) == [0.4, 3.0]


def test_zero_zero_is_no_position(tmp_path):
    found = read(write(tmp_path, "lat,lon", [*PLACES, (0, 0)]), notes := Notes())
    assert found[:4] == approx(XY, abs=0.01)
    assert np.isnan(found[4]).all()
    assert "0,0 was taken to mean no position in 1 row (6)" in notes[0].text


def test_bad_coordinates_do_not_hide_other_problems(tmp_path):
    path = write(tmp_path, "lat,lon,count", [(*PLACES[0], "x"), (385.1, -77.1, 2)])
    with pytest.raises(InputError) as caught:
        read(path, columns=[Column("count", "count")])
    first, second = caught.value.problems
    assert ("nowhere on Earth (row 3)" in first, "row 2 ('x')" in second) == (True, True)


@pytest.mark.parametrize("stations", ["s.csv", "s.gpkg"])
def test_catches_joined_to_stations(tmp_path, stations):
    table = pd.DataFrame({"Station": [1, 2, 3, 4]})
    table.assign(Lat=POINTS.y, Lon=POINTS.x).to_csv(tmp_path / "s.csv", index=False)
    gpd.GeoDataFrame(table, geometry=POINTS.to_crs(2248)).to_file(tmp_path / "s.gpkg")
    path = write(tmp_path, "station,count", [("04", 1), ("01", 0), ("04", 2)])
    assert read(f"{path}|join={tmp_path / stations}|on=station") == approx(XY[[3, 0, 3]], abs=0.01)


def test_two_fish_at_one_spot_are_both_kept(tmp_path):
    assert len(read(write(tmp_path, "lat,lon", [*PLACES, PLACES[0]]), notes := Notes())) == 5
    assert "(row 6)" in notes[0].text


def test_points_outside_the_tributaries_are_named_by_cause():
    points = layer(*shapely.points([(9, 9), (9, 500), (9e4, 0)]), None)
    with pytest.warns(
        HabsuitWarning, match=r"1 on land.*\(rows 1\).*off the map.*\(rows 2\).*no position"
    ):
        found = habsuit.channel_indices(points, layer(RECTANGLE), layer(MOUTH))
    assert list(found["upstream"].notna()) == [True, False, False, False]
