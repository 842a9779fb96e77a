"""Uncertainty carried to tributaries and to the total."""

import math

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats
from shapely import LineString, box

import habsuit
from habsuit import Estimate, InputError
from habsuit.abundance.catch_rate import removal_plan
from tests import shapes
from tests.benchmarks.window_coverage import one_study
from tests.simulators.individual_based import SCENARIOS, simulate

NAMES = list("ABCDEF")
HECTARES = np.array([10, 10, 10, 10, 10, 100])


@pytest.fixture(scope="module")
def habitat():
    """Six creeks, all of whose water is suitable."""
    waters = [box(0, 500 * n, 100 * ha, 500 * n + 100) for n, ha in enumerate(HECTARES)]
    mouths = [LineString([(0, 500 * n), (0, 500 * n + 100)]) for n in range(6)]
    layers = shapes.layer(*waters, name=NAMES), shapes.layer(*mouths, name=NAMES)
    return habsuit.suitable_habitat(*layers, criteria=habsuit.Criteria(nearshore_below=1))


def limits(values):
    return [values[key] for key in ("pooled", "pooled_low", "pooled_high")]


def test_sampling_error_is_shared_so_does_not_average_out(habitat):
    found = habsuit.population(habitat, Estimate(3, low=2, high=5, area_ha=1), between_creek_cv=0)
    assert limits(found.totals) == approx([450, 300, 750], rel=0.005)
    assert limits(found.tributaries.iloc[0]) == approx([30, 20, 50], rel=0.005)
    assert found.totals["sampling_share"] == approx(1)


def test_one_creek_and_no_scatter_gives_its_profile_interval(habitat):
    table = pd.read_csv(habsuit.sample_path("love2015_table4.csv"))[:8].assign(stream="A")
    counts = habsuit.chapman(table, recapture_periods_only=True)
    found = habsuit.population(habitat, counts, between_creek_cv=0)
    assert limits(found.totals) == approx([15 * 237, 15 * 108, 15 * 864], rel=0.01)
    assert found.totals["population"] == approx(15 * 139.1, rel=1e-3)
    own = habsuit.population(habitat, counts).tributaries.iloc[0]
    assert limits(own) == approx([237, 108, 864], rel=0.01)


def test_scatter_between_creeks_follows_the_gamma_distribution(habitat):
    # With 30 exactly known references and a known CV, a new creek ÷ their mean is F-distributed.
    shape, values = 1 / 0.3**2, np.linspace(2, 6, 30)
    references = [Estimate(d, low=0.995 * d, high=1.005 * d, area_ha=1) for d in values]
    found = habsuit.population(habitat, references, between_creek_cv=0.3, learn_cv=False)
    expected = 40 * stats.f(2 * shape, 60 * shape).ppf([0.025, 0.975])
    assert limits(found.tributaries.iloc[0]) == approx([40, *expected], rel=0.03)
    assert limits(found.tributaries.iloc[1]) == approx(limits(found.tributaries.iloc[0]))
    assert found.totals["between_creek_share"] > 0.99
    assert found.totals["pooled"] == approx(found.tributaries.pooled.sum())


def test_references_that_disagree_widen_the_interval(habitat):
    def width(values):
        references = [Estimate(d, low=0.9 * d, high=1.1 * d, area_ha=1) for d in values]
        totals = habsuit.population(habitat, references).totals
        return totals["pooled_high"] / totals["pooled_low"]

    assert width([1, 2, 4, 6, 12]) > 2 * width([4.6, 4.8, 5, 5.2, 5.4])


def test_an_unbounded_interval_stays_unbounded_until_another_creek_bounds_it(habitat):
    table = pd.read_csv(habsuit.sample_path("love2015_table4.csv"))
    table["stream"] = ["A"] * 8 + ["B"] * 4
    alone = habsuit.population(habitat, habsuit.chapman(table[8:], recapture_periods_only=True))
    assert alone.totals["pooled"] == alone.totals["pooled_high"] == math.inf
    assert 0 < alone.totals["pooled_low"] < 15 * 162 * 1.1
    assert "no upper limit" in repr(alone)
    both = habsuit.population(habitat, habsuit.chapman(table, recapture_periods_only=True))
    assert math.isfinite(both.totals["pooled_high"])
    assert both.tributaries.pooled_basis[1] == "own data and reference creeks"


def test_groups_take_their_own_densities(habitat):
    estimates = [
        Estimate(20, low=15, high=27, stream="a"),
        Estimate(80, low=60, high=99, stream="E"),
    ]
    options = {"groups": {"Upper": ["E", "F"]}, "between_creek_cv": 0}
    found = habsuit.population(habitat, estimates, **options).tributaries
    assert list(found.pooled) == approx([20, 20, 20, 20, 80, 800], rel=0.01)
    assert list(found.unlike_references) == [""] * 5 + ["much larger"]
    with pytest.raises(InputError, match="Nothing gives a density for E, F"):
        habsuit.population(habitat, estimates[0], **options)


def test_a_density_per_hectare_of_water_is_applied_to_water():
    creek = shapes.habitat(shapes.RECTANGLE)
    for per, hectares in (("water", 40), ("suitable", 16.2)):
        estimate = Estimate(500, low=400, high=620, area_ha=100, per=per)
        totals = habsuit.population(creek, estimate, between_creek_cv=0).totals
        assert totals["pooled"] == approx(5 * hectares, rel=0.005)


def test_every_estimator_serves_as_a_density(habitat):
    census = pd.DataFrame({"caught": [40, 60, 50, 60, 50], "recaptured": [0, 14, 26, 37, 39]})
    estimates = [
        habsuit.schnabel(census, stream="A"),
        habsuit.carle_strub([90, 40, 20], stream="B"),
    ]
    found = habsuit.population(habitat, estimates).tributaries
    assert list(found.pooled[:2]) == approx([estimate.n for estimate in estimates])
    assert found.pooled_low[2] < found.pooled[:2].min() < found.pooled_high[2]


def test_a_log_of_tags_and_catch_rates_serve_together(habitat):
    made = simulate(SCENARIOS["realistic"], 1, "A")
    counted = habsuit.estimate(made.log)
    effort = made.log.groupby(["stream", "date"], as_index=False).size()
    effort = effort.rename(columns={"size": "catch"}).assign(hours=2)
    effort = pd.concat([effort, effort.assign(stream="b", catch=0), effort.assign(stream="Z")])
    with pytest.warns(habsuit.HabsuitWarning, match="Effort in 'Z' was not used"):
        found = habsuit.population(habitat, counted, effort=effort)
    own = counted.pooled["A"]
    assert limits(found.tributaries.iloc[0]) == approx([own.n, own.low, own.high], rel=0.01)
    assert found.tributaries.pooled[1] < 0.02 * own.n
    assert found.next_surveys.tributary[0] == "F"


def test_pooling_by_year():
    table = pd.DataFrame({"stream": "A", "year": [2020, 2021], "recaptured": [40, 10]})
    found = habsuit.chapman(table.assign(marked=100, caught=100), by_year=True)
    assert list(found.years.pooled) == approx([250, 1000], abs=1)
    assert found.streams.pooled.iloc[0] == found.years.pooled[1]


def test_intervals_cover_simulated_rivers():
    truth, _, _, low, high = np.array([one_study(seed, 5, 5, 0.4) for seed in range(30)]).T
    assert ((low <= truth) & (truth <= high)).sum() >= 26
    assert np.median(high / low) < 4


def test_removal_hours_follow_exponential_depletion():
    table = pd.DataFrame(
        {"population": [100.0, 300.0]}, index=pd.Index(["A", "B"], name="tributary")
    )
    plan = removal_plan(table, pd.Series({"A": 10.0, "B": 20.0}), 0.7, 2.0)
    assert list(plan.tributary) == ["B", "A"]
    assert list(plan.fish) == approx([210, 70])
    assert math.exp(-2.0 * plan.hours[1] / 10) == approx(0.3)


def test_two_creeks_without_a_recapture_give_no_best_estimate(habitat):
    table = pd.DataFrame({"stream": list("AABB"), "marked": 20, "caught": 20, "recaptured": 0})
    found = habsuit.population(habitat, habsuit.chapman(table))
    assert np.isinf(found.tributaries[["pooled", "pooled_high"]]).all(axis=None)
    assert repr(found).startswith("At least")


def test_a_table_of_several_species_is_not_pooled_silently():
    table = pd.DataFrame({"stream": "A", "Species": ["Bass", "Carp"], "recaptured": [0, 9]})
    with pytest.raises(habsuit.InputError, match=r"several species \('Bass', 'Carp'\)"):
        habsuit.chapman(table.assign(marked=20, caught=20))
