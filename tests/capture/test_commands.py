"""The commands and the study step, on the sample."""

import hashlib
import json
import shutil
import subprocess
import sys

import pandas as pd
import pytest

import habsuit
from habsuit import capture, sample_path
from habsuit.study.write_capture_sample import sample_tables

CALIBRATION, SURVEY = sample_path("capture/calibration.json"), sample_path("capture/survey.csv")
TABLES = ("subunits", "occasions", "captures", "fixes")
TRIAL = [part for name in TABLES for part in (f"--{name}", sample_path(f"capture/{name}.csv"))]


@pytest.fixture
def study(tmp_path):
    shutil.copytree(sample_path(), tmp_path / "sample")
    return tmp_path / "sample" / "capture" / "study.toml"


def test_the_sample_is_the_simulators_and_its_calibration_was_fitted_to_it():
    for name, table in sample_tables().items():
        assert len(pd.read_csv(sample_path(f"capture/{name}.csv"))) == len(table)
    checksums = json.loads(CALIBRATION.read_text())["provenance"]["sha256"]
    for name in TABLES:
        data = sample_path(f"capture/{name}.csv").read_bytes()
        assert checksums[name] == hashlib.sha256(data).hexdigest()


def test_correct_prints_and_writes_what_the_api_gives(cli, tmp_path):
    expected = capture.load(CALIBRATION).correct(SURVEY).surveys
    done = cli("capture", "correct", CALIBRATION, SURVEY, "--json", "--out", tmp_path / "n.csv")
    assert [row["high"] for row in json.loads(done.out)["surveys"]] == list(expected["high"])
    written = pd.read_csv(tmp_path / "n.csv")
    assert list(written["density_per_ha"]) == pytest.approx(list(expected["n"] / 150))
    assert set(written["data"]) == {"simulated"}
    assert "simulated data" in done.err


def test_predict_says_what_it_assumed_and_extrapolated(cli):
    done = cli("capture", "predict", CALIBRATION, "--species", "Blue Catfish", "--secchi-m", 0.1)
    assert "blue catfish*" in done.out
    assert "snakehead" not in done.out
    assert "The trial's mean was used for length_mm" in done.err
    assert "outside the calibrated 0.4–1.5 m" in done.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["correct", SURVEY, CALIBRATION], "survey.csv: it is not a calibration"),
        (["correct", CALIBRATION, SURVEY, "--out", SURVEY], "would be overwritten"),
        (["correct", CALIBRATION, SURVEY, "--min-length-mm", "nan"], "0 or more"),
        (["predict", CALIBRATION, "--species", "carp"], "has no 'carp'"),
        (["predict", CALIBRATION, "--secchi-m", "-1"], "cannot be negative"),
        (["fit", *TRIAL, "--out", "calibration.csv"], "a file that ends in .json"),
        (["fit", *TRIAL, "--out", "calibration.json", "--model", "a +"], "cannot be read"),
    ],
)
def test_bad_input(cli, arguments, message):
    done = cli("capture", *arguments)
    assert (done.status, message in done.err) == (2, True), done.err


def test_without_the_extra_only_fitting_is_refused(tmp_path):
    script = (
        "import sys; sys.modules.update(jax=None, numpyro=None)\n"
        "from habsuit.cli import main\n"
        "for line in __import__('json').loads(sys.argv[1]):\n"
        "    try: main(['capture', *line])\n"
        "    except SystemExit as stop: print('status', stop.code)"
    )
    commands = [
        ["predict", CALIBRATION],
        ["correct", CALIBRATION, SURVEY],
        ["fit", *TRIAL, "--out", tmp_path / "c.json"],
    ]
    done = subprocess.run(
        [sys.executable, "-c", script, json.dumps(commands, default=str)], capture_output=True
    )
    statuses = [line for line in done.stdout.splitlines() if line.startswith(b"status")]
    assert statuses == [b"status 0", b"status 0", b"status 2"]
    assert b'pip install "numpyro' in done.stderr


def test_a_corrected_catch_is_a_studys_density(cli, study, tmp_path):
    from habsuit.outputs.files.saved_results import load_results
    from habsuit.outputs.sections.capture import methods, sections

    assert cli("run", study, "--out", tmp_path / "out", "--no-report").status == 0
    results = load_results(tmp_path / "out")
    correction = capture.load(CALIBRATION).correct(SURVEY, min_length_mm=300)
    (estimate,) = correction.estimates(per="suitable")
    assert results.totals["density_per_ha"] == pytest.approx(estimate.n / 450)
    assert results.totals["pooled_low"] < results.totals["pooled"] < results.totals["pooled_high"]
    (section,) = sections(results)
    pictures = [
        block
        for block in section.blocks
        if isinstance(block, habsuit.outputs.render.blocks.Picture)
    ]
    assert [len(picture.draw().axes) for picture in pictures] == [1, 2, 2]
    assert "simulated trial of 1,080 tagged fish" in section.blocks[0].text
    assert "3 candidate models" in methods(results)[0].blocks[0].text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('per = "suitable"', "", "Say whether those are hectares"),
        ('calibration = "calibration.json"', "", "needs capture.calibration"),
        ('calibration = "calibration.json"', 'fixes = "fixes.csv"', "also needs capture.subunits"),
        ('per = "suitable"', 'fixes = "fixes.csv"', "both a calibration and a trial"),
        ('"northern snakehead"', '"carp"', "has no 'carp'"),
    ],
)
def test_a_study_is_checked_before_anything_runs(cli, study, old, new, message):
    study.write_text(study.read_text().replace(old, new))
    done = cli("check", study)
    assert (done.status, message in done.out + done.err) == (2, True)
