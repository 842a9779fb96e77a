"""Real fits, kept small. The long studies are in tests/benchmarks."""

import json
import shutil
import warnings
from dataclasses import replace

import pytest

from habsuit import capture, run_study, sample_path
from habsuit.simulate.electrofishing import Design, simulate_trial

pytest.importorskip("numpyro")

TABLES = ("subunits", "occasions", "captures", "fixes")
# The two have the same shape, and so share a compilation.
MODELS = ["conductivity + wood", "secchi + wood"]
OPTIONS = {"movement_models": ["1"], "chains": 2, "draws": 75}


@pytest.fixture(scope="module")
def trial():
    paper = Design()
    cod = replace(
        paper.species[0],
        tagged=(45,) * 7,
        radio_tagged=(30,) * 7,
        **dict.fromkeys(("length_squared", "radio", "drift_length"), 0.0),
    )
    water = {"secchi": 2.0, "conductivity": 0.0, "wood_length": 0.0}
    return simulate_trial(1, replace(paper, species=(cod,), wood_m3=paper.wood_m3[:6], **water))


@pytest.fixture(scope="module")
def calibration(trial):
    with warnings.catch_warnings(action="ignore"):
        tables = (getattr(trial, name) for name in TABLES)
        return capture.fit(*tables, capture_models=MODELS, simulated=True, **OPTIONS)


@pytest.fixture
def files(trial, tmp_path):
    for name in TABLES:
        getattr(trial, name).to_csv(tmp_path / f"{name}.csv", index=False)
    return {name: tmp_path / f"{name}.csv" for name in TABLES}


def test_the_true_model_wins_and_its_parameters_are_recovered(trial, calibration):
    best, other = calibration.models.to_dict("records")
    assert (best["capture"], best["weight"]) == ("secchi + wood", pytest.approx(1, abs=0.01))
    assert best["waic"] < other["waic"] - 10
    assert best["p_dic"] == pytest.approx(best["p_waic"], abs=1.5)
    assert best["bayesian_p"] > 0.05 > other["bayesian_p"]
    truth = trial.truth.replace("Murray cod", "")
    found = calibration.parameters.replace("Murray cod", "").merge(truth).query("term != 'subunit'")
    assert len(found) == 7
    assert ((found["mean"] - found["value"]).abs() < 3 * found["sd"]).all()


def test_too_few_draws_are_warned_of_now_and_whenever_it_is_loaded(calibration, tmp_path):
    assert "Take more draws" in " ".join(calibration.notes)
    calibration.save(tmp_path / "saved.json")
    loaded = capture.load(tmp_path / "saved.json")
    assert "Take more draws" in " ".join(loaded.notes)
    assert loaded.predict().equals(calibration.predict())
    assert loaded.model_parameters.equals(calibration.model_parameters)


def test_the_command_gives_the_same_fit(calibration, files, cli, tmp_path):
    arguments = [part for name, path in files.items() for part in (f"--{name}", path)]
    arguments += ["--model", MODELS[1], "--movement", "1", "--chains", 2, "--draws", 75]
    done = cli("capture", "fit", *arguments, "--out", tmp_path / "c.json", "--figures", tmp_path)
    assert done.status == 0
    assert "Largest R-hat" in done.out
    assert capture.load(tmp_path / "c.json").models["dic"][0] == calibration.models["dic"][0]
    assert (tmp_path / "capture-by-season.png").stat().st_size > 5000


def test_a_study_can_fit_its_own_calibration(calibration, files, tmp_path):
    for name in ("river.gpkg", "mouths.gpkg"):
        shutil.copy(sample_path(name), tmp_path)
    (tmp_path / "later.csv").write_text("count,length_mm,area_ha\n40,500,10\n")
    settings = {name: path.name for name, path in files.items()} | OPTIONS
    settings |= {"capture_models": MODELS[1:], "survey": "later.csv", "per": "water"}
    (tmp_path / "study.toml").write_text(
        'format_version = 1\n[inputs]\nwater = "river.gpkg"\nmouths = "mouths.gpkg"\n'
        "[output]\nreport = false\ncell_size_m = 20\n[capture]\n"
        "conditions = { secchi_m = 0.8, wood_m3 = 50 }\n"
        + "".join(f"{key} = {json.dumps(value)}\n" for key, value in settings.items())
    )
    run_study(tmp_path / "study.toml", tmp_path / "out")
    saved = capture.load(tmp_path / "out" / "calibration.json")
    p = saved.predict(conditions={"secchi_m": 0.8, "wood_m3": 50})["probability"].item()
    totals = json.loads((tmp_path / "out" / "results.json").read_text())["totals"]
    assert totals["density_per_ha"] == pytest.approx(40 / p / 10, rel=0.03)
    assert saved.models["dic"][0] == calibration.models["dic"][0]
