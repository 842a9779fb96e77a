"""Sites to fish, and their waypoints."""

from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from shapely import box

from habsuit.control.afloat import afloat
from habsuit.control.effort import of_samples
from habsuit.control.priority import Creek, priority_sites
from habsuit.occurrence.probit.predictors import Predictors
from habsuit.occurrence.probit.validation import cross_validate, map_auc
from habsuit.outputs.files.gpx import waypoints_gpx
from tests.benchmarks.priority_sites import hot_sites, samples, tracks
from tests.occurrence.test_step import FISHED, write_study

GPX = "{http://www.topografix.com/GPX/1/1}"


def creek(name, weight, north=0):
    water, bank = box(0, north, 6000, north + 200), box(0, north, 6000, north + 30)
    return Creek(name, water, 6000, weight, bank, {"nearshore": bank}, 100.0)


def test_habitat_sites_are_shared_by_weight_and_spaced():
    creeks = [creek("A", 61), creek("B", 30, 1000), creek("C", 1, 2000)]
    sites = priority_sites(creeks, 6, "EPSG:26918")
    # D'Hondt's quotients: 61, 30.5, 30, 20.3, 15.25, 15
    assert "".join(sites["tributary"]) == "AABAAB"
    assert np.diff(np.sort(sites.geometry.x[sites["tributary"] == "A"])).min() >= 480
    assert sites["catch"].isna().all()


def test_a_detached_pond_and_a_creek_with_no_habitat_get_no_site():
    one, pond = creek("A", 1), box(0, 500, 200, 700)
    one.water, one.suitable = one.water | pond, one.suitable | pond
    bare = creek("B", 0, 1000)
    bare.suitable = shapely.MultiPolygon()
    assert (priority_sites([one, bare], 50, "EPSG:26918").geometry.y < 200).all()


@given(st.floats(-50, 1050), st.floats(-50, 150), st.floats(1, 200))
def test_a_position_is_clear_of_the_bank(x, y, width):
    water = box(0, 0, 1000, width)
    point = afloat(x, y, water)
    assert water.contains(point)
    assert water.boundary.distance(point) >= 0.9 * min(15, 0.4 * width, 0.4 * 60)


def test_a_position_does_not_hop_over_a_spit():
    water = box(0, 0, 1000, 6) | box(0, 10, 1000, 300) | box(0, 0, 20, 300)
    assert 2 < afloat(500, 5.5, water).y < 4


@pytest.mark.parametrize("survey", [samples, tracks])
def test_a_shoal_is_found_and_heavy_fishing_is_no_hot_spot(survey):
    rng, shoal = np.random.default_rng(0), np.array([800.0, 150.0])
    assert sum(len(hot_sites(survey([], rng), rng)) > 0 for _ in range(10)) <= 2
    tops = [hot_sites(survey([shoal], rng), rng)[:1] for _ in range(5)]
    assert (np.linalg.norm(np.concatenate(tops) - shoal, axis=1) < 120).sum() >= 3


def test_a_model_that_knows_only_the_gear_does_not_pass_for_a_map():
    rng = np.random.default_rng(0)
    sites = pd.DataFrame(rng.random((600, 2)), columns=["upstream", "mid_channel"])
    sites["gear"] = rng.choice(["seine", "trawl"], 600)
    sites["present"] = rng.random(600) < np.where(sites["gear"] == "seine", 0.8, 0.1)
    predictors, folds = Predictors(False, (), ("gear",)), pd.Series(np.arange(600) % 3)
    assert cross_validate(sites, predictors, folds, recorded=True)["auc"][0] > 0.8
    assert map_auc(sites, predictors, folds) == pytest.approx(0.5, abs=0.1)


def test_users_text_stays_text_in_the_waypoints():
    name = '</wpt> & "Río" \x07魚'
    sites = priority_sites([creek(name, 1)], 2, "EPSG:26918")
    root = ElementTree.fromstring(waypoints_gpx(sites, "<b>", simulated=True))
    assert (root.tag, root.get("version")) == (f"{GPX}gpx", "1.1")
    assert root.findtext(f"{GPX}metadata/{GPX}name") == "<b>"
    first, _ = root.findall(f"{GPX}wpt")
    # The order is that of wptType in the GPX 1.1 schema.
    assert [child.tag.removeprefix(GPX) for child in first] == [
        "name",
        "cmt",
        "desc",
        "sym",
        "type",
    ]
    assert first[0].text == "01 WPTRIO"
    assert first[1].text == 'Simulated data. </wpt> & "Río"  魚'


def test_gdal_reads_the_waypoints_back_with_their_catch_and_what_is_usual(tmp_path):
    one = creek("A", 1)
    hauls = {"tributary": "A", "y": 15.0, "x": [*[50.0] * 4, *np.linspace(3000, 5900, 16)]}
    one.units = of_samples(pd.DataFrame(hauls | {"count": [6] * 4 + [1] * 16}), []).units
    sites = priority_sites([one], 20, "EPSG:26918")
    (tmp_path / "sites.gpx").write_bytes(waypoints_gpx(sites, "", simulated=False))
    read = pyogrio.read_dataframe(tmp_path / "sites.gpx", layer="waypoints")
    assert read.to_crs(sites.crs).distance(sites.geometry).max() < 0.2
    assert list(read["name"]) == list(sites["name"])
    # 40 fish in 20 samples, so 8 in four of them
    assert read["desc"][0].endswith("near the bank. Caught: 24 fish in 4 samples (8 is usual).")


def test_a_study_gives_sites_in_the_water_and_a_projection(cli, tmp_path):
    settings = (
        "[abundance]\ndensity_per_ha = 50\n[control]\ngrowth = 1.3\nplan_fish_per_year = 90\n"
    )
    run, out = write_study(tmp_path, FISHED + settings), tmp_path / "out"
    assert cli(*run).status == 0
    table = pd.read_csv(out / "tables/priority_sites.csv")
    water = gpd.read_file(tmp_path / "water.gpkg")
    points = gpd.GeoSeries.from_xy(table["longitude"], table["latitude"], crs=4326).to_crs(
        water.crs
    )
    assert points.within(water.union_all().buffer(-14)).all()
    waypoints = ElementTree.parse(out / "priority_sites.gpx").findall(f"{GPX}wpt")
    assert [float(one.get("lat")) for one in waypoints] == table["latitude"].tolist()

    fish = 50 * pd.read_csv(out / "tributaries.csv")["suitable_ha"].sum()
    hold = pd.read_csv(out / "tables/control_goals.csv")["fish"][0]
    assert hold == pytest.approx(fish * np.log(1.3), rel=2e-3)
    page = (out / "report.html").read_text(encoding="utf-8")
    assert "Where to fish" in page
    assert "90 fish removed a year" in page
    assert cli("report", out).status == 0
    assert (out / "report.html").read_text(encoding="utf-8") == page


def test_a_plan_in_hours_needs_a_catch_rate(cli, tmp_path):
    done = cli(*write_study(tmp_path, "[control]\nplan_hours_per_year = 100\n"))
    assert done.status == 2
    assert "inputs.effort" in done.err
