"""Water with no mouth, random windows on a simulated shore, and optional work that fails."""

import json
import math

import numpy as np
import pandas as pd
import pytest
import shapely
from pytest import approx
from shapely import LineString, Point

from habsuit.channel.indices import Channel
from habsuit.channel.tributary import Tributary
from habsuit.errors import InputError
from habsuit.habitat.criteria import Criteria
from habsuit.simulate.estuary import simulate_estuary
from habsuit.study import task
from tests import shapes
from tests.windows import try_window

NO_MOUTH, NO_BEDS = shapely.MultiLineString(), np.array([], dtype=object)


def mapped(tributary, surveyed=None):
    return task.map_tributary(task.Task(tributary, NO_BEDS, surveyed, Criteria())).rows


def test_a_round_lake_has_a_ring_of_habitat_and_no_upstream_index():
    lake = Tributary("Lake", Point(0, 0).buffer(300, quad_segs=64), NO_MOUTH)
    row = mapped(lake)["tributaries"][0]
    assert row["suitable_ha"] == approx(math.pi * (300**2 - 210**2) / 1e4, rel=0.01)
    assert (row["upstream_ha"], row["detached_ha"], row["length_m"]) == approx((0, 0, 600))
    found = Channel(lake).measure(np.array([[210.0, 0]]))
    assert np.isnan(found["upstream"][0])
    assert found["mid_channel"][0] == approx(0.3, abs=0.01)
    with pytest.raises(InputError, match="no mouth from which"):
        mapped(lake, surveyed=0.5)


def test_an_open_reach_has_no_shore_at_its_ends():
    ends = shapely.MultiLineString([shapes.MOUTH, LineString([(2000, 0), (2000, 200)])])
    row = mapped(Tributary("Reach", shapes.RECTANGLE, NO_MOUTH, ends))["tributaries"][0]
    assert (row["suitable_ha"], row["length_m"]) == approx((12, math.hypot(2000, 200)), rel=1e-3)


def test_random_windows_on_a_simulated_shore():
    water = simulate_estuary(np.random.default_rng(0)).water
    outcomes, faults = zip(*(try_window(water, seed) for seed in range(20)), strict=True)
    assert not any(faults)
    assert outcomes.count("mapped") >= 10


def fail(*_):
    raise shapely.errors.GEOSException("TopologyException: side location conflict")


def test_optional_work_that_fails_costs_no_creek(cli, tmp_path, monkeypatch):
    for name in ("habitat_profile", "habitat_geotiff", "Trials._with_least"):
        monkeypatch.setattr(f"habsuit.study.task.{name}", fail)
    shapes.write_creek(tmp_path)
    study = 'format_version = 1\n[inputs]\nwater = "water.gpkg"\nmouths = "mouths.gpkg"\n'
    (tmp_path / "study.toml").write_text(study)
    out = tmp_path / "out"
    assert cli("run", tmp_path / "study.toml", "--jobs", 1, "--out", out).status == 0
    assert pd.read_csv(out / "tributaries.csv").suitable_ha[0] == approx(16.2, abs=0.01)
    assert pd.read_csv(out / "tables/sensitivity.csv").suitable_ha.isna().sum() == 4
    said = json.dumps(json.loads((out / "results.json").read_text(encoding="utf-8")))
    assert all(f"{what}_failed" in said for what in ("profile", "raster", "sensitivity"))
    assert "Topology" not in said + (out / "report.html").read_text(encoding="utf-8")


def test_a_creek_that_fails_is_named_without_the_librarys_words(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(task, "tributary_habitat", fail)
    said = cli("habitat", *shapes.write_creek(tmp_path), "--jobs", 1, "--out", tmp_path / "out").err
    assert "Creek could not be mapped" in said
    assert "Topology" not in said
