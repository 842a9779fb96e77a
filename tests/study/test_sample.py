"""The bundled sample, and the demo that runs it."""

import json

import geopandas as gpd
import pandas as pd
from pytest import approx

from habsuit import sample_path
from habsuit.simulate.sample import simulate_sample


def test_the_demo_finds_the_true_population_and_reruns_without_geometry(cli, tmp_path, monkeypatch):
    done = cli("demo", "--out", tmp_path)
    assert done.status == 0
    assert "simulated" in done.out
    results = json.loads((tmp_path / "results.json").read_text())
    truth = pd.read_csv(sample_path("truth.csv"), index_col="tributary")
    assert results["totals"]["tributaries"] == len(truth) == 7
    assert results["totals"]["pooled_low"] < truth.adults.sum() < results["totals"]["pooled_high"]
    for name in ("catch_rate_check", "sensitivity", "removal"):
        assert len(pd.read_csv(tmp_path / f"tables/{name}.csv"))
    assert set(pd.read_csv(tmp_path / "tributaries.csv").data) == {"simulated"}
    assert "Simulated data" in (tmp_path / "report.html").read_text(encoding="utf-8")

    monkeypatch.delattr("habsuit.channel.indices.MidChannel")
    assert cli("run", sample_path(), "--no-report", "--jobs", 1, "--out", tmp_path).status == 0
    assert json.loads((tmp_path / "results.json").read_text())["totals"] == results["totals"]


def test_the_simulator_makes_the_bundled_river():
    made = simulate_sample()
    river = gpd.read_file(sample_path("river.gpkg")).geometry[0]
    assert made.layers["river"].geometry[0].area == approx(river.area, rel=1e-3)
    assert len(river.interiors) >= 7
    truth = pd.read_csv(sample_path("truth.csv"))
    assert list(made.tables["truth"].tributary) == list(truth.tributary)
    assert made.tables["truth"].adults[0] == approx(truth.adults[0], abs=1)
    months = {date.month for date in made.tables["captures"].date}
    assert months == set(range(3, 11))
