"""Problems and notes say what kind they are and what they concern."""

import json
import pickle

import pytest

import habsuit
from habsuit import InputError, sample_path
from habsuit.errors import blame


def test_check_says_which_input_or_setting_each_problem_concerns(cli, tmp_path):
    (tmp_path / "periods.csv").write_text("stream,marked,caught,recaptured\nA,5,5,9\n")
    (tmp_path / "study.toml").write_text(
        f"format_version = 1\n[inputs]\nwater = '{sample_path('river.gpkg')}'\n"
        f"mouths = '{sample_path('mouths.gpkg')}'\nsav = 'absent.shp'\nperiods = 'periods.csv'\n"
        "[habitat]\nnearshore_below = 7\n"
    )
    messages = json.loads(cli("check", tmp_path / "study.toml", "--json").out)["messages"]
    assert {(one["code"], one["about"]) for one in messages if one["level"] == "error"} == {
        ("bad_setting", "habitat.nearshore_below"),
        ("no_such_file", "inputs.sav"),
        ("impossible_counts", "inputs.periods"),
    }


def test_a_code_outlives_blame_and_the_trip_from_a_worker():
    with pytest.raises(InputError) as caught, blame("log.csv", "inputs.captures"):
        raise InputError("it is empty.", code="no_rows", tributaries=["Mill Run"])
    (problem,) = pickle.loads(pickle.dumps(caught.value)).problems
    assert problem == "log.csv: it is empty."
    assert vars(problem) == {
        "code": "no_rows",
        "about": "inputs.captures",
        "tributaries": ("Mill Run",),
    }


@pytest.mark.parametrize(
    "command", [["reproduce"], ["chapman", sample_path("love2015_table4.csv")]]
)
def test_every_json_document_has_the_envelope(cli, command):
    document = json.loads(cli(*command, "--json").out)
    assert document["format_version"] == 1
    assert len(document["warnings"]) == sum(m["level"] == "warning" for m in document["messages"])


def test_the_terminal_and_python_show_the_same_table(cli):
    periods = sample_path("love2015_table4.csv")
    printed = " ".join(cli("chapman", periods).out.split())
    *_, one, other = repr(habsuit.chapman(periods)).splitlines()
    assert "139.1" in one + other  # the paper's N90 for Chopawamsic Creek
    assert all(" ".join(row.split()) in printed for row in (one, other))
