"""Results that are read back, and reports that are redrawn from them."""

import datetime as dt
import json
import math
import shutil

import numpy as np
import pandas as pd
import pyogrio
import pytest
from geopandas.testing import assert_geodataframe_equal
from hypothesis import given
from hypothesis import strategies as st

import habsuit
from habsuit.errors import Notes
from habsuit.outputs.files.folder import output_folder
from habsuit.outputs.files.json_envelope import to_json
from habsuit.outputs.files.saved_results import load_results
from habsuit.outputs.results import Results, current_versions
from tests import shapes


def small_results():
    creek = shapes.layer(shapes.RECTANGLE, tributary=["Río Ñ"], suitable_ha=[16.2])
    return Results(
        title="A title",
        simulated=True,
        tables={"tributaries": pd.DataFrame(creek.drop(columns="geometry"))},
        layers={"tributaries": creek, "nothing": creek.iloc[:0]},
        versions=current_versions(),
    )


def save(results, folder):
    with output_folder(folder, []) as out:
        out.save(results)
    return folder


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and ".habsuit" not in path.parts)
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_results_come_back_as_they_were_saved(tmp_path):
    results = small_results()
    results.totals = {"high": math.inf, "a/b~": {"low": [-math.inf, None, 1]}, "nan": math.nan}
    results.notes = Notes()
    results.notes.warn("Careful.", "Río Ñ", code="test")
    table = results.tables["every_kind"] = pd.DataFrame(
        {
            "text": ["007", None, "inf"],
            "number/ha": [math.inf, math.nan, -math.inf],
            "exact": [0.1 + 0.2, 1e-300, 3.0],
            "missing": [math.nan] * 3,
            "whole": [1, 2, 3],
            "gaps": pd.array([1, None, 3], dtype="Int64"),
            "flag": [True, False, True],
            "time": pd.to_datetime(["2013-05-02 00:00", None, "2013-05-03 06:30"]),
            "day": [dt.date(2013, 5, day) for day in (1, 2, 3)],
        }
    )
    results.tables["empty"] = table.drop(columns="day").iloc[:0]
    loaded = load_results(save(results, tmp_path))

    assert repr(loaded.totals) == repr(results.totals)
    assert (loaded.title, loaded.simulated, loaded.notes) == ("A title", True, results.notes)
    assert list(loaded.tables) == list(results.tables)
    for name, table in results.tables.items():
        pd.testing.assert_frame_equal(loaded.tables[name], table, check_exact=True)
    assert_geodataframe_equal(loaded.layers["tributaries"], results.layers["tributaries"])
    assert list(loaded.layers["nothing"]) == ["tributary", "suitable_ha", "geometry"]
    assert json.loads((tmp_path / "results.json").read_text())["totals"]["high"] is None


@given(st.text(), st.lists(st.floats()))
def test_any_numbers_under_any_name_come_back(tmp_path_factory, name, numbers):
    folder = tmp_path_factory.getbasetemp() / "any-numbers"
    results = small_results()
    if not folder.exists():
        save(results, folder)
    results.totals[name] = numbers
    results.tables["any"] = pd.DataFrame({name: np.array(numbers, dtype=float)})
    (folder / "results.json").write_text(to_json(results.document([])), encoding="utf-8")
    loaded = load_results(folder)
    np.testing.assert_array_equal(loaded.totals[name], numbers)
    np.testing.assert_array_equal(loaded.tables["any"][name], numbers)


def test_report_redraws_the_same_pages_with_no_inputs(cli, tmp_path):
    creek, first, later = shapes.write_creek(tmp_path), tmp_path / "first", tmp_path / "later!; Ñ"
    cli("habitat", *creek, "--density", 3, "--out", first)
    cli("habitat", *creek, "--density", 3, "--no-report", "--out", later)
    assert not (later / "report.html").exists()
    (tmp_path / "water.gpkg").unlink()
    (later / "figures").mkdir()
    (later / "figures/mine.txt").write_text("mine")
    before = contents(later)

    for _ in range(2):
        assert cli("report", later).status == 0
    drawn, redrawn = contents(first), contents(later)
    assert set(redrawn) == {*drawn, "figures/mine.txt"}
    assert all(redrawn[f] == drawn[f] for f in drawn if f.endswith((".html", ".png", ".csv")))
    assert all(redrawn[f] == before[f] for f in before if f != "results.json")


def _edit(folder, **changes):
    document = json.loads((folder / "results.json").read_text()) | changes
    (folder / "results.json").write_text(json.dumps(document))


def _rename_creek(folder):
    creek = pyogrio.read_dataframe(folder / "habitat.gpkg", layer="tributaries")
    creek.assign(tributary="Other").to_file(folder / "habitat.gpkg", layer="tributaries")


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (shutil.rmtree, "not a folder of results"),
        (lambda folder: _edit(folder, format_version=2), "Install a newer habsuit"),
        (lambda folder: _edit(folder, tables=[1]), "is damaged"),
        (lambda folder: (folder / "results.json").write_text('{"format'), "is damaged"),
        (lambda folder: (folder / "results.json").write_text("{}"), "lacks 'format_version'"),
        (lambda folder: (folder / "habitat.gpkg").unlink(), "it is missing"),
        (lambda folder: (folder / "habitat.gpkg").write_text("x"), "cannot be read"),
        (_rename_creek, "edited or replaced"),
    ],
)
def test_a_folder_that_cannot_be_read_is_explained_and_left_alone(cli, tmp_path, spoil, message):
    spoil(save(small_results(), tmp_path / "out"))
    before = contents(tmp_path)
    done = cli("report", tmp_path / "out")
    assert done.status == 2
    assert message in done.err
    assert contents(tmp_path) == before
    with pytest.raises(habsuit.InputError, match=message):
        load_results(tmp_path / "out")
