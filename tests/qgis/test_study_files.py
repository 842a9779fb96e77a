"""The plugin's study files, settings, colours and results against habsuit's own."""

import shutil

import pytest

from habsuit import wording
from habsuit.errors import Notes
from habsuit.inputs.source import Source
from habsuit.outputs.render import palette
from habsuit.samples import sample_path
from habsuit.settings import group_in
from habsuit.study.file import load_study
from habsuit.study.schema import study as schema
from QGIS_plugin.habsuit_qgis.errors import Problem
from QGIS_plugin.habsuit_qgis.project import palette as plugin_palette
from QGIS_plugin.habsuit_qgis.study import file, form, source
from QGIS_plugin.habsuit_qgis.study.file import File, StudyFile
from QGIS_plugin.habsuit_qgis.study.results import Results, fish

STUDY = """\
format_version = 1
title = "report.csv"  # not a file
[inputs]
water = 'maps/river.gpkg|layername=water'
mouths = { path = "../mouths.shp", columns = { name = "name.txt" } }
sites = "catches.csv|join=stations.csv|on=Reference"
captures = { path = "fish.xlsx", join = { path = "stations.csv", on = "Station" } }
[[habitat.custom]]
name = "shallow"
source = "depth.tif"
below = 2
"""


@pytest.fixture
def path(tmp_path):
    (tmp_path / "old").mkdir()
    (tmp_path / "old" / "study.toml").write_text(STUDY)
    return tmp_path / "old" / "study.toml"


def meaning(path):
    study = load_study(path, Notes())
    return study.title, study.inputs.mouths.columns, [file.resolve() for file in study.files()]


def test_saving_in_place_changes_nothing(path):
    StudyFile.open(path).save(path)
    assert path.read_text() == STUDY


@pytest.mark.parametrize("place", [".", "new", "far/far/away"])
def test_saved_elsewhere_it_names_the_same_files(path, tmp_path, place):
    (tmp_path / place).mkdir(parents=True, exist_ok=True)
    StudyFile.open(path).copy().save(tmp_path / place / "copy.toml")
    assert meaning(tmp_path / place / "copy.toml") == meaning(path)


def test_habsuit_reads_a_new_study_even_after_its_folder_moves(tmp_path):
    (tmp_path / "a").mkdir()
    study = StudyFile()
    study.set("inputs.water", File(tmp_path / "a" / "Río.gpkg"))
    study.set("inputs.mouths", {"path": File(tmp_path / "a" / "m.gpkg"), "layer": 'a "b"'})
    study.set("habitat.upstream_from", 0.9)
    study.set("title", "Line\\one")
    study.save(tmp_path / "a" / "study.toml")
    shutil.move(tmp_path / "a", tmp_path / "b")
    loaded = load_study(tmp_path / "b" / "study.toml", Notes())
    assert loaded.inputs.water.path == tmp_path / "b" / "Río.gpkg"
    assert loaded.inputs.mouths.layer == 'a "b"'
    assert (loaded.habitat.upstream_from, loaded.title) == (0.9, "Line\\one")


@pytest.mark.parametrize(
    "spelt", [r'"new\river.gpkg"', r'"data\\a.gpkg"', "“river.gpkg”", "' a.shp'"]
)
def test_pasted_paths_mean_what_they_mean_to_habsuit(path, tmp_path, spelt):
    path.write_text(f"format_version = 1\n[inputs]\nmouths = 'm.shp'\nwater = {spelt}\n", "utf-8")
    StudyFile.open(path).save(tmp_path / "copy.toml")
    assert meaning(tmp_path / "copy.toml") == meaning(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_notepad_files(path, encoding):
    path.write_bytes('format_version = 1\r\ntitle = "Río"\r\n'.encode(encoding))
    assert StudyFile.open(path).get("title") == "Río"
    assert StudyFile.open(path).is_encoding_guessed == (encoding == "cp1252")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"format_version = 1\ntitle = none\n", "line 2"),
        (b"format_version = 2\n", "newer"),
        (b"[project]\n", "format_version = 1"),
        (b"\x81\x00\xff", "not a valid study file"),
    ],
)
def test_bad_files_are_refused_in_words(path, content, message):
    path.write_bytes(content)
    with pytest.raises(Problem, match=message):
        StudyFile.open(path)


@pytest.mark.parametrize(
    "number",
    [
        *form.CRITERIA,
        *form.DENSITY,
        form.CLOSE_GAPS,
        form.CELL_SIZE,
        form.ADULT_LENGTH,
        form.LEAST_TRIBUTARY,
    ],
    ids=lambda number: number.name,
)
def test_the_defaults_shown_are_those_that_habsuit_uses(number):
    group = schema.Study
    for name in number.setting.split("."):
        field = group.model_fields[name]
        group = group_in(field.annotation)
    assert field.default == number.default


def test_inputs_version_and_colours_are_habsuits():
    assert {role.name for role in form.ROLES} <= set(schema.Inputs.model_fields)
    assert file.FORMAT_VERSION == schema.FORMAT_VERSION
    assert plugin_palette.COLOURS.items() <= palette.COLOURS.items()
    assert tuple(plugin_palette.CRITERIA) == palette.criteria_on_top()


@pytest.mark.parametrize("value", [None, 0, 0.4, 43.8, 99.7, 100, 864.1, 999.6, 21279])
def test_fish_are_rounded_as_in_the_report(value):
    assert fish(value) == wording.fish(value)


def test_the_answer_is_taken_from_the_saved_results(cli, tmp_path):
    mouths = f"{sample_path('mouths.gpkg')}|where=name=Otter Creek"
    options = "--density", 2, "--no-report", "--jobs", 1, "--out", tmp_path
    done = cli("habitat", sample_path("river.gpkg"), "--mouths", mouths, *options)
    results = Results.read(tmp_path)
    assert all(line in done.out for line in results.headline)
    (row,) = results.tables["tributaries"]
    answer = " ".join(results.headline)
    assert f"{row['suitable_ha']:.1f} of" in answer
    assert f"{2 * row['suitable_ha']:.0f} fish" in answer
    assert str(tmp_path) not in answer
    assert results.columns()[-1].write(row) == f"{2 * row['suitable_ha']:.0f}"
    assert results.report is None


@pytest.mark.parametrize("mouths", ['"auto"', '["auto", "mine"]'])
def test_auto_is_not_taken_for_a_file(path, tmp_path, mouths):
    path.write_text(f"format_version = 1\n[inputs]\nwater = ['a', 'b.shp']\nmouths = {mouths}\n")
    StudyFile.open(path).save(tmp_path / "copy.toml")
    assert load_study(tmp_path / "copy.toml", Notes()) == load_study(path, Notes())


@pytest.mark.parametrize(
    "spelt",
    [
        "c.csv|join=s.csv|on=Site|on=Day=Date|ignore=a,b|date_order=dmy",
        "v.gdb|layername=beds|where=DENSITY=3,4|where_not=kind=bare|geometrytype=Polygon",
        "log.xlsx|sheet=2024|columns=tag=Floy no.|words=K=killed|units=length_mm=cm",
    ],
)
def test_options_after_a_path_mean_what_they_mean_to_habsuit(spelt):
    table = source.spelt_out(spelt)
    assert "|" not in table["path"]
    assert Source.of(table) == Source(path=spelt) == Source(path=source.as_argument(table))


def test_a_heading_has_one_reading_at_a_time():
    named = source.with_reading({"ignore": "No.", "crs": "EPSG:4326"}, "No.", "tag")
    assert named == {"columns": {"tag": "No."}, "crs": "EPSG:4326"}
    assert source.with_reading(named, "No.", "count")["columns"] == {"count": "No."}
    assert source.with_reading(named, "No.", "") == {"ignore": ["No."], "crs": "EPSG:4326"}
    assert source.with_reading(named, "No.", None) == {"crs": "EPSG:4326"}
