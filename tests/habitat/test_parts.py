"""A large water is traced in parts. Here the parts are made small, so that seams are everywhere."""

import json
from dataclasses import replace

import pandas as pd
import pytest
import shapely
from pytest import approx
from shapely import LineString, Point, box

from habsuit.channel import parts
from habsuit.channel.parted_channel import trace_part
from habsuit.channel.tributary import Tributary
from habsuit.habitat.criteria import Criteria
from habsuit.study import mapping
from habsuit.study.task import Task, map_tributary
from tests.shapes import MOUTH, layer, reservoir

LONG = box(0, 0, 20_000, 200)


@pytest.fixture(autouse=True)
def small_parts(monkeypatch):
    monkeypatch.setattr(parts, "PART_SHORE_M", 12_000)


def task_of(water, mouth=MOUTH, **options):
    return Task(Tributary("Lake", water, mouth), shapely.get_parts([]), None, Criteria(), **options)


def in_parts(task):
    traced = tuple((part, trace_part(part)) for part in task.parts())
    assert len(traced) > 1
    return map_tributary(replace(task, traced=traced)).rows


def test_seams_leave_no_mark_on_a_rectangle():
    rows = in_parts(task_of(LONG))
    suitable, line = rows["suitable"][0]["geometry"], rows["centrelines"][0]["geometry"]
    assert suitable.area == approx(17_000 * 60 + 3000 * 200, rel=1e-4)
    assert [len(one.interiors) for one in suitable.geoms] == [0]
    assert (len(line.geoms), line.length) == (1, approx(19_900, rel=1e-3))


def test_parts_agree_with_the_whole_on_arms_islands_piers_and_ditches():
    water, mouth = reservoir(24, arm_m=500)
    for x in range(250, 5000, 800):
        water -= Point(x, 40).buffer(5 + x / 140) | box(x - 50, -151, x - 48, -110)
    ditch = LineString([(5190, 0), (6000, 0), (6000, 800)])
    water = water | ditch.buffer(2) | Point(6000, 800).buffer(80)
    task = task_of(water, mouth, sensitivity=True)
    whole, parted = map_tributary(task).rows, in_parts(task)
    for name in ("tributaries", "sensitivity_by_tributary"):
        expected, found = (pd.DataFrame(r[name]).select_dtypes("number") for r in (whole, parted))
        assert found[:6].to_numpy() == approx(expected[:6].to_numpy(), rel=1e-3)
    # The trials of least sizes are counted at points, with a standard error of 0.1% of the water.
    assert found.to_numpy() == approx(expected.to_numpy(), abs=0.003 * water.area / 1e4)
    assert [note["code"] for note in parted["notes"]] == [note["code"] for note in whole["notes"]]


def test_a_ditch_between_two_arms_has_no_centreline_though_its_loop_leaves_the_part():
    water = LONG | box(0, 0, 200, 1000) | box(0, 800, 20_000, 1000)
    water |= shapely.union_all([box(x, 100, x + 5, 900) for x in (9000, 15_000, 19_000)])
    task = task_of(water)
    whole, parted = (rows["tributaries"][0] for rows in (map_tributary(task).rows, in_parts(task)))
    assert parted["nearshore_ha"] == approx(whole["nearshore_ha"], rel=1e-3)


def test_open_water_is_not_divided():
    assert not task_of(box(0, 0, 6000, 6000)).parts()


@pytest.fixture
def lake(tmp_path):
    layer(LONG, name=["Lake"]).to_file(tmp_path / "water.gpkg")
    layer(MOUTH, name=["Lake"]).to_file(tmp_path / "mouth.gpkg")
    return ["habitat", tmp_path / "water.gpkg", "--mouths", tmp_path / "mouth.gpkg", "--no-report"]


def test_any_number_of_workers_gives_the_same_hectares_and_shows_progress(cli, lake, tmp_path):
    for jobs in (1, 2):
        done = cli("--progress", "json", *lake, "--jobs", jobs, "--out", tmp_path / str(jobs))
        steps = [json.loads(line) for line in done.err.splitlines() if "in parts" in line]
        assert [(step["done"], step["total"]) for step in steps] == [(n, 4) for n in (1, 2, 3, 4)]
    assert len({(tmp_path / jobs / "tributaries.csv").read_bytes() for jobs in "12"}) == 1


def test_an_interrupted_run_traces_only_the_parts_that_are_left(cli, lake, tmp_path, monkeypatch):
    cores = []

    def interrupted_once(task):
        cores.append(task.part.core)
        if len(cores) == 3:
            raise KeyboardInterrupt
        return trace_part(task)

    monkeypatch.setattr(mapping, "trace_part", interrupted_once)
    assert [cli(*lake, "--jobs", 1, "--out", tmp_path / "out").status for _ in "12"] == [130, 0]
    assert (len(cores), len(set(cores))) == (5, 4)
    found = pd.read_csv(tmp_path / "out/tributaries.csv")
    assert found.suitable_ha.item() == approx(162, rel=1e-4)
