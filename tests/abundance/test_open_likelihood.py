"""The open-population likelihood, against derivations that share none of its code."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from habsuit.abundance.open_population.fit import fit_open_population, mixture_quantiles
from habsuit.abundance.open_population.growth import mean_growth
from habsuit.abundance.open_population.histories import capture_histories
from habsuit.abundance.open_population.likelihood import Likelihood
from habsuit.abundance.open_population.parameters import (
    LOG_FISH,
    SKEW,
    VARIANCE,
    WARINESS,
    WARY,
    Parameters,
)

DATES = pd.to_datetime(["2022-05-01", "2022-05-08", "2022-05-29", "2022-07-01", "2023-05-01"])
NO_REPORTS = pd.Series([], dtype="datetime64[s]")


def captures(fish, dates=DATES):
    """A history for each fish: 1 is released, k killed, u released with no tag, 0 not caught."""
    rows = [
        (None if mark == "u" else f"f{number}", date, "killed" if mark == "k" else "released")
        for number, history in enumerate(fish)
        for date, mark in zip(dates, history, strict=True)
        if mark != "0"
    ]
    return pd.DataFrame(rows, columns=["fish", "date", "event"])


FISH = ["11001", "10100", "10000", "01010", "0110k", "00011", "k0000", "00u00", "10000", "01000"]
REPORTS = pd.Series({"f2": pd.Timestamp("2022-06-10")})  # between the third and fourth surveys
SCATTER = 0.2  # the variance of log capture probability between surveys


def model_of(histories, fish, scatter):
    where = Parameters(histories)
    at = np.zeros(where.size)
    at[[LOG_FISH, VARIANCE, SKEW, WARY, WARINESS]] = np.log(fish), 0.5, 0.2, 0.3, 1.5
    at[where.level], at[where.wave] = [-1.0, -0.5], [0.2, -0.1]
    at[where.shyness], at[where.loss], at[where.gain] = [-0.7, -0.3, 0.2], [0.1, 0.4], [0.2, 0.5]
    return Likelihood(histories, where, np.full(5, scatter)), at


@pytest.fixture
def model():
    return model_of(capture_histories(captures(FISH), REPORTS), 20, SCATTER)


def test_the_likelihood_is_the_sum_over_every_day_on_which_each_fish_could_have_left(model):
    likelihood, at = model
    projection, days = likelihood.project(at[None]), likelihood.histories.days
    capture, survival, taken = projection.capture[:, :, 0], projection.survival, projection.taken

    def chance(history, last_alive, is_reported):
        """Of this history, with the fish there for surveys up to last_alive."""
        released = history.index(history.strip("0")[0])
        found = projection.first_captures[released, 0]
        for k in range(released + 1, last_alive + 1):
            p = capture[np.searchsorted([8, 32, 64], days[k] - days[released]), k]
            found = found * survival[k] * (1 - taken[k]) * (1 - p if history[k] == "0" else p)
            released = released if history[k] == "0" else k
        if is_reported:
            return found.sum() * taken[last_alive + 1, 0]
        if last_alive < 4 and history[released] == "1":
            found = found * (1 - taken[last_alive + 1]) * (1 - survival[last_alive + 1])
        return found.sum()

    # At the mode of a Poisson log-normal, the log rate is off by variance × the excess catch.
    deviations = SCATTER * (likelihood.histories.caught - projection.catch[:, 0])
    total = -projection.first_captures.sum() - (deviations**2).sum() / SCATTER / 2
    for number, history in enumerate(FISH):
        last = len(history.rstrip("0")) - 1
        stays = [2] if number == 2 else range(last, 5) if history[last] == "1" else [last]
        total += np.log(sum(chance(history, k, number == 2) for k in stays))
    assert likelihood.tangent(at).loglik == approx(total, abs=1e-6)


def test_the_histories_of_all_fish_add_up_to_each_surveys_catch():
    every = ["".join(marks) for marks in product("01", repeat=5)][1:]
    likelihood, at = model_of(capture_histories(captures(every), NO_REPORTS), 60, scatter=1e8)
    table = likelihood._table(likelihood.project(at[None]), slice(None))[:, 0]
    expected = np.exp(likelihood._terms @ table).sum(1)
    captures_of_each = likelihood._terms[:, 5 * 7 :].sum(1) + 1  # the rows of the odds come last
    assert expected @ captures_of_each == approx(5 * 16)


def test_the_score_is_the_slope_of_the_likelihood(model):
    likelihood, at = model
    steps = 1e-4 * np.eye(len(at))
    slopes = [likelihood.tangent(at + s).loglik - likelihood.tangent(at - s).loglik for s in steps]
    assert likelihood.tangent(at).score == approx(np.array(slopes) / 2e-4, rel=1e-3, abs=1e-3)


def test_a_tangent_along_a_few_directions_has_the_same_slopes_in_those(model):
    likelihood, at = model
    few = likelihood.parameters.overall
    whole, part = likelihood.tangent(at), likelihood.tangent(at, few)
    assert few @ few.T == approx(np.eye(len(few)), abs=1e-12)
    assert few @ part.score == approx(few @ whole.score, rel=1e-3, abs=1e-3)
    assert few @ part.information == approx(few @ whole.information @ few.T @ few, abs=1e-2)


def test_taking_the_classes_one_at_a_time_changes_nothing(model, monkeypatch):
    likelihood, at = model
    together = likelihood.tangent(at)
    monkeypatch.setattr("habsuit.abundance.open_population.likelihood._CACHED", 1)
    assert likelihood.tangent(at).loglik == approx(together.loglik)
    assert likelihood.tangent(at).information == approx(together.information)


def test_the_expected_counts_of_a_closed_population_give_back_its_size():
    """1,024 fish, each caught with chance one half in each of five surveys."""
    every = ["".join(marks) for marks in product("01", repeat=5)][1:] * 32
    dates = pd.date_range("2023-05-01", periods=5, freq="14D")
    fit = fit_open_population(capture_histories(captures(every, dates), NO_REPORTS))
    assert fit.years.n[2023] == approx(1024, rel=0.01)
    assert fit.capture_probability == approx(0.5, rel=0.02)
    assert fit.yearly_loss < 0.05
    assert np.isnan(fit.growth).all()


def test_known_alive_counts_the_catch_and_the_fish_seen_before_and_after():
    histories = capture_histories(captures(FISH), REPORTS)
    assert list(histories.known_alive) == [5, 6, 6, 4, 3]
    assert histories.recaptures == 7


def test_a_mixture_of_one_normal_has_its_quantiles():
    found = mixture_quantiles(np.array([[1.0]]), np.array([[4.0]]), np.array([1.0]))
    assert found[:, 0] == approx([1, 1 - 3.92, 1 + 3.92], abs=1e-3)


def test_streams_that_disagree_widen_the_mean_growth():
    def growth(*factors):
        factors = np.array(factors)
        limits = {"growth": factors, "growth_low": factors / 1.1, "growth_high": factors * 1.1}
        return mean_growth(pd.DataFrame(limits))

    alike, unlike = growth(1.2, 1.2, 1.2, 1.2, np.nan), growth(0.8, 0.8, 1.8, 1.8)
    assert [alike["growth"], unlike["growth"]] == approx([1.2, 1.2])
    assert unlike["growth_low"] < 1 < alike["growth_low"] < 1.2 / 1.1**0.5
    assert growth(np.nan) == {}
