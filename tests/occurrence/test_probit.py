import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, stats

from habsuit import InputError, probit
from habsuit.occurrence.probit.fit import fit_probit
from habsuit.occurrence.probit.predictors import Predictors
from habsuit.occurrence.probit.validation import (
    auc,
    best_cutoff,
    block_folds,
    boyce,
    cross_validate,
    residual_moran,
    tss,
)

TRUE = np.array([0.8, -0.3, -1.6, 1.3, 0.3, -0.4])


def terms(sites):
    u, m = (np.arcsin(np.sqrt(sites[name])) for name in ("upstream", "mid_channel"))
    cover = sites["sav_cover"]
    return np.array([u * 0 + 1, u, m, u * m, cover > 0, cover == 1], float).T


def simulated(n, seed=0, extra=0.0):
    rng = np.random.default_rng(seed)
    sites = pd.DataFrame(rng.random((n, 2)), columns=["upstream", "mid_channel"])
    sites["sav_cover"] = rng.choice([0, 0, 0.4, 1], n)
    return sites.assign(present=terms(sites) @ TRUE + extra + rng.normal(size=n) > 0)


def by_optimiser(x, present):
    sign = np.where(present, 1, -1)
    best = optimize.minimize(
        lambda b: -stats.norm.logcdf(sign * (x @ b)).sum(), np.zeros(x.shape[1])
    )
    return best.x, -best.fun


def overall(found):
    return found.coefficients[found.coefficients["model"] == "All data"].set_index("term")


def test_command_gives_the_maximum_likelihood_fit(cli, tmp_path):
    sites = simulated(500)
    sites.to_csv(tmp_path / "sites.csv", index=False)
    done = cli("probit", tmp_path / "sites.csv", "--json", "--out", tmp_path / "out.csv")
    (model,) = json.loads(done.out)["models"]
    estimates, loglik = by_optimiser(terms(sites), sites["present"])
    null = by_optimiser(terms(sites)[:, :1], sites["present"])[1]
    assert (model["n"], model["loglik"]) == (500, pytest.approx(loglik))
    assert model["llr"] == pytest.approx(2 * (loglik - null))
    assert list(model["coefficients"].values()) == pytest.approx(estimates, abs=1e-3)
    assert pd.read_csv(tmp_path / "out.csv")["estimate"].tolist() == pytest.approx(
        estimates, abs=1e-3
    )
    assert f"{loglik:.1f}" in cli("probit", tmp_path / "sites.csv").out


def test_intervals_cover_the_truth():
    fits = (fit_probit(simulated(400, seed), Predictors()).coefficients for seed in range(150))
    covered = np.mean([fit["low"].le(TRUE) & fit["high"].ge(TRUE) for fit in fits], axis=0)
    assert covered.min() > 0.89
    assert 0.92 < covered.mean() < 0.98


def test_quasi_separation_costs_only_its_own_coefficient():
    sites = simulated(400)
    complete = sites["sav_cover"] == 1
    sites["present"] |= complete
    found = probit(sites)
    estimates, loglik = by_optimiser(terms(sites[~complete])[:, :5], sites["present"][~complete])
    model = found.models.iloc[0]
    assert (model["status"], model["loglik"]) == ("partly separated", pytest.approx(loglik))
    assert "all with fish" in model["message"]
    assert "SAV complete" in model["message"]
    assert overall(found)["estimate"].tolist() == pytest.approx(
        [*estimates, np.nan], abs=1e-3, nan_ok=True
    )
    assert (found.predict(sites)["probability"] == 1).tolist() == complete.tolist()


def test_an_unfit_subset_does_not_stop_the_others():
    parted = simulated(100, 1).assign(present=lambda s: s["upstream"] > 0.5, stream="Parted")
    tiny, good = simulated(6, 2).assign(stream="Tiny"), simulated(300).assign(stream="Good")
    found = probit(pd.concat([parted, tiny, good], ignore_index=True))
    assert found.models["status"].tolist() == ["fitted", "separated", "too few sites", "fitted"]
    assert set(found.coefficients["model"]) == {"All data", "Good"}
    assert "Good" in repr(found)


def test_a_seasons_captures_meet_all_drawn_absences_but_only_its_own_zeros():
    sites = simulated(400).assign(tributary="Creek", date=["2023-01-10", "2023-07-10"] * 200)
    recorded = probit(sites).models.set_index("season")
    assert recorded["n"].to_dict() == {"all": 400, "summer": 200, "winter": 200}
    drawn = sites.assign(date=sites["date"].where(sites["present"]))
    southern = probit(drawn, seasons={"summer": [12, 1, 2]}).models.set_index("season")
    assert southern.loc["summer", "absences"] == (~sites["present"]).sum()
    assert southern.loc["summer", "presences"] == sites["present"][::2].sum()


def test_covariates_and_categories_are_recovered():
    rng = np.random.default_rng(9)
    salinity, gear = rng.uniform(0, 30, 3000), rng.choice([20, 160], 3000, p=[0.7, 0.3])
    sites = simulated(3000, extra=-0.05 * salinity + 0.7 * (gear == 160))
    sites = sites.assign(salinity=salinity, gear=gear)
    sites.loc[:9, "salinity"] = None
    found = probit(sites, covariates=["salinity"], categories=["gear"])
    estimates = overall(found)["estimate"][["salinity", "gear=160"]]
    assert estimates.tolist() == pytest.approx([-0.05, 0.7], rel=0.2)
    assert any("leave out 10 sites of 3,000, for lack of salinity" in n for n in found.notes)


def test_predictions_beyond_the_survey_are_flagged():
    sites = simulated(600).query("upstream < 0.4 and sav_cover < 1")
    places = pd.DataFrame(
        {"upstream": [0.2, 0.9, 0.2, None], "mid_channel": 0.5, "sav_cover": [0, 0, 1, 0]}
    )
    found = probit(sites)
    predicted = found.predict(places)
    assert predicted["outside"].tolist() == [False, True, True, pd.NA]
    estimates = by_optimiser(terms(sites)[:, :5], sites["present"])[0]
    expected = stats.norm.cdf(terms(places[:1])[0, :5] @ estimates)
    assert predicted["probability"][0] == pytest.approx(expected, abs=1e-4)
    assert found.plot().axes


def test_correlated_predictors_are_named():
    sites = simulated(200).assign(km=lambda s: 9 * s["upstream"] ** 3)
    found = probit(sites, covariates=["km"])
    assert found.correlations.set_index(["predictor", "other"])["r"][
        "upstream", "km"
    ] == pytest.approx(1)
    assert any("upstream and km go together" in note for note in found.notes)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: s.drop(columns="present"), "'present'"),
        (lambda s: s.assign(present=True), "0 absences"),
        (lambda s: s.assign(upstream=s["upstream"] - 0.5), "upstream"),
    ],
)
def test_command_refuses_a_bad_table(cli, tmp_path, change, message):
    change(simulated(50)).to_csv(tmp_path / "sites.csv", index=False)
    done = cli("probit", tmp_path / "sites.csv")
    assert done.status == 2
    assert message in done.err


def test_a_predictor_may_not_be_the_outcome():
    with pytest.raises(InputError, match="part of the model"):
        probit(simulated(50), covariates=["present"])


@given(n=st.integers(1, 45), seed=st.integers(0, 10_000))
def test_small_samples_never_give_a_runaway_estimate(n, seed):
    model = fit_probit(simulated(n, seed), Predictors())
    assert model.status == "fitted" or model.message
    assert not (model.coefficients["se"] > 1000).any()


@given(st.lists(st.tuples(st.integers(0, 5), st.booleans()), min_size=2, max_size=30))
def test_auc_and_tss_are_what_brute_force_gives(rows):
    score, present = np.array([*rows, (2, True), (3, False)]).T
    present = present.astype(bool)
    gaps = score[present][:, None] - score[~present]
    assert auc(score, present) == pytest.approx((np.sign(gaps).mean() + 1) / 2)
    best = max((score[present] >= c).mean() - (score[~present] >= c).mean() for c in range(7))
    assert tss(score, present, best_cutoff(score, present)) == pytest.approx(best)


def test_boyce_is_one_where_presences_rise_with_the_prediction():
    even = np.linspace(0, 1, 20_001)
    assert boyce(np.sqrt(even), even) == pytest.approx(1)  # density 2p
    assert boyce(1 - np.sqrt(even), even) == pytest.approx(-1)
    assert np.isnan(boyce(even[:5], even))


def test_a_block_lies_in_one_fold_and_folds_share_the_absences():
    rng = np.random.default_rng(0)
    xy, present = rng.uniform(0, [5000, 1000], (1000, 2)), rng.random(1000) < 0.9
    folds = block_folds(xy, present, ~present, 500, 4, rng)
    assert (pd.Series(folds).groupby([*(xy // 500).T]).nunique() == 1).all()
    assert np.bincount(folds[~present]).min() > 0.15 * (~present).sum()


def test_held_out_scores_expose_a_model_that_does_not_transfer():
    one, other = simulated(400), simulated(400, 1)
    folds = pd.Series(["a"] * 400 + ["b"] * 400)
    for flipped in (False, True):
        sites = pd.concat(
            [one, other.assign(present=other["present"] ^ flipped)], ignore_index=True
        )
        scores = cross_validate(sites, Predictors(), folds, recorded=True).iloc[0]
        signs = np.sign([scores["auc"] - 0.5, scores["tss"], scores["boyce"]])
        assert (signs == (-1 if flipped else 1)).all()


def test_residual_moran_finds_a_patch_that_the_model_lacks():
    xy = np.random.default_rng(5).uniform(0, 1000, (600, 2))
    z = []
    for patch in (0, 2):
        sites = simulated(600, extra=-patch * (xy[:, 0] < 400))
        z.append(residual_moran(sites, xy, fit_probit(sites, Predictors()).curve)["z"])
    assert abs(z[0]) < 2.6
    assert z[1] > 6
