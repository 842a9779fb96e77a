"""The commands that a form is built on: settings, references, and mouths from a study file."""

import json

import geopandas as gpd
import pytest
from shapely import LineString, box

from habsuit.study.description import describe_study, each_setting
from habsuit.study.schema.study import Study

RIVER = box(500_000, 0, 508_000, 600)
CREEKS = [box(503_000, 600, 503_200, 2_600), box(506_000, 600, 506_150, 1_600)]  # 40 and 15 ha


@pytest.fixture
def study(tmp_path):
    def write(text=""):
        (tmp_path / "s.toml").write_text(f"format_version = 1\n[inputs]\nwater = 'w.gpkg'\n{text}")
        return tmp_path / "s.toml"

    gpd.GeoDataFrame(geometry=[RIVER, *CREEKS], crs=32618).to_file(tmp_path / "w.gpkg")
    line = LineString([(502_950, 650), (503_250, 650)])
    gpd.GeoDataFrame({"name": ["Mill"]}, geometry=[line], crs=32618).to_file(tmp_path / "m.gpkg")
    return write


def flat(values, prefix=""):
    for name, value in values.items():
        if isinstance(value, dict) and value and "path" not in value:
            yield from flat(value, f"{prefix}{name}.")
        else:
            yield prefix + name, value


def test_every_setting_is_described_with_the_default_that_a_study_gets(cli):
    used = Study.of({"format_version": 1, "inputs": {"water": "w.gpkg"}}).model_dump(mode="json")
    described = list(each_setting(json.loads(cli("settings", "--json").out)["settings"]))
    assert [one["place"] for one in described] == [place for place, _ in flat(used)]
    for one in described:
        assert one["help"] and (one["required"] or one["default"] == dict(flat(used))[one["place"]])


def test_kinds_and_bounds():
    found = {one["place"]: one for one in each_setting(describe_study()["settings"])}
    assert found["inputs.water"]["several"] and not found["inputs.captures"]["several"]
    assert found["occurrence.hot_spots.confidence"]["choices"] == [90, 95, 99]
    assert found["occurrence.seasons"]["item"]["item"]["at_most"] == 12
    share = found["abundance.reference"]["item"]["settings"][0]
    assert (share["name"], share["above"], share["at_most"]) == ("surveyed_share", 0, 1)


def test_references_are_those_of_the_counts(cli, study, tmp_path):
    (tmp_path / "p.csv").write_text("stream,marked,caught,recaptured\nmill,9,9,2\nFar,9,9,3\n")
    stated = "[abundance.reference]\nfar = { suitable_ha = 5 }\nOld = { suitable_ha = 1 }"
    path = study(f"mouths = 'm.gpkg'\nperiods = 'p.csv'\n{stated}")
    found = json.loads(cli("references", path, "--json").out)["references"]
    assert [(c["stream"], c["tributary"], c["has_counts"], c["suitable_ha"]) for c in found] == [
        ("Mill", "Mill", True, None),
        ("far", None, True, 5),
        ("Old", None, False, 1),
    ]
    assert "not stated" in cli("references", path).out


@pytest.mark.parametrize(("least_ha", "found"), [(10, 2), (20, 1)])
def test_mouths_from_a_study_keep_its_lines_and_settings(cli, study, tmp_path, least_ha, found):
    path = study(f"mouths = 'm.gpkg'\n[channel]\nmin_tributary_ha = {least_ha}")
    mouths = json.loads(cli("mouths", path, "--out", tmp_path / "o.gpkg", "--json").out)["mouths"]
    assert len(mouths) == found and "Mill" in [one["name"] for one in mouths]


def test_a_program_is_told_the_codes_of_a_refusal(cli, study, tmp_path):
    done = cli("--progress", "json", "run", study("sav = 'none.gpkg'"), "--out", tmp_path / "o")
    (problem,) = json.loads(done.err.splitlines()[-1].removeprefix("Problems: "))
    assert (problem["code"], problem["about"]) == ("no_such_file", "inputs.sav")


@pytest.mark.parametrize(
    ("beds", "is_questioned"),
    [([RIVER, *CREEKS], True), ([RIVER.buffer(-10), *CREEKS], True), ([RIVER.buffer(-90)], False)],
)
def test_the_water_given_as_vegetation_is_questioned(cli, study, tmp_path, beds, is_questioned):
    gpd.GeoDataFrame(geometry=beds, crs=32618).to_file(tmp_path / "v.gpkg")
    found = json.loads(cli("check", study("mouths = 'm.gpkg'\nsav = 'v.gpkg'"), "--json").out)
    said = [(one["code"], one["about"]) for one in found["messages"]]
    assert (("sav_covers_water", "inputs.sav") in said) == is_questioned
