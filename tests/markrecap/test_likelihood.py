"""The likelihood, against sums and products that can be worked by hand."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import approx_fprime
from scipy.stats import chi2

from habsuit import markrecap
from habsuit.markrecap import Model
from habsuit.markrecap.histories import merged
from habsuit.markrecap.likelihood import Likelihood
from habsuit.markrecap.model import OPEN
from habsuit.markrecap.simulation import simulate_cohorts
from habsuit.markrecap.structure import Structure

EVERYTHING = Model(**dict.fromkeys(OPEN, "period"), p="occasion", c="occasion", sigma="period")
SECONDARIES = [2, 1, 2]


def every_history():
    """All 2 + 1 + 2 occasions, with nothing before the first capture or after a death."""
    periods = [
        ["0".join(run) + fate for run in product("01", repeat=n) for fate in "012"]
        for n in SECONDARIES
    ]
    for parts in product(*periods):
        text = "".join(parts)
        marked = text[::2].find("1") * 2
        died = text[1::2].find("1") * 2 + 1
        if (
            marked >= 0
            and not text[:marked].strip("0")
            and (died < 0 or not text[died + 1 :].strip("0"))
        ):
            yield text


def likelihood(table, model, **layout):
    histories = markrecap.read_histories(pd.DataFrame(table), **layout)
    structure = Structure(model, histories)
    return Likelihood(structure, histories, structure.class_of)


def small_design(model=EVERYTHING, **columns):
    table = {"ch": list(every_history())}
    table |= {name: np.resize(values, len(table["ch"])) for name, values in columns.items()}
    layout = {"design": "barker-robust", "secondaries": SECONDARIES, "intervals": [0.5, 2, 1.3]}
    return likelihood(table, model, **layout)


@pytest.mark.parametrize("seed", range(5))
def test_the_histories_of_each_cohort_have_probabilities_that_sum_to_one(seed):
    small = small_design()
    theta = np.random.default_rng(seed).normal(size=small.structure.size)
    totals = np.bincount(small.histories.first_period, np.exp(small.by_history(theta)))
    assert totals == pytest.approx([1, 1, 1], abs=1e-12)


@pytest.mark.parametrize(
    "model",
    [
        EVERYTHING,
        Model(**dict.fromkeys(OPEN, "length"), p="length * recapture + group", sigma="group"),
        Model(S="group * period", a_prime="a_double_prime", c="length + length^2"),
    ],
)
def test_the_gradient_is_that_of_the_likelihood(model):
    small = small_design(model, length=[310, 455, 520, 610, 390], group=["a", "b"])
    theta = np.random.default_rng(0).normal(scale=0.5, size=small.structure.size)
    numerical = approx_fprime(theta, lambda at: small(at)[0], 1e-6)
    assert small(theta)[1] == pytest.approx(numerical, abs=2e-3)


def test_simulated_histories_come_up_as_often_as_the_likelihood_says():
    small, rng, fish = small_design(), np.random.default_rng(3), 100_000
    theta = rng.normal(scale=0.7, size=small.structure.size)
    cohort = likelihood(
        {"ch": ["1000000000"], "freq": [fish]},
        EVERYTHING,
        design="barker-robust",
        secondaries=SECONDARIES,
        intervals=[0.5, 2, 1.3],
    )
    drawn = simulate_cohorts(
        cohort.histories, small.structure.links(theta), cohort.classes, np.zeros(5), rng
    )
    counts = merged(drawn, np.zeros(fish, dtype=int))[0].to_frame().set_index("ch")["freq"]
    first = small.histories.first_period == 0
    expected = fish * np.exp(small.by_history(theta))[first]
    observed = counts.reindex(small.histories.to_frame()["ch"][first], fill_value=0).to_numpy()
    assert observed.sum() == fish
    common = expected > 5
    assert chi2.sf(((observed - expected) ** 2 / expected)[common].sum(), common.sum()) > 0.001


@pytest.mark.parametrize(
    ("history", "freq", "expected"),
    [
        ("101", 1, 0.8**2 * 0.6 * 0.8**0.5 * 0.4),
        ("1.1", 1, 0.8**2.5 * 0.4),
        ("110", 1, 0.8**2 * 0.4 * (1 - 0.8**0.5 * 0.4)),
        ("110", -1, 0.8**2 * 0.4),
    ],
)
def test_unequal_intervals_unsampled_occasions_and_losses(history, freq, expected):
    table = {"ch": [history], "freq": [freq]}
    found = likelihood(table, Model(S=0.8, p=0.4), design="cjs", intervals=[2, 0.5])
    assert np.exp(found.by_history(np.zeros(0))) == pytest.approx([expected])


def test_resighting_and_fidelity_compound_over_an_interval():
    model = Model(S=0.9, r=0.2, R=0.3, R_prime=0.1, F=0.7, a_double_prime=0.6, a_prime=1, p=0.5)
    layout = {"design": "barker-robust", "secondaries": [1, 1], "intervals": [2, 1]}
    found = likelihood({"ch": ["1211"]}, model, **layout)
    expected = 0.9**2 * (1 - 0.7**2) * 0.7**2 * 0.6 * 0.5 * (1 - 0.9) * 0.2
    assert np.exp(found.by_history(np.zeros(0))) == pytest.approx([expected])


def test_vanishing_heterogeneity_changes_nothing_even_with_losses():
    """Else AICc could not compare models with and without it."""
    table = {"ch": ["100", "010", "110", "011"], "freq": [-3, -2, 4, 1]}
    plain, faint = (
        likelihood(table, Model(p=0.3, sigma=sigma), design="closed")(np.zeros(0))[0]
        for sigma in (0, 1e-6)
    )
    assert faint == pytest.approx(plain)
