import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from scipy.spatial.distance import cdist
from shapely import box

from habsuit import HotSpotSettings, InputError, hot_spots
from habsuit.occurrence.hotspots import band
from habsuit.occurrence.hotspots.by_season import cluster_means, clusters
from habsuit.occurrence.hotspots.neighbours import detours_m
from tests import shapes
from tests.benchmarks.hotspots_chance import REACH, rates


def points(xy, **columns):
    return shapes.layer(*shapely.points(xy), **columns)


def with_shoal(seed=0):
    rng = np.random.default_rng(seed)
    return np.vstack([rng.uniform(0, [2000, 200], (250, 2)), rng.normal([1500, 100], 25, (80, 2))])


def test_a_shoal_is_hot_and_nowhere_else_is():
    found = hot_spots(points(with_shoal()), settings=HotSpotSettings(test="calibrated"))
    hot = shapes.local(found.places.centroid[found.places["bin"] >= 2].to_numpy())
    away_m = shapely.distance(hot, shapely.Point(1500, 100))
    assert away_m.min() < 25
    assert away_m.max() < 75 + found.band_m
    assert found.places["value"].sum() == 330
    assert found.plot().axes


def test_an_outlier_is_counted_but_does_not_set_the_scale():
    grid = np.array(list(np.ndindex(20, 10))) * 10.0
    found = hot_spots(points(np.vstack([grid, grid[:50], [[5000, 0]]])))
    assert found.cell_size_m == pytest.approx(20)  # twice the spacing of distinct places
    assert found.to_frame()["outliers"].item() == 1
    assert found.places["value"].sum() == 251


def test_the_band_is_the_first_peak_of_morans_i():
    from esda import Moran
    from libpysal.weights import DistanceBand

    xy = np.array(list(np.ndindex(30, 12))) * 10.0
    values = np.sin(xy[:, 0] / 18) + np.random.default_rng(1).normal(0, 1, len(xy))
    bands = 10 + np.arange(10) * min(10, (np.sqrt(xy.var(axis=0).sum()) - 10) / 9)
    z = [Moran(values, DistanceBand(xy, b + 1e-6), permutations=0).z_rand for b in bands]
    peak = next(i for i in range(1, 9) if z[i - 1] < z[i] > max(z[i + 1], 1.65))
    assert hot_spots(points(xy, v=values), value="v").band_m == pytest.approx(bands[peak])


def test_with_no_peak_the_band_reaches_the_kth_neighbour():
    xy = np.array(list(np.ndindex(20, 10))) * 10.0
    found = hot_spots(points(xy, v=(-1.0) ** (xy[:, 0] / 10) * (xy[:, 1] == 0)), value="v")
    assert found.band_m == pytest.approx(np.sort(cdist(xy, xy))[:, 10].mean())  # K = 5% of 200


def test_too_few_captures_is_a_status_and_can_be_overridden():
    few = points(with_shoal()[:59])
    found = hot_spots(few)
    assert (found.status, len(found.places)) == ("too few captures", 0)
    assert found.to_frame()["hot_95"].isna().all()
    assert "59 captures, where 60 are needed" in repr(found)
    assert hot_spots(few, settings=HotSpotSettings(min_captures=50)).status == "analysed"
    assert hot_spots(few, area=shapes.layer(shapes.RECTANGLE)).status == "analysed"


@pytest.mark.parametrize(
    ("xy", "settings", "status"),
    [
        (np.zeros((70, 2)), {}, "too few cells"),
        (with_shoal(), {"cell_size_m": 500}, "too few cells"),
        (with_shoal(), {"cell_size_m": 0.1}, "no variation"),
        (with_shoal(), {"band_m": 5000}, "not analysed"),
    ],
)
def test_an_analysis_that_cannot_be_done_says_so(xy, settings, status):
    assert hot_spots(points(xy), settings=HotSpotSettings(**settings)).status == status


def test_a_surveyed_area_keeps_its_empty_cells():
    area, settings = shapes.layer(shapes.RECTANGLE), HotSpotSettings(cell_size_m=50)
    found = hot_spots(points(np.vstack([with_shoal(), [[0, 900]]])), area=area, settings=settings)
    assert len(found.places) == 40 * 4
    assert any("left out 1 point outside the surveyed area" in note for note in found.notes)


def test_a_count_column_is_as_many_rows():
    xy, counts = with_shoal(), np.arange(330) % 3
    by_count, by_row = hot_spots(points(xy, count=counts)), hot_spots(points(xy.repeat(counts, 0)))
    pd.testing.assert_frame_equal(by_count.places, by_row.places)


@pytest.mark.parametrize(
    ("water", "ends", "way_m"),
    [
        (shapes.SPIT, [[870, 60], [870, 143]], 50 + 3 + 50),  # 3-4-5 triangles round the tip
        (shapes.ISLAND, [[570, 100], [1430, 100]], 800 + 2 * np.hypot(30, 20)),
        (shapes.SPIT, [[10, 10], [400, 90]], np.hypot(390, 80)),
        (shapes.SPIT, [[50, 90], [50, 113]], np.inf),  # 1,700 m, and the longest band is 1,000
        (box(0, 0, 9, 9) | box(20, 0, 29, 9), [[5, 5], [25, 5]], np.inf),
    ],
)
def test_the_way_through_water(water, ends, way_m):
    xy = np.array(ends, float)
    (detour,) = detours_m(xy, np.array([0]), np.array([1]), water, 50, 1000)
    assert detour + np.hypot(*(xy[0] - xy[1])) == pytest.approx(way_m)


def test_the_way_round_a_bend_follows_the_inner_bank():
    xy = np.array([[300.0, 0.5], [-300.0, 0.5]])
    (detour,) = detours_m(xy, np.array([0]), np.array([1]), shapes.half_ring(), 50, 2000)
    assert detour + 600 == pytest.approx(300 * np.pi, rel=0.005)


def test_fish_across_a_spit_are_not_neighbours():
    xy = np.array([(x, y) for x in range(10, 600, 20) for y in (70, 90, 113, 133)], float)
    shoal = (np.abs(xy[:, 0] - 300) < 60) & (xy[:, 1] < 100)
    layer, settings = points(xy, v=shoal * 10.0), HotSpotSettings(band_m=50)
    straight = hot_spots(layer, value="v", settings=settings).places
    swum = hot_spots(layer, value="v", settings=settings, water=shapes.layer(shapes.SPIT)).places
    across = xy[:, 1] > 100
    assert (straight["bin"][across] > 0).any()
    assert not (swum["bin"][across] > 0).any()
    assert (swum["bin"][shoal] > 0).all()


def test_the_calibrated_test_is_fooled_about_one_time_in_twenty():
    normal, calibrated = rates(REACH, 100, empty_cells=False, data_sets=200)
    assert 0.015 <= calibrated <= 0.09  # 99% of binomial(200, 0.05)
    assert normal > calibrated


def test_the_number_of_neighbours_is_bounded(monkeypatch):
    monkeypatch.setattr(band, "MOST_PAIRS", 300)
    with pytest.raises(InputError, match="smaller band"):
        hot_spots(points(with_shoal()), settings=HotSpotSettings(band_m=300))
    found = hot_spots(points(with_shoal()))
    assert (found.places["neighbours"] - 1).sum() <= 600
    assert any("too dense" in note for note in found.notes)


def test_clusters_join_at_corners_and_are_averaged_by_area():
    cells = np.array([box(0, 0, 1, 1), box(5, 5, 6, 6), box(1, 1, 2, 2), box(2, 1, 3, 2)])
    assert [len(group) for group in clusters(cells)] == [3, 1]
    means = cluster_means(pd.DataFrame({"area_m2": [300, 100], "upstream": [0.2, 0.6]}))
    assert (means["area_m2"], means["upstream"]) == pytest.approx((400, 0.3))


def test_command_writes_cells_from_degrees(cli, tmp_path):
    degrees = points(with_shoal()).to_crs(4326).geometry
    pd.DataFrame({"Lat": degrees.y, "Lon": degrees.x}).to_csv(tmp_path / "fish.csv", index=False)
    done = cli("hotspots", tmp_path / "fish.csv", "--out", tmp_path / "hot.gpkg", "--json")
    cells, said = gpd.read_file(tmp_path / "hot.gpkg"), json.loads(done.out)
    assert {"z", "p", "neighbours", "bin"} <= set(cells)
    assert said["hot_95"] == (cells["bin"] >= 2).sum() > 0
    assert cells.area.to_numpy() == pytest.approx(said["cell_size_m"] ** 2)


def test_command_keeps_points_and_their_columns_with_a_value(cli, tmp_path):
    xy = with_shoal() + shapes.ORIGIN
    table = pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "Z": 1, "fid": 7, "cpue": xy[:, 0] % 9})
    table.loc[4, "cpue"] = None
    table.to_csv(tmp_path / "in.csv", index=False)
    options = "--value", "cpue", "--band", 90, "--crs", "EPSG:26918"
    done = cli("hotspots", tmp_path / "in.csv", *options, "--out", tmp_path / "hot.gpkg")
    written = gpd.read_file(tmp_path / "hot.gpkg")
    assert "left out 1 point with no cpue (rows 6)" in done.err
    assert {"Z_input", "fid_input", "z"} <= set(written)
    np.testing.assert_allclose(written["value"], table["cpue"].dropna())


@pytest.mark.parametrize(
    ("rows", "options", "message"),
    [
        (20, [], "does not mean that there are none"),
        (330, ["--value", "weight"], "no column 'weight'"),
        (330, ["--band", "-5"], "band_m"),
        (330, ["--value", "v", "--cell-size", "9"], "Leave out one"),
    ],
)
def test_command_refuses_without_writing(cli, tmp_path, rows, options, message):
    points(with_shoal()[:rows]).to_file(tmp_path / "in.gpkg")
    done = cli("hotspots", tmp_path / "in.gpkg", *options, "--out", tmp_path / "hot.gpkg")
    assert (done.status, (tmp_path / "hot.gpkg").exists()) == (2, False)
    assert message in done.err


def test_mixed_species_are_not_added_together_unasked():
    mixed = points(with_shoal(), species=["Carp", "Bass"] * 165)
    with pytest.raises(InputError, match=r"several species \('Carp', 'Bass'\)"):
        hot_spots(mixed)
    assert hot_spots(mixed, species="carp").places["value"].sum() == 165
    assert hot_spots(mixed, ignore=["species"]).places["value"].sum() == 330
