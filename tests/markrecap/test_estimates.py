"""Estimates, their faults, model averaging and overdispersion."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from habsuit import HabsuitWarning, InputError, markrecap, sample_path
from habsuit.markrecap import Model, Parameter, optimise
from habsuit.markrecap.ranking import average
from habsuit.markrecap.schedule import make_schedule
from habsuit.markrecap.simulation import simulate_population
from habsuit.reproduce.fabrizio import paper


def closed(counts, **layout):
    table = pd.DataFrame({"ch": list(counts), "freq": list(counts.values())})
    return markrecap.read_histories(table, design="closed", **layout)


PETERSEN = {"10": 80, "01": 40, "11": 20}
THREE = {"100": 40, "010": 30, "001": 35, "110": 12, "101": 15, "011": 11, "111": 6}


def test_the_robust_design_is_named_with_and_without_c_equal_to_p():
    counts = {"1100": 9, "1001": 7, "0110": 6, "1000": 30, "0100": 22, "0011": 8, "0001": 25}
    table = pd.DataFrame({"ch": list(counts), "freq": list(counts.values())})
    histories = markrecap.read_histories(table, design="robust", secondaries=[2, 2])
    named = markrecap.fit(histories, ["robust", "robust-M0"]).models.set_index("model")
    by_hand = markrecap.fit(histories, Model(c="p")).models
    assert named["k"]["robust"] == named["k"]["robust-M0"] + 1
    assert named["neg2logl"]["robust-M0"] == pytest.approx(by_hand["neg2logl"][0])


def test_two_occasions_give_petersens_estimate_and_its_variance():
    (n,) = markrecap.fit(closed(PETERSEN), "Mt").abundance.to_dict("records")
    assert n["estimate"] == pytest.approx(100 * 60 / 20)
    assert n["se"] ** 2 == pytest.approx(100 * 60 * 80 * 40 / 20**3, rel=1e-4)


def test_two_removals_give_the_removal_estimate():
    result = markrecap.fit(closed({"10": -90, "01": -30}), "M0")
    assert result.estimate().n == pytest.approx(90**2 / (90 - 30), rel=1e-5)


def test_groups_with_their_own_p_are_separate_populations():
    table = pd.DataFrame(
        {"ch": ["10", "01", "11"] * 2, "freq": [80, 40, 20, 30, 10, 10], "group": [*"aaabbb"]}
    )
    histories = markrecap.read_histories(table, design="closed")
    result = markrecap.fit(histories, Model(p="group * occasion"))
    by_group = result.abundance.set_index("group")
    assert by_group["estimate"].to_dict() == pytest.approx({"": 380, "a": 300, "b": 80})
    assert by_group["se"][""] == pytest.approx(np.hypot(*by_group["se"][["a", "b"]]), rel=1e-4)
    assert result.parameters.query("group == 'b'")["estimate"][:2].tolist() == pytest.approx(
        [10 / 20, 10 / 40]
    )


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (Model(p="recapture"), Model(c="1")),
        (Model(p=Parameter(formula="occasion", tie=[[1, 3]])), Model(p="effort")),
        (Model(p="trend + trend**2"), Model(p="trend² + trend")),
        (Model(p="trend + trend^2"), Model(p="~ -1 + occasion")),
        (Model(p=Parameter(formula="occasion", tie=[[1, 2, 3]])), Model()),
    ],
)
def test_one_model_written_two_ways(one, other):
    histories = closed(THREE, occasion_covariates={"effort": [1e6, 3e6, 1e6]})
    models = markrecap.fit(histories, {"one": one, "other": other}).models
    assert models["k"].nunique() == 1
    assert models["neg2logl"][0] == pytest.approx(models["neg2logl"][1], abs=1e-6)


def test_the_effects_of_length_and_effort_are_recovered_in_their_own_units():
    rng, effort = np.random.default_rng(1), np.array([3, 8, 5, 6, 2])
    schedule = make_schedule("closed", [5], occasion_covariates={"effort": effort})
    tables = []
    for length in range(300, 700, 40):
        p = expit(-1 + 0.004 * (length - 480) + 0.2 * (effort - 5))
        tables.append(simulate_population(schedule, {"p": p}, [300], rng)[0].to_frame())
        tables[-1]["length"] = length
    histories = markrecap.read_histories(
        pd.concat(tables, ignore_index=True),
        design="closed",
        occasion_covariates={"effort": effort},
    )
    result = markrecap.fit(histories, Model(p="length + effort"))
    slopes = result.coefficients.set_index("term").loc[["length", "effort"]]
    assert (abs(slopes["estimate"] - [0.004, 0.2]) < 3 * slopes["se"]).all()
    assert (slopes["se"] < [0.0004, 0.02]).all()
    assert result.estimate().low < 3000 < result.estimate().high


@pytest.mark.parametrize(
    ("counts", "name"),
    [
        ({"100": 9, "010": 12, "001": 7}, "M0"),  # no recapture
        ({"100": 9, "010": 12, "001": 7}, "Mth"),
        ({"100": 10, "010": 20, "001": 30, "110": 3, "011": 2}, "Mb"),  # no depletion
    ],
)
def test_an_abundance_without_an_upper_bound_is_never_given(counts, name):
    with pytest.warns(HabsuitWarning, match=r"N \(1\)|did not converge"):
        result = markrecap.fit(closed(counts), name)
    assert result.abundance[["estimate", "se", "low", "high"]].isna().all(axis=None)
    with pytest.raises(InputError, match="not sound"):
        result.estimate()


def test_free_p_and_c_on_every_occasion_leave_abundance_unknown():
    result = markrecap.fit(closed(THREE), Model(p="occasion", c="occasion"))
    assert result.abundance["status"].item() == "confounded"
    assert result.parameters.query("parameter == 'p'")["estimate"].isna().all()
    assert result.models["k"].item() == 4
    second = result.parameters.query("parameter == 'c'").iloc[0]
    assert second["estimate"] == pytest.approx(18 / 73)


def test_an_unconverged_model_gives_no_numbers(monkeypatch):
    monkeypatch.setattr(optimise, "descend", lambda f, theta, *_: (f(theta)[0], theta * 0 + 30))
    with pytest.warns(HabsuitWarning, match="did not converge"):
        result = markrecap.fit(closed(THREE), "Mt")
    assert not result.models["converged"].item()
    assert result.abundance["status"].item() == "unconverged"
    assert result.parameters_by_model.query("status != 'fixed'")["estimate"].isna().all()


def test_c_hat_widens_errors_and_changes_no_estimate():
    plain, wide = (markrecap.fit(closed(THREE), "Mt", c_hat=c) for c in (1, 4))
    for name in ("abundance", "parameters", "coefficients"):
        one, other = (getattr(result, name).dropna() for result in (plain, wide))
        assert other["estimate"].tolist() == pytest.approx(one["estimate"].tolist())
        assert other["se"].tolist() == pytest.approx((2 * one["se"]).tolist())


def test_the_average_includes_the_disagreement_between_models():
    def table(estimate, se, status="ok"):
        return pd.DataFrame({"key": [1], "estimate": estimate, "se": se, "status": status})

    found = average([table(100, 10), table(200, 20)], np.array([0.75, 0.25]), ["key"])
    assert found["estimate"].item() == 125
    assert found["se"].item() ** 2 == pytest.approx(0.75 * (100 + 625) + 0.25 * (400 + 5625))
    unsound = [table(100, 10), table(np.nan, np.nan, "confounded")]
    assert average(unsound, np.array([0.95, 0.05]), ["key"])["estimate"].item() == 100
    assert average(unsound, np.array([0.7, 0.3]), ["key"])["status"].item() == "confounded"


def test_an_area_must_say_what_its_hectares_are():
    result = markrecap.fit(closed(PETERSEN), "Mt")
    with pytest.raises(InputError, match="needs per"):
        result.estimate(area_ha=10)
    assert result.estimate(area_ha=10, per="water").per == "water"


@pytest.mark.parametrize(("design", "secondaries"), [("closed", [7]), ("barker-robust", [2, 2, 2])])
@pytest.mark.parametrize("c", [1, 3])
def test_median_c_hat_recovers_the_size_of_schools(design, secondaries, c):
    """Counting every fish c times multiplies every variance by exactly c."""
    rates = {"p": 0.4}
    model = Model()
    if design != "closed":
        rates |= {"S": 0.7, "r": 0.3, "R": 0.3}
        model = Model(R_prime=0, F=1, a_prime=1, a_double_prime=1)
    arrivals, rng = [1500] * len(secondaries), np.random.default_rng(5)
    fish = simulate_population(make_schedule(design, secondaries), rates, arrivals, rng, 0.02)[0]
    result = markrecap.fit(replace(fish, count=fish.count * c), model, c_hat="median")
    assert result.c_hat == pytest.approx(c, rel=0.25)  # a deviance on 150 df varies by 12%


def test_the_papers_printed_figures_follow_from_its_printed_inputs():
    comparisons = paper().comparisons
    assert len(comparisons) > 20
    assert [one.quantity for one in comparisons if not one.agrees] == []
    assert comparisons[0].ours == pytest.approx(1_635_312, abs=1)


def test_count_from_weight():
    assert markrecap.count_from_weight([217, 1409]) == pytest.approx([330.28, 1788.096])
    with pytest.warns(HabsuitWarning, match="1 weight outside 217–1,409 lb"):
        assert markrecap.count_from_weight(100) == pytest.approx(187.189)
    with pytest.raises(InputError, match="0 or more"):
        markrecap.count_from_weight(-1)


def test_heterogeneity_that_is_all_but_absent_does_not_spoil_the_rest():
    log = {"stream": "Heron Creek", "harvest": sample_path("harvest.csv")}
    histories = markrecap.read_histories(sample_path("captures.csv"), design="closed", **log)
    assert set(markrecap.fit(histories, ["M0", "Mh"]).abundance_by_model["status"]) == {"ok"}
