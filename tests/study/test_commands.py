"""The commands, as a user meets them."""

import hashlib
import json
import re
import sqlite3
import subprocess
import sys
import tomllib
from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
from pytest import approx
from shapely import LineString, box

import habsuit
from habsuit.study.schema.study import Study
from habsuit.study.template import study_template
from tests import shapes
from tests.shapes import MOUTH, ORIGIN, RECTANGLE, layer


@pytest.fixture
def creek(tmp_path):
    return shapes.write_creek(tmp_path)


def checksums(folder):
    files = (file for file in folder.rglob("*") if file.is_file())
    return {file: hashlib.sha256(file.read_bytes()).hexdigest() for file in files}


def test_habitat_writes_the_output_folder_and_leaves_its_inputs_alone(cli, creek, tmp_path):
    layer(box(500, 70, 600, 130)).to_file(tmp_path / "sav.shp")
    before, out = checksums(tmp_path), tmp_path / "out"
    done = cli("habitat", *creek, "--sav", tmp_path / "sav.shp", "--density", 3, "--out", out)
    assert done.status == 0
    assert re.search(r"Creek +40\.0 +2\.0 .* 16\.5 +50", done.out)
    assert checksums(tmp_path).items() >= before.items()

    table = pd.read_csv(out / "tributaries.csv")
    assert list(table.tributary) == ["Creek"]
    assert table.population[0] == approx(3 * 16.518, rel=1e-3)
    results = json.loads((out / "results.json").read_text())
    assert results["format_version"] == 1
    assert results["totals"]["population"] == approx(table.population[0])
    assert results["inputs"]["water"]["sha256"] == before[tmp_path / "water.gpkg"]
    assert results["settings"]["habitat"]["nearshore_below"] == 0.3
    assert "16.5" in (out / "report.html").read_text(encoding="utf-8")

    with closing(sqlite3.connect(out / "habitat.gpkg")) as package:
        assert package.execute("pragma user_version").fetchone() == (10200,)
    assert gpd.read_file(out / "habitat.gpkg", layer="suitable").area[0] == approx(165_180, 1e-3)
    with rasterio.open(out / "rasters/creek.tif") as raster:
        assert (raster.crs.to_epsg(), raster.nodata, raster.profile["tiled"]) == (26918, 255, True)
        places = [(300, 100), (300, 10), (1800, 100), (1800, 10), (500, 100)]
        assert [cell[0] for cell in raster.sample(places + ORIGIN)] == [0, 1, 2, 3, 4]


def test_land_is_nodata(cli, tmp_path):
    layer(box(0, 0, 3000, 50) | box(2950, 0, 3000, 3000)).to_file(tmp_path / "water.gpkg")
    layer(MOUTH).to_file(tmp_path / "mouths.gpkg")
    files = tmp_path / "water.gpkg", "--mouths", tmp_path / "mouths.gpkg"
    cli("habitat", *files, "--no-report", "--out", tmp_path / "out")
    with rasterio.open(next((tmp_path / "out/rasters").iterdir())) as raster:
        assert raster.read(1, masked=True).count() * 4 == 5950 * 50


def test_indices_keeps_the_points_in_order(cli, creek, tmp_path):
    places = np.array([(1500, 100), (500, 30), (9000, 0), (1000, -4)]) + ORIGIN
    points = gpd.GeoSeries.from_xy(*places.T, crs=26918).to_crs(4326)
    table = pd.DataFrame({"id": ["007", "=1+1", "c", "d"], "Lat": points.y, "Lon": points.x})
    table.to_csv(tmp_path / "points.csv", index=False)
    done = cli("indices", *creek, "--points", tmp_path / "points.csv", "--out", tmp_path / "i.csv")
    assert "1 of 4 points lie in no tributary" in done.err
    assert "moved 1 point on land into the water, by up to 4.0 m (rows 5)" in done.err
    found = pd.read_csv(tmp_path / "i.csv")
    assert list(found.id) == ["007", "'=1+1", "c", "d"]
    nan = float("nan")
    assert list(found.upstream) == approx([0.75, 0.25, nan, 0.5], abs=1e-4, nan_ok=True)
    assert list(found.mid_channel) == approx([1, 0.3, nan, 0], abs=1e-3, nan_ok=True)
    same = cli("indices", *creek, "--points", tmp_path / "i.csv", "--out", tmp_path / "i.csv")
    assert (same.status, "is an input" in same.err) == (2, True)


def test_init_writes_a_study_that_runs(cli, creek, tmp_path):
    assert cli("init", tmp_path).status == 0
    (tmp_path / "water.gpkg").rename(tmp_path / "river.gpkg")
    assert cli("run", tmp_path / "study.toml", "--no-report", "--out", tmp_path / "out").status == 0
    assert cli("init", tmp_path).status == 2


def test_every_commented_setting_in_the_template_is_valid():
    lines = study_template().splitlines()
    settings = [at for at, line in enumerate(lines) if re.match(r"#\w+ = ", line)]
    assert len(settings) > 15
    for at in settings:
        assert Study.of(tomllib.loads("\n".join([*lines[:at], lines[at][1:], *lines[at + 1 :]])))


def test_a_study_uses_the_surveyed_reach_of_its_reference_creek(cli, creek, tmp_path):
    (tmp_path / "periods.csv").write_text("stream,marked,caught,recaptured\ncreek,19,19,3\n")
    (tmp_path / "study.toml").write_text(
        'format_version = 1\n[inputs]\nwater = "water.gpkg"\nmouths = "mouths.gpkg"\n'
        'periods = "periods.csv"\n[abundance]\npercentile = 50\n'
        "reference.Creek.surveyed_share = 0.5\n[output]\nreport = false\n"
    )
    # 100 fish in half the creek's suitable habitat.
    assert habsuit.run_study(tmp_path, tmp_path / "out").totals["population"] == approx(200, 1e-3)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format_version = 99", "Install a newer habsuit"),
        ("title = 'x'", "format_version = 1"),
        ("format_version = 1\ntitle = no quotes", "line 2"),
        ("format_version = 1\n[habitat]\nnearshore_bellow = 0.2", "mean 'nearshore_below'"),
        ("format_version = 1\n[habitat]\nupstream_from = 85", "habitat.upstream_from is 85"),
        ("format_version = 1\n[inputs]\nmouths = 'm.gpkg'", "inputs.water is required"),
    ],
)
def test_a_bad_study_file_is_explained(cli, tmp_path, text, message):
    (tmp_path / "study.toml").write_text(text)
    done = cli("run", tmp_path / "study.toml", "--out", tmp_path / "out")
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_bad_input_gives_one_message_and_status_2(cli, creek, tmp_path):
    layer(RECTANGLE).to_file(tmp_path / "bare.shp")
    (tmp_path / "bare.prj").unlink()
    layer(LineString([(-500, 0), (-500, 200)]), name=["Dry"]).to_file(tmp_path / "dry.gpkg")
    (tmp_path / "few.csv").write_text("stream,marked,caught\nA,5,9\n")
    (tmp_path / "many.csv").write_text("stream,marked,caught,recaptured\nA,5,9,1\nA,5,9,6\n")
    (tmp_path / "junk.gpkg").write_text("not a map")
    out = "--out", tmp_path / "out"
    cases = {
        "watr.gpkg: there is no such file. Did you mean 'water.gpkg'?": (
            ("habitat", tmp_path / "watr.gpkg", *creek[1:], *out)
        ),
        "bare.shp: it has no coordinate system": (
            "habitat",
            tmp_path / "bare.shp",
            *creek[1:],
            *out,
        ),
        "junk.gpkg: it cannot be read": ("habitat", tmp_path / "junk.gpkg", *creek[1:], *out),
        "dry.gpkg: the mouth of 'Dry' touches no water": (
            ("habitat", *creek[:2], tmp_path / "dry.gpkg", *out)
        ),
        "needs lines, but has polygons": ("habitat", *creek[:2], creek[0], *out),
        "density_per_ha is -1": ("habitat", *creek, "--density", -1, *out),
        "cell_size_m is 1e-05": ("habitat", *creek, "--cell-size", 0.00001, *out),
        "few.csv: it has no column 'recaptured'": ("chapman", tmp_path / "few.csv"),
        "many.csv: row 3 has 6 recaptured but only 5 marked": ("chapman", tmp_path / "many.csv"),
    }
    for message, arguments in cases.items():
        done = cli(*arguments)
        assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
        assert message in done.err
    assert not (tmp_path / "out").exists()


def test_a_second_run_replaces_only_its_own_files(cli, creek, tmp_path):
    out = tmp_path / "out"
    cli("habitat", *creek, "--out", out)
    (out / "rasters/mine.txt").write_text("keep")
    layer(MOUTH, name=["Renamed"]).to_file(tmp_path / "other.gpkg")
    assert (
        cli("habitat", *creek[:2], tmp_path / "other.gpkg", "--no-report", "--out", out).status == 0
    )
    assert sorted(file.name for file in (out / "rasters").iterdir()) == ["mine.txt", "renamed.tif"]
    assert not (out / "report.html").exists()


def test_files_that_habsuit_did_not_write_are_never_overwritten(cli, creek, tmp_path):
    (tmp_path / "tributaries.csv").write_text("mine")
    done = cli("habitat", *creek, "--out", tmp_path)
    assert (done.status, (tmp_path / "tributaries.csv").read_text()) == (2, "mine")


def test_help_loads_no_science():
    script = "import sys, habsuit.cli; print({'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
