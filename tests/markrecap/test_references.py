"""Against published output (dippers), and runs of a third-party copy of Program MARK 9.0."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit

from habsuit import markrecap
from habsuit.markrecap import Model
from habsuit.markrecap.fitting import likelihood_of
from habsuit.markrecap.structure import Structure
from tests.markrecap.catfish import CATFISH_MODELS, TOP, read_catfish

SIMULATED = Path(__file__).parents[1] / "cases" / "markrecap"
OUR_NAMES = {"Rp": "R_prime", "app": "a_double_prime", "ap": "a_prime", "sig": "sigma"}


@pytest.fixture
def case(request):
    def load(name):
        folder = SIMULATED / name
        if not folder.is_dir():  # real data, which are not part of the repository
            folder = request.getfixturevalue("shared") / "markrecap" / name
        expected = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
        return folder / expected["data_files"][0], expected

    return load


def row(result, parameter, time=None):
    rows = result.parameters[result.parameters["parameter"] == parameter]
    if time is not None:
        rows = rows[[time in times.split(", ") for times in rows["time"]]]
    assert len(rows) == 1
    return rows.iloc[0]


def assert_agrees(ours, theirs):
    assert ours["status"] == "ok"
    assert ours["estimate"] == pytest.approx(theirs["est"], rel=0.005)
    assert ours["se"] == pytest.approx(theirs["se"], rel=0.02)


def assert_fit(result, expected):
    assert result.models["neg2logl"].item() == pytest.approx(expected["neg2logL"], abs=0.02)
    totals = result.abundance.to_dict("records")
    for ours, theirs in zip(totals, expected.get("N", []), strict=True):
        assert_agrees(ours, theirs)
        assert [ours["low"], ours["high"]] == pytest.approx(
            [theirs["lcl"], theirs["ucl"]], rel=0.005
        )


def assert_counted_alike(result, expected):
    assert result.models["k"].item() == expected["k"]
    assert result.models["aicc"].item() == pytest.approx(expected["AICc"], abs=0.002)


@pytest.mark.parametrize(
    ("number", "s", "p"),
    [(0, "1", "1"), (1, "period", "1"), (2, "1", "period"), (3, *["period"] * 2)],
)
def test_dippers(case, number, s, p):
    path, expected = case("dipper_cjs")
    expected = expected["models"][number]
    result = markrecap.fit(markrecap.read_histories(path, design="cjs"), Model(S=s, p=p))
    assert_fit(result, expected)
    assert_counted_alike(result, expected)
    for key, place in {"Phi": ["S"], "Phi1": ["S", "1"], "p": ["p"]}.items():
        if theirs := expected.get(f"logit_{key}"):
            ours = row(result, *place)
            slope = ours["estimate"] * (1 - ours["estimate"])
            linked = {"estimate": logit(ours["estimate"]), "se": ours["se"] / slope}
            assert_agrees(dict(ours) | linked, theirs)
    confounded = result.parameters.query("status == 'confounded'")
    named = confounded[["parameter", "time"]].to_numpy().tolist()
    assert named == ([["S", "6"], ["p", "7"]] if number == 3 else [])


@pytest.mark.parametrize(("number", "name"), list(enumerate(["M0", "Mt", "Mb", "Mh", "Mth"])))
def test_rabbits(case, number, name):
    path, expected = case("rabbit_huggins")
    expected = expected["models"][number]
    result = markrecap.fit(markrecap.read_histories(path, design="closed"), name)
    assert_fit(result, expected)
    for key, theirs in expected["real"].items():
        ours = row(result, "p", key[1:]) if key[1:].isdigit() else row(result, key)
        if key == "p16":  # no rabbit was caught
            assert (ours["estimate"], ours["status"]) == (0, "boundary")
        else:
            assert_agrees(ours, theirs)
            limits = [theirs["lcl"], theirs["ucl"]]
            assert [ours["low"], ours["high"]] == pytest.approx(limits, rel=0.005)
    if "p16" in expected["real"]:  # MARK fails to count an estimate on a boundary
        assert result.models["k"].item() == expected["k"] + 1
    else:
        assert_counted_alike(result, expected)


@pytest.mark.parametrize(("number", "extra"), [(0, {"c": "period"}), (1, {"sigma": "1"})])
def test_robust_design(case, number, extra):
    path, expected = case("robust_huggins")
    expected = expected["models"][number]
    histories = markrecap.read_histories(path, design="robust", secondaries=[2, 2, 4, 5, 2])
    result = markrecap.fit(histories, Model(S="period", p="period", **extra))
    assert result.models["neg2logl"].item() == pytest.approx(expected["neg2logL"], abs=0.02)
    for ours, theirs in zip(result.abundance.to_dict("records"), expected["N"], strict=True):
        assert_agrees(ours, theirs)
    for key, theirs in expected["real"].items():
        if key == "sigma":
            assert row(result, key)["status"] == "boundary"
        elif key in ("gpp", "gp"):  # gamma is the chance of being away
            ours = row(result, OUR_NAMES[key.replace("g", "a")])
            assert_agrees(dict(ours) | {"estimate": 1 - ours["estimate"]}, theirs)
        else:
            rows = result.parameters[result.parameters["parameter"] == key[0]]
            assert_agrees(rows.iloc[int(key[1]) - 1], theirs)
    if "sigma" in extra:  # on a boundary, so that MARK does not count it
        assert result.models["k"].item() == expected["k"] + 1
    else:
        assert_counted_alike(result, expected)


@pytest.mark.parametrize("number", [0, 1])
def test_synthetic_barker_from_the_command_line(case, cli, number):
    path, expected = case("rdbarker_synthetic")
    expected = expected["models"][number]
    flags = ["--secondaries", "3,3,2,3", "--json", *["--heterogeneity"] * number]
    (ours,) = json.loads(cli("markrecap", path, "--model", "barker-robust", *flags).out)["models"]
    assert ours["neg2logl"] == pytest.approx(expected["neg2logL"], abs=0.02)
    assert (ours["k"], ours["aicc"]) == (expected["k"], pytest.approx(expected["AICc"], abs=0.002))
    parameters = {one["parameter"]: one for one in ours["parameters"]}
    for key, theirs in expected["real"].items():
        assert_agrees(parameters[OUR_NAMES.get(key, key)], theirs)
    for period, theirs in zip(ours["abundance"], expected["N"], strict=True):
        assert_agrees(period, theirs)


@pytest.mark.parametrize("number", [0, 1])
def test_single_barker_histories(case, number):
    expected = case("rdbarker_synthetic")[1]["single_history_checks"][number]
    fixed = {}
    for key, value in expected["parameters"].items():
        name = key.rstrip("0123456789_")
        fixed.setdefault(OUR_NAMES.get(name, name), {})[key[len(name) :].replace("_", ":")] = value
    model = Model(**{name: {"fixed": values} for name, values in fixed.items()})
    for one in expected["histories"]:
        history = one["ch"]
        if number == 1 and one["freq"] < 0:
            # With heterogeneity, and only then, MARK takes the occasions after a loss out of p*.
            history = history[: history.rindex("1") + 2].ljust(len(history), ".")
        table = pd.DataFrame({"ch": [history], "freq": [one["freq"]]})
        histories = markrecap.read_histories(
            table, design="barker-robust", secondaries=[2, 3, 2, 2]
        )
        ours = 2 * likelihood_of(Structure(model, histories), histories)(np.zeros(0))[0]
        assert ours == pytest.approx(one["neg2logL"], abs=1e-5), one


@pytest.mark.parametrize("number", [0, 1])
def test_catfish(case, number):
    path, expected = case("catfish_reconstructed")
    expected = expected["models"][number]
    result = markrecap.fit(read_catfish(path), list(CATFISH_MODELS.values())[number])
    assert_fit(result, expected)
    for key, theirs in expected["real"].items():
        time = f"2013:{key[1]}" if key[0] == "p" else "2013" if key == "sigma" else key[1:]
        assert_agrees(row(result, key.rstrip("0123456789"), time), theirs)
    assert row(result, "r", "2012")["status"] == "boundary"
    assert result.abundance["caught"].item() == 18_558


def test_the_eight_models_of_table_5_have_its_numbers_of_parameters(case):
    histories = read_catfish(case("catfish_reconstructed")[0])
    result = markrecap.fit(histories, CATFISH_MODELS, c_hat=1.48)
    k = result.models.set_index("model")["k"]
    assert k[list(CATFISH_MODELS)].tolist() == [9, 8, 7, 7, 6, 6, 6, 5]
    assert result.models["model"][0] == TOP
    top = result.abundance_by_model.iloc[0]
    theirs = case("catfish_reconstructed")[1]["models"][0]["N"][0]
    assert top["se"] == pytest.approx(theirs["se"] * np.sqrt(1.48), rel=0.02)
