"""Maps in any usual form give the hectares that can be worked out by hand."""

import json
import zipfile

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from pytest import approx
from shapely import GeometryCollection, LineString, MultiPolygon, Point, Polygon, box

import habsuit
from habsuit import HabsuitWarning, InputError
from habsuit.errors import Notes
from habsuit.inputs import limits
from habsuit.inputs.maps.layers import read_layer
from habsuit.inputs.source import Source
from tests.shapes import MOUTH, RECTANGLE, layer

BED = box(500, 70, 600, 130)
WATER, MOUTHS, SAV = layer(RECTANGLE), layer(MOUTH, name=["Río Creek"]), layer(BED)


def check(water=WATER, mouths=MOUTHS, sav=SAV):
    row = habsuit.suitable_habitat(water, mouths, sav=sav).to_frame().iloc[0]
    assert row.tributary == "Río Creek"
    assert (row.water_ha, row.length_m, row.suitable_ha) == approx((40, 2000, 16.518), rel=1e-3)


def zipped(folder, path):
    with zipfile.ZipFile(path, "w") as archive:
        for file in folder.rglob("*"):
            archive.write(file, file.relative_to(folder.parent))
        archive.writestr("__MACOSX/maps/._water.shp", "")
    return path


def save(folder, suffix):
    paths = [folder / f"{name}{suffix}" for name in ("water", "mouths", "sav")]
    for path, frame in zip(paths, (WATER, MOUTHS, SAV), strict=True):
        frame = frame.to_crs(4326) if suffix in (".kml", ".geojson") else frame
        frame.to_file(path, driver={".kml": "KML", ".gdb": "OpenFileGDB"}.get(suffix))
    return paths


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".kml", ".gdb", ".fgb"])
def test_formats(tmp_path, suffix):
    (folder := tmp_path / "Maps of Río #1").mkdir()
    check(*(paths := save(folder, suffix)))
    moved = folder.rename(tmp_path / "final!")
    check(*(moved / path.name for path in paths))


@pytest.mark.parametrize("suffix", [".shp", ".gdb"])
def test_one_zip_with_folders(tmp_path, suffix):
    (tmp_path / "maps").mkdir()
    save(tmp_path / "maps", suffix)
    check(*[zipped(tmp_path / "maps", tmp_path / "maps.zip")] * 3)


def test_kmz_with_pins_and_paths_in_one_folder(tmp_path):
    drawn = layer(RECTANGLE, MOUTH, name=["outline", "Río Creek"]).to_crs(4326)
    drawn.to_file(tmp_path / "doc.kml", driver="KML")
    with zipfile.ZipFile(tmp_path / "creek.kmz", "w") as archive:
        archive.write(tmp_path / "doc.kml", "doc.kml")
    with pytest.warns(HabsuitWarning, match="left out its (lines|polygons)"):
        check(tmp_path / "creek.kmz", tmp_path / "creek.kmz")


def test_a_layer_is_chosen_only_if_no_other_could_be_meant(tmp_path):
    path = tmp_path / "all.gpkg"
    WATER.to_file(path, layer="creek")
    MOUTHS.to_file(path, layer="lines")
    pyogrio.write_dataframe(pd.DataFrame({"qml": ["<style/>"]}), path, layer="layer_styles")
    check(path, path)
    SAV.to_file(path, layer="beds")
    with pytest.raises(InputError, match=r"layers are 'creek', 'beds'.*layer = "):
        check(path, path)
    check(Source(path=path, layer="Creek"), path, f"{path}|layername=beds")


def test_gpx_tracks_keep_their_gaps_and_survive_a_lone_fix(tmp_path):
    def segment(*longitudes):
        fixes = "".join(f'<trkpt lat="38" lon="{x}"><ele>2</ele></trkpt>' for x in longitudes)
        return f"<trkseg>{fixes}</trkseg>"

    (tmp_path / "boat.gpx").write_text(
        '<?xml version="1.0"?><gpx version="1.1" creator="GPS"><wpt lat="38" lon="-77"/>'
        f"<trk>{segment(-77, -76.9)}{segment(-76.8)}{segment(-76.7, -76.6)}</trk></gpx>"
    )
    (track,) = read_layer(tmp_path / "boat.gpx", "tracks", "line", Notes()).geometry
    assert track == shapely.MultiLineString([[(-77, 38), (-76.9, 38)], [(-76.7, 38), (-76.6, 38)]])


def test_each_layer_may_have_its_own_crs(tmp_path):
    paths = [tmp_path / f"{name}.shp" for name in "abc"]
    for path, frame, crs in zip(paths, (WATER, MOUTHS, SAV), (2248, 3857, 4269), strict=True):
        frame.to_crs(crs).to_file(path)
    check(*paths)


def test_a_missing_prj(tmp_path):
    for name, crs in (("feet", 2248), ("degrees", 4326)):
        WATER.to_crs(crs).to_file(tmp_path / f"{name}.shp")
        (tmp_path / f"{name}.prj").unlink()
    with pytest.raises(InputError, match=r"\.prj file.*crs = "):
        check(tmp_path / "feet.shp")
    check(Source(path=tmp_path / "feet.shp", crs="EPSG:2248"))
    with pytest.warns(HabsuitWarning, match="WGS 84 was assumed"):
        check(tmp_path / "degrees.shp")
    (tmp_path / "feet.shx").unlink()
    with pytest.raises(InputError, match=r"feet\.shx, a part of the Shapefile, is missing"):
        check(tmp_path / "feet.shp")


def test_geojson_in_metres_needs_its_crs(tmp_path):
    (tmp_path / "w.geojson").write_text(json.dumps(WATER.geometry[0].__geo_interface__))
    with pytest.raises(InputError, match="impossible in its coordinate system"):
        check(tmp_path / "w.geojson")
    check(f"{tmp_path / 'w.geojson'}|crs=EPSG:26918")


@pytest.mark.parametrize(("letters", "extra"), [("Z", " 3"), ("M", " 9"), ("ZM", " 3 9")])
def test_z_and_m_values(tmp_path, letters, extra):
    ring = ", ".join(f"{x} {y}{extra}" for x, y in WATER.geometry[0].exterior.coords)
    wkb = shapely.to_wkb(shapely.from_wkt([f"POLYGON {letters} (({ring}))"]), flavor="iso")
    options = {"driver": "GPKG", "crs": "EPSG:26918", "geometry_type": "Unknown"}
    pyogrio.raw.write(str(tmp_path / "w.gpkg"), wkb, [], [], **options)
    check(tmp_path / "w.gpkg")


@pytest.mark.parametrize(
    "shapes",
    [
        [box(0, 0, 700, 200), box(700, 0, 2000, 80), box(700, 80, 2000, 200)],
        [box(0, 0, 1200, 200), box(900, 0, 2000, 200), box(900, 0, 2000, 200)],
        [MultiPolygon([box(0, 0, 1200, 200), box(900, 0, 2000, 200)])],
        [GeometryCollection([RECTANGLE, Point(5, 5)])],
        [RECTANGLE, Polygon(), None],
        [Polygon([(0, 0), (2000, 0), (2500, 0), (2000, 0), (2000, 200), (0, 200)])],
    ],
    ids=["abutting", "overlapping", "overlapping parts", "collection", "empty", "spike"],
)
def test_untidy_water(tmp_path, shapes):
    layer(*shapes).to_file(tmp_path / "w.gpkg")
    check(tmp_path / "w.gpkg")


def test_bare_polygons_are_pointed_out_and_can_be_filtered(tmp_path):
    path = tmp_path / "sav.shp"
    layer(
        box(500, 70, 550, 130), box(550, 70, 600, 130), box(900, 70, 999, 130), DENSITY=[2, 4, 0]
    ).to_file(path)
    with pytest.warns(HabsuitWarning, match='where_not = { "DENSITY" = "0" }'):
        assert habsuit.suitable_habitat(WATER, MOUTHS, sav=path).suitable_ha > 16.7
    check(sav=Source(path=path, where_not={"density": 0}))
    check(sav=Source(path=path, where={"DENSITY": [2, 4]}))
    check(sav=f'{path}|layerid=0|subset="DENSITY" > 0')
    with pytest.raises(InputError, match="subset 'DENSTY > 0'"):
        check(sav=f"{path}|subset=DENSTY > 0")


def test_a_shapefile_in_a_windows_code_page(tmp_path):
    MOUTHS.to_file(tmp_path / "m.shp", encoding="cp1252")
    (tmp_path / "m.cpg").unlink()
    check(mouths=tmp_path / "m.shp")


@pytest.mark.parametrize(("suffix", "encoding"), [(".geojson", "utf-16"), (".kml", "cp1252")])
def test_a_map_saved_again_by_notepad(tmp_path, suffix, encoding):
    _, mouths, _ = save(tmp_path, suffix)
    mouths.write_text(mouths.read_text("utf-8"), encoding)
    check(mouths=mouths)


def test_layers_that_do_not_overlap_are_all_named():
    with pytest.raises(InputError) as caught:
        check(mouths=MOUTHS.set_crs(26917, allow_override=True), sav=layer(box(9e4, 0, 9.1e4, 9)))
    first, second = caught.value.problems
    assert first.startswith("mouths: it does not overlap the water")
    assert second.startswith("SAV: it does not overlap the water, which is 88 km away")


def test_mouths_as_a_table_of_points(tmp_path):
    (point,) = layer(Point(2, 90)).to_crs(4326).geometry
    (tmp_path / "m.csv").write_text(f"Creek,Lat,Long\nRío Creek,{point.y},{point.x}", "utf-8")
    check(mouths=tmp_path / "m.csv")


def test_limits(tmp_path, monkeypatch):
    with zipfile.ZipFile(tmp_path / "big.zip", "w") as archive:
        archive.writestr("water.shp", "")
        archive.infolist()[0].file_size = limits.UNZIPPED_BYTES + 1
    with pytest.raises(InputError, match="8,000,000,001 bytes unzipped"):
        check(tmp_path / "big.zip")

    gpd.GeoDataFrame(geometry=[LineString([(0, 0), (1, 1)])] * 3, crs=4326).to_file(
        tmp_path / "l.gpkg"
    )
    for limit, message in (("VERTICES", "6 vertices"), ("ROWS", "3 features")):
        monkeypatch.setattr(limits, limit, 2)
        with pytest.raises(InputError, match=f"{message}, and the limit is 2"):
            read_layer(tmp_path / "l.gpkg", "tracks", "line", Notes())
