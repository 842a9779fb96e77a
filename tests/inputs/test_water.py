"""Water is read from NHD and OpenStreetMap as downloaded. The maps here are simulated."""

import json
import shutil
from pathlib import Path

import geopandas as gpd
import pytest
from pytest import approx
from shapely import LineString, Point, box

import habsuit
from habsuit import ChannelSettings, InputError
from habsuit.errors import Notes
from habsuit.inputs.maps.water import Guides, read_water
from habsuit.planar import dissolve
from tests.shapes import layer

pytestmark = pytest.mark.filterwarnings("ignore::habsuit.HabsuitWarning")

RIVER, CREEK = box(0, 0, 5000, 400), box(2000, 400, 2200, 2400)  # 200 and 40 ha
MARSH, FLOODED = box(2200, 400, 3200, 1400), box(1500, 400, 2700, 3000)
LAKE, POND = box(5000, -300, 6000, 700), box(0, 2000, 300, 2300)  # 100 and 9 ha
FLOWLINES = {
    "Big River": LineString([(0, 200), (5000, 200)]),
    "Mill Creek": LineString([(2100, 3900), (2100, 200)]),  # 1.5 km above the water
    "Far Run": LineString([(4000, 3000), (4000, 4000)]),
    "Pipe": LineString([(500, 200), (500, -3000)]),
    "Dry Run": LineString([(900, 200), (900, -3000)]),
}


def nhd(folder, form=".gpkg", *, v2=False):
    def features(codes, words, names, *shapes):
        if v2:
            names = [name or " " for name in names]
            return layer(*shapes, FTYPE=words, FCODE=codes, GNIS_NAME=names)
        return layer(*shapes, FType=[code // 100 for code in codes], FCode=codes, GNIS_Name=names)

    layers = {
        "NHDArea": features(
            [46006, 40309], ["StreamRiver", "Inundation Area"], [None, None], RIVER, FLOODED
        ),
        "NHDWaterbody": features(
            [49300, 46600, 39004, 39004],
            ["Estuary", "SwampMarsh", "LakePond", "LakePond"],
            [None, None, "Lake Heron 254", "Mill Pond"],
            *(CREEK, MARSH, LAKE, POND),
        ),
        "NHDFlowline_Network" if v2 else "NHDFlowline": features(
            [55800, 46006, 46006, 42803, 46003],
            ["ArtificialPath", "StreamRiver", "StreamRiver", "Pipeline", "StreamRiver"],
            list(FLOWLINES),
            *FLOWLINES.values(),
        ),
        "WBDHU8": layer(box(-1000, -4000, 7000, 5000)),
    }
    path = folder / f"nhd{form}"
    for name, frame in layers.items():
        if form == ".zip":
            (folder / "Shape").mkdir(exist_ok=True)
            frame.to_crs(4269).to_file(folder / f"Shape/{name}.shp")
        else:
            frame.to_file(path, layer=name, driver="OpenFileGDB" if form == ".gdb" else None)
    return shutil.make_archive(folder / "nhd", "zip", folder, "Shape") if form == ".zip" else path


def read(water, guides=None, **settings):
    notes = Notes()
    found = read_water(water, guides or Guides(), ChannelSettings(**settings), notes)
    hectares = dissolve(found.outlines.geometry.to_numpy()).area / 1e4
    return approx(hectares, rel=2e-3), {note.code: note.text for note in notes}


@pytest.mark.parametrize(
    ("form", "v2"), [(".gpkg", False), (".gpkg", True), (".gdb", False), (".zip", True)]
)
def test_nhd_as_downloaded(tmp_path, form, v2):
    path = nhd(tmp_path, form, v2=v2)
    hectares, notes = read(path)
    assert hectares == 349
    assert "inundation area 312.0 ha; marsh or other wetland 100.0 ha" in notes["not_open_water"]
    assert notes["creeks_only_lines"].startswith("1.5 km")
    assert habsuit.find_mouths(path)["name"].tolist() == ["Mill Creek"]


@pytest.mark.parametrize(
    "columns",
    [
        {"FType": [390, 466]},
        {"ftype": ["390", "403"]},
        {"FTYPE": ["Lake/Pond", "Swamp/Marsh"]},
        {"FCode": [43600.0, 43612.0]},
        {"FTYPE": [None, "Playa"]},
        {"natural": ["water", "wetland"]},
        {"natural": ["water", None], "wetland": ["reedbed", "saltmarsh"]},
        {"natural": ["water", "water"], "water": ["river", "wastewater"]},
        {"fclass": ["riverbank", "wetland_marsh"]},
        {"fclass": ["water", "wetland"]},
    ],
)
def test_what_is_not_open_water_is_left_out_unless_kept(columns):
    water = layer(CREEK, MARSH, **columns)
    assert read(water)[0] == 40
    assert read(water, open_water_only=False)[0] == 140


def test_other_uses_of_those_headings_leave_nothing_out():
    water = layer(CREEK, MARSH, FType=[1, 2], natural=["yes", "no"], wetland=["no", None])
    assert read(water)[0] == 140


def test_marsh_case():
    case = Path(__file__).parents[1] / "cases/maps/marsh"
    found = habsuit.tributaries(case / "water.geojson", case / "mouths.geojson")
    assert found["water_ha"].tolist() == approx([20])


def test_a_map_of_only_marsh_is_refused():
    with pytest.raises(InputError, match="keep-wetland"):
        read(layer(MARSH, FType=[466]))


@pytest.mark.parametrize(
    ("name", "hectares"), [("mill pond", 9), ("Big River", 240), ("Heron Lake", 340)]
)
def test_picking_by_name_takes_what_is_joined_but_no_other_lake(tmp_path, name, hectares):
    assert read(nhd(tmp_path), water_names=name)[0] == hectares


def test_picking_by_point_or_outline(tmp_path):
    path, spot = nhd(tmp_path), layer(Point(350, 2100))
    (point,) = spot.to_crs(4326).geometry
    assert read(path, water_at=[(point.y, point.x)])[0] == 9
    assert read(path, Guides(within=spot))[0] == 9
    assert read(path, Guides(within=layer(box(1000, -100, 3000, 1400)).to_crs(4326)))[0] == 100


@pytest.mark.parametrize(
    ("settings", "code"),
    [
        ({"water_names": "Lake Huron"}, "unknown_water"),
        ({"water_names": "Mill"}, "ambiguous_water"),
        ({"water_names": "Far Run"}, "water_only_a_line"),
        ({"water_at": [(-77, 38)]}, "point_off_water"),
        ({"water_at": [(-120, 38)]}, "point_off_water"),
    ],
)
def test_a_pick_that_fails_says_why(tmp_path, settings, code):
    with pytest.raises(InputError) as error:
        read(nhd(tmp_path), **settings)
    assert error.value.has(code)


def test_lines_get_a_width_from_a_setting_or_a_column(tmp_path):
    hectares, notes = read(nhd(tmp_path), line_width_m=20)
    assert (hectares, "creeks_only_lines" in notes) == (349 + 3, False)
    lines = layer(FLOWLINES["Mill Creek"], FLOWLINES["Dry Run"], **{"Width (ft)": [100, None]})
    hectares, notes = read(layer(RIVER, CREEK), Guides(creek_lines=lines))
    assert hectares == 240 + 1500 * 30.48 / 1e4
    assert notes["creeks_only_lines"].startswith("3.0 km")


def test_several_files_or_layers_make_one_map(cli, tmp_path):
    layer(RIVER).to_file(tmp_path / "maps.gpkg", layer="a")
    layer(CREEK).to_crs(4326).to_file(tmp_path / "maps.gpkg", layer="b")
    layer(POND).to_file(tmp_path / "pond.shp")
    assert read([f"{tmp_path}/maps.gpkg|layer=a|layer=b", layer(POND).to_crs(3857)])[0] == 249
    for name, x in (("one", 2020), ("two", 2120)):
        layer(box(x, 1000, x + 50, 1100)).to_file(tmp_path / f"{name}.gpkg")
    (tmp_path / "study.toml").write_text(
        'format_version = 1\n[inputs]\nmouths = "auto"\nsav = ["one.gpkg", "two.gpkg"]\n'
        'water = [{ path = "maps.gpkg", layer = ["a", "b"] }, "pond.shp"]\n'
        "[habitat]\nsensitivity = false\n"
    )
    found = habsuit.run_study(tmp_path, tmp_path / "out", report=False).to_frame().iloc[0]
    assert found.water_ha == approx(40, rel=0.02)
    assert found.sav_edge_ha == approx(2 * 300 * 10 / 1e4, rel=0.02)
    saved = json.loads((tmp_path / "out/results.json").read_text())
    assert {"water", "water.2", "water.3", "sav", "sav.2"} <= saved["inputs"].keys()
    assert cli("check", tmp_path).status == 0


def test_written_mouths_give_what_auto_gives(cli, tmp_path):
    path, out = nhd(tmp_path), tmp_path / "mouths.gpkg"
    (mouth,) = json.loads(cli("mouths", path, "--out", out, "--json").out)["mouths"]
    assert (mouth["name"], mouth["water_side"]) == ("Mill Creek", "north")
    gpd.read_file(out).to_crs(4326).to_file(tmp_path / "edited.shp")
    auto, *again = (
        habsuit.tributaries(path, mouths) for mouths in ("auto", out, tmp_path / "edited.shp")
    )
    for found in again:
        assert found["tributary"].tolist() == auto["tributary"].tolist()
        assert found["water_ha"].tolist() == approx(auto["water_ha"].tolist())
    assert cli("mouths", path, "--mouths", out, "--out", out).status == 2  # it is an input


def test_a_side_column_of_ones_own_is_not_read_as_the_waters():
    mouth = layer(LineString([(1900, 500), (2300, 500)]), name=["Mill"], side=["south"])
    assert habsuit.tributaries(layer(RIVER, CREEK), mouth)["water_ha"].tolist() == approx([38])


def test_real_nhd(shared):
    lakes = habsuit.tributaries(shared / "nhd/yahara_v2.gpkg").set_index("tributary")
    assert lakes["water_ha"]["Lake Mendota"] == approx(3980, rel=1e-3)
    assert "Morgan Creek" in set(habsuit.find_mouths(shared / "nhd/jordan_lake_hr.zip")["name"])


@pytest.mark.parametrize(
    "tags",
    [
        {"other_tags": ['"water"=>"river"', '"tidal"=>"yes","wetland"=>"tidalflat"']},
        {"other_tags": [None, '"water"=>"wastewater"']},
        {"landuse": [None, "salt_pond"]},
    ],
)
def test_openstreetmap_tags_as_gdal_gives_them(tags):
    water = read_water(layer(CREEK, MARSH, **tags), Guides(), ChannelSettings(), Notes())
    assert water.outlines.area.sum() == approx(CREEK.area)


def test_wetland_in_a_map_of_unknown_make_is_queried_and_the_fix_works(tmp_path):
    classes = ["Riverine", "Freshwater Emergent Wetland"]
    layer(CREEK, MARSH, WETLAND_TYPE=classes).to_file(path := tmp_path / "water.gpkg")
    for given, polygons in ((path, 2), (f"{path}|where_not=WETLAND_TYPE={classes[1]}", 1)):
        water = read_water(given, Guides(), ChannelSettings(), notes := Notes())
        assert len(water.outlines) == polygons
        assert any(note.code == "wetland_counted" for note in notes) == (polygons == 2)


def test_a_name_such_as_marsh_creek_is_no_class():
    given = layer(CREEK, feature_name=["Marsh Creek"])
    read_water(given, Guides(), ChannelSettings(), notes := Notes())
    assert not any(note.code == "wetland_counted" for note in notes)
