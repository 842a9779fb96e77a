"""The occurrence step of `habsuit run`."""

import json
import tomllib

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from scipy.special import ndtr
from shapely import LineString, box

import habsuit
from habsuit import OccurrenceSettings, habitat_use
from tests.benchmarks.occurrence_tampa import analyse
from tests.shapes import MOUTH, ORIGIN, RECTANGLE, layer, write_creek

HEAD = 'format_version = 1\n[inputs]\nwater = "water.gpkg"\nmouths = "mouths.gpkg"\n'
FISHED = 'captures = "fish.csv"\ntracks = "tracks.gpkg"\n'


def write_study(folder, text):
    """Simulated fish that keep to the south bank of the lower half of the creek."""
    write_creek(folder)
    rng = np.random.default_rng(0)
    across = np.where(rng.random(300) < 0.8, 15, 50) * rng.random(300)
    x, y = (np.stack([rng.uniform(0, 1000, 300), across], axis=1) + ORIGIN).T
    dates = rng.choice(["2023-04-15", "2023-07-15"], 300, p=[0.9, 0.1])
    pd.DataFrame({"x": x, "y": y, "date": dates}).to_csv(folder / "fish.csv", index=False)
    layer(*(LineString([(0, y), (1000, y)]) for y in (16, 20, 25))).to_file(folder / "tracks.gpkg")
    (folder / "study.toml").write_text(HEAD + text)
    return "run", folder / "study.toml", "--out", folder / "out"


def test_a_study_with_captures_and_tracks(cli, tmp_path):
    run = write_study(tmp_path, FISHED + "[occurrence]\nabsences_per_km = 150\n")
    done, out = cli(*run), tmp_path / "out"
    assert done.status == 0
    sites = gpd.read_file(out / "habitat.gpkg", layer="sites")
    assert sites["present"].value_counts().to_dict() == {True: 300, False: 150}
    hot = pd.read_csv(out / "tables/hot_spot_summary.csv").set_index("season")
    assert hot["status"].tolist() == ["analysed", "analysed", "too few captures"]
    assert hot["hot_95"].isna().tolist() == [False, False, True]

    b = pd.read_csv(out / "tables/probit_coefficients.csv")["estimate"][:4]
    with rasterio.open(out / "probability/creek.tif") as raster:
        near, far = raster.sample([ORIGIN + xy for xy in ([505, 25], [1505, 25])])
        assert (raster.read(1) >= 0).sum() == 200 * 20
    u, m = np.arcsin(np.sqrt([505 / 2000, 0.25]))
    assert near.tolist() == pytest.approx([ndtr(b @ [1, u, m, u * m]), 0], abs=1e-3)
    assert far[1] == 1
    assert "outside the conditions that were surveyed" in done.err

    page = (out / "report.html").read_text(encoding="utf-8")
    assert "Too few captures" in page
    assert "150 for each km of the median track (1.0 km)" in page
    assert cli("report", out).status == 0
    assert (out / "report.html").read_text(encoding="utf-8") == page

    block = (out / "proposed_criteria.toml").read_text()
    assert tomllib.loads(block)["habitat"] == pytest.approx(
        {"nearshore_below": 0.15, "upstream_from": 1, "sav_edge_m": 0}, abs=0.02
    )
    (tmp_path / "study.toml").write_text(HEAD + block)
    assert cli(*run, "--no-report").status == 0
    assert pd.read_csv(out / "tributaries.csv")["suitable_ha"][0] == pytest.approx(6, abs=0.8)


def test_own_criteria_are_scored_and_every_option_runs(cli, tmp_path):
    layer(box(0, 0, 500, 200)).to_file(tmp_path / "salty.gpkg")
    run = write_study(
        tmp_path,
        FISHED + '[[habitat.custom]]\nname = "salty"\nsource = "salty.gpkg"\neffect = "exclude"\n'
        '[occurrence.hot_spots]\ntest = "calibrated"\nthrough_water = true\nempty_cells = true\n'
        "cell_size_m = 25\nband_m = 40\n",
    )
    assert cli(*run).status == 0
    tables = json.loads((tmp_path / "out/results.json").read_text())["tables"]
    assert tables["criteria_scores"][0]["area_share"] == pytest.approx(0.3, abs=0.015)
    whole = tables["hot_spot_summary"][0]
    assert (whole["cell_size_m"], whole["band_m"], whole["band_reason"]) == (25, 40, "set")
    assert whole["tested"] == 42 * 2  # 1,030 × 50 m, with the track's rounded end


def test_captures_without_tracks_still_get_a_report(cli, tmp_path):
    assert cli(*write_study(tmp_path, 'captures = "fish.csv"\n')).status == 0
    assert "along which to draw absences" in (tmp_path / "out/report.html").read_text("utf-8")


def test_a_log_without_positions_is_no_error_unless_they_are_needed(cli, tmp_path):
    for inputs, status in (('captures = "log.csv"\n', 0), (FISHED.replace("fish", "log"), 2)):
        (tmp_path / "log.csv").write_text("stream,date,length_mm\nCreek,2023-05-01,400\n")
        done = cli(*write_study(tmp_path, inputs), "--no-report", "--notes")
        assert done.status == status
        assert ("no positions" if status == 0 else "no coordinates") in done.err


def test_a_fished_creek_with_no_captures_gives_absences():
    other = shapely.affinity.translate(RECTANGLE, 0, 500)
    water = layer(RECTANGLE, other, name=["A", "B"])
    mouths = layer(MOUTH, LineString([(0, 500), (0, 700)]), name=["A", "B"])
    tracks = layer(*(LineString([(0, y), (2000, y)]) for y in (20, 520)))
    fish = layer(*shapely.points(np.random.default_rng(0).uniform(0, [2000, 30], (80, 2))))
    settings = OccurrenceSettings(absences_per_km=10, probability_cell_m=50)
    found = habitat_use(water, mouths, captures=fish, tracks=tracks, settings=settings)
    assert found.probit.models["absences"].tolist() == [40, 20, 20]
    assert found.probit.models["status"].tolist() == ["fitted", "fitted", "too few sites"]
    cells = found.probability()
    assert len(cells) == 2 * 40 * 4
    assert cells.within(water.union_all()).all()


def test_the_samples_thresholds_are_found_again():
    names = {"sav": "sav.gpkg", "reaches": "reaches.gpkg", "tracks": "tracks.gpkg"}
    names |= {"water": "river.gpkg", "mouths": "mouths.gpkg", "captures": "captures.csv"}
    files = {role: habsuit.sample_path(name) for role, name in names.items()}
    settings = OccurrenceSettings(absences_per_km=20, probability_raster=False)
    found = habitat_use(**files, settings=settings)
    # The simulator used the paper's criteria, and 2 m of GPS error blurs the SAV edge.
    assert found.proposed.nearshore_below == pytest.approx(0.30, abs=0.05)
    # Few places are upstream and nothing else, so that threshold is only roughly known.
    low, high = found._found.totals["proposal"]["ranges"]["upstream_from"]
    assert 0.75 < low <= 0.85 <= high < 0.97
    assert low <= found.proposed.upstream_from <= high
    assert found.proposed.sav_edge_m == pytest.approx(5, abs=4)
    validation = found.tables["validation"]
    assert validation[validation["held_out"] == "tributaries"]["fold"].count() == 4
    assert all(found.plot(name).axes for name in ("hot_spots", "sav_odds", "response_surface"))


def test_tampa_samples_are_counted_once_each(shared):
    found = analyse(shared / "tampa", "Common Snook", categories=["Gear"])
    catches = pd.read_csv(shared / "tampa/catches.csv")
    totals = catches.groupby("Reference")["Common Snook"].transform("sum")
    assert found.sites["count"].tolist() == totals[found.sites["row"].astype(int) - 2].tolist()
    assert 2086 <= len(found.sites) <= 2173  # the stations in the water, and all of them
    assert found.tables["validation"]["status"][0] == "5 of 5 scored"


def test_a_lake_is_modelled_without_the_upstream_index(cli, tmp_path):
    run = write_study(tmp_path, FISHED + "[occurrence]\nabsences_per_km = 150\n")
    study, out = tmp_path / "study.toml", tmp_path / "out"
    study.write_text(study.read_text().replace('mouths = "mouths.gpkg"\n', ""))
    assert cli(*run).status == 0
    b = pd.read_csv(out / "tables/probit_coefficients.csv").query("model == 'All data'")
    assert b["term"].tolist() == ["intercept", "mid_channel"]
    with rasterio.open(next(out.glob("probability/*.tif"))) as raster:
        (cell,) = raster.sample([np.add(ORIGIN, (505, 25))])
    assert cell[0] == pytest.approx(ndtr(b["estimate"] @ [1, np.arcsin(0.5)]), abs=1e-3)
    assert pd.read_csv(out / "tables/criteria_scores.csv")["ratio"][0] > 1
    notes = json.loads((out / "results.json").read_text(encoding="utf-8"))["notes"]
    assert "no_upstream_index" in [note["code"] for note in notes]
