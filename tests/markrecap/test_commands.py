"""habsuit markrecap, and [markrecap] in a study."""

import json
from pathlib import Path

import pandas as pd
import pytest

from habsuit import sample_path
from habsuit.outputs.files.saved_results import load_results
from habsuit.outputs.sections import markrecap as markrecap_section

HISTORIES, MODELS = (sample_path(f"markrecap/{n}") for n in ("histories.csv", "models.toml"))


@pytest.fixture
def petersen(tmp_path):
    path = tmp_path / "fish.inp"
    path.write_text("10 80;\n01 40;\n11 20;\n")
    return path


def test_the_sample_intervals_hold_the_true_numbers(cli, tmp_path):
    outcome = cli("markrecap", HISTORIES, "--model", MODELS, "--json", "--out", tmp_path)
    found, truth = json.loads(outcome.out), pd.read_csv(sample_path("markrecap/truth.csv"))
    assert "heterogeneity" in found["models"][0]["name"]
    for period, true in zip(found["abundance"], truth["fish"], strict=True):
        assert period["low"] < true < period["high"]
    written = pd.read_csv(tmp_path / "markrecap_abundance.csv")
    assert written["estimate"][0] == pytest.approx(found["abundance"][0]["estimate"])


def test_a_density_says_what_its_hectares_are(cli, petersen):
    outcome = cli("markrecap", petersen, "--model", "mt", "--area-ha", 20, "--per", "water")
    assert "15.0 fish per hectare of water" in outcome.out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--model", "Mz"], "There is no model 'Mz'"),
        (["--model", "Mt", "--model", "cjs"], "cannot be compared"),
        (["--model", "robust"], "needs secondaries"),
        (["--model", "robust", "--secondaries", "2,2"], "have 2 characters"),
        (["--model", "robust", "--secondaries", "two"], "whole numbers"),
        (["--model", "cjs", "--intervals", "0"], "lengths above 0"),
        (["--model", "cjs", "--heterogeneity"], "several occasions"),
        (["--model", "Mt", "--c-hat", "0.5"], "1 or more"),
        (["--model", "Mt", "--c-hat", "median"], "too few different histories"),
        (["--model", "Mt", "--area-ha", "5"], "needs per"),
        (["--model", "absent.toml"], "no such file"),
    ],
)
def test_bad_arguments(cli, petersen, flags, message):
    outcome = cli("markrecap", petersen, *flags)
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('design = "closed"\n[models.a]\nsigme = "1"', "Did you mean 'sigma'"),
        ('design = "closed"\n[models.a]\nS = "1"', "closed design has no S"),
        ('design = "closed"\n[models.a]\np = occasion', "not valid TOML"),
        ('design = "closed"', "models is required"),
        ("format_version = 2", "newer habsuit"),
    ],
)
def test_bad_model_files(cli, petersen, tmp_path, text, message):
    (tmp_path / "m.toml").write_text(text)
    outcome = cli("markrecap", petersen, "--model", tmp_path / "m.toml")
    assert outcome.status == 2
    assert message in outcome.err


@pytest.fixture
def study(tmp_path, petersen):
    def write(section):
        files = {"water": sample_path("river.gpkg"), "mouths": sample_path("mouths.gpkg")}
        lines = [f"{name} = {json.dumps(str(path))}" for name, path in files.items()]
        (tmp_path / "study.toml").write_text(
            "\n".join(["format_version = 1", "[inputs]", *lines])
            + "\n[output]\nreport = false\ncell_size_m = 50\n"
            + f'[markrecap]\nhistories = "fish.inp"\nmodels = "Mt"\n{section}'
        )
        return tmp_path / "study.toml"

    return write


def test_a_study_extrapolates_over_the_kind_of_hectare_it_was_given(cli, study, tmp_path):
    outcome = cli("run", study('area_ha = 20\nper = "water"'), "--out", tmp_path / "out")
    assert outcome.status == 0
    table = pd.read_csv(tmp_path / "out" / "tributaries.csv")
    density = table["pooled"] / table["water_ha"]
    assert density.tolist() == pytest.approx([density[0]] * len(table))
    assert density[0] == pytest.approx(300 / 20, rel=0.05)  # the middle of a skewed distribution
    section = markrecap_section.sections(load_results(tmp_path / "out"))[0]
    assert "15.0 fish per hectare of water" in section.blocks[1].text


@pytest.mark.parametrize(
    ("section", "message"),
    [("area_ha = 20", "needs per"), ('stream = "Heron Crek"', "Did you mean 'Heron Creek'")],
)
def test_a_study_is_checked_before_anything_is_fitted(cli, study, section, message):
    outcome = cli("check", study(section))
    assert outcome.status == 2
    assert message in outcome.err + outcome.out


def test_the_manuals_model_file_is_the_papers_best_model(cli, shared, tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "markrecap.md").read_text(encoding="utf-8")
    (tmp_path / "m.toml").write_text(page.split("```toml")[1].split("```")[0])
    histories = shared / "markrecap" / "catfish_reconstructed" / "histories.csv"
    found = json.loads(cli("markrecap", histories, "--model", tmp_path / "m.toml", "--json").out)
    best = found["models"][0]
    assert (best["k"], best["neg2logl"]) == (9, pytest.approx(56255.626, abs=0.02))  # from MARK
