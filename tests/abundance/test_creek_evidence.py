"""From a reach to its creek, catch rates as evidence, shared errors and the next survey."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

import habsuit
from habsuit import Estimate
from habsuit.abundance.assessment import assess
from habsuit.abundance.catch_rate import survey_variance
from habsuit.abundance.next_survey import SURVEY_SE, next_surveys
from habsuit.abundance.references import form_groups, gather_bases
from habsuit.abundance.settings import AbundanceSettings
from habsuit.errors import Notes
from tests import shapes

LIMITS = ["pooled_low", "pooled", "pooled_high"]


def count(n, stream, factor=1.2, **more):
    return Estimate(n, low=n / factor, high=n * factor, stream=stream, **more)


def fished(*catches, hours=3.0, year=2024):
    dates = pd.date_range(f"{year}-05-01", periods=len(catches), freq="7D")
    return pd.DataFrame({"date": dates, "hours": hours, "catch": catches})


def river(estimates, fishing=None, hectares=(40.0,) * 5, **options):
    """Creeks A, B, C… assessed. Returns their table, all the results, and the notes' codes."""
    names, settings, notes = list("ABCDE")[: len(hectares)], AbundanceSettings(**options), Notes()
    table = pd.DataFrame({"tributary": names, "suitable_ha": hectares, "water_ha": hectares})
    groups = form_groups(gather_bases(None, estimates, names, settings, notes), names, settings)
    habitat = {"tributaries": table.assign(length_m=1000, sav_ha=0)}
    found = assess(habitat, groups, fishing or {}, settings, 1, notes)
    return found.tables["tributaries"].set_index("tributary"), found, {n.code for n in notes}


def width(row):
    return math.log(row["pooled_high"] / row["pooled_low"])


# Three references with 5 fish a hectare, each giving 4 fish an hour.
COUNTS = [count(200, name, year=2024) for name in "ABC"]
CALIBRATION = {name: fished(*[12] * 16) for name in "ABC"}


def test_our_hectares_are_the_whole_creeks_and_the_papers_are_the_reachs():
    # Half the rectangle holds 6 of its 16.2 ha, or 8.1 with the upper 15% of that half.
    habitat = shapes.habitat(shapes.RECTANGLE, surveyed_share={"Creek": 0.5})
    found = habsuit.population(habitat, count(300, "Creek"))
    assert found.totals["pooled"] == approx(300 * 16.2 / 6, rel=2e-3)
    assert found.totals["population"] == approx(300 * 16.2 / 8.1, rel=2e-3)
    assert found.totals["pooled_density_per_ha"] == approx(50, rel=2e-3)
    assert "whole_creek_assumed" not in found.totals


def test_a_smaller_reach_gives_a_wider_interval_and_never_exceeds_its_creek():
    widths = []
    for share in (1, 0.95, 0.8, 0.4, 0.1):
        habitat = shapes.habitat(shapes.RECTANGLE, surveyed_share={"Creek": share})
        creek = habsuit.population(habitat, count(300, "Creek")).tributaries.iloc[0]
        assert (creek[LIMITS] >= 0.999 * np.array([250, 300, 360])).all()
        widths.append(width(creek))
    assert widths == sorted(widths)
    assert widths[-1] > 5 * widths[0]


@pytest.mark.parametrize("plots_ha", [1, 5, 20, 39])
def test_a_dense_part_never_exceeds_its_creek_when_it_borrows(plots_ha):
    table, *_ = river([count(4000, "D", area_ha=plots_ha), *COUNTS])
    assert table.pooled["D"] >= 4000


def test_five_plots_of_37_hold_a_beta_share_of_the_fish():
    # With exponential patches, the plots' share of the creek's fish is Beta(5, 32).
    table, *_ = river([count(100, "A", 1.001, area_ha=5)], hectares=[37.0])
    low, high = 100 / stats.beta(5, 32).ppf([0.975, 0.025])
    assert list(table.loc["A", LIMITS]) == approx([low, 740, high], rel=0.03)
    # Log-normal patches with the same CV are covered too.
    patches = np.random.default_rng(1).lognormal(0, math.sqrt(math.log(2)), (4000, 37))
    truth = 100 * patches.sum(axis=1) / patches[:, :5].sum(axis=1)
    assert 0.93 < np.mean((table.pooled_low["A"] < truth) & (truth < table.pooled_high["A"])) < 0.99
    even, *_ = river([count(100, "A", area_ha=5)], hectares=[37.0], within_creek_cv=0)
    assert list(even.loc["A", LIMITS]) == approx([740 / 1.2, 740, 740 * 1.2], rel=0.01)


def test_a_creek_taken_as_wholly_surveyed_is_named_beside_the_answer():
    with pytest.warns(habsuit.HabsuitWarning, match="all of it was assumed"):
        found = habsuit.population(shapes.habitat(shapes.RECTANGLE), count(300, "Creek"))
    assert "the surveys covered all of Creek" in repr(found)
    said = shapes.habitat(shapes.RECTANGLE, surveyed_share={"Creek": 1})
    assert "covered all" not in repr(habsuit.population(said, count(300, "Creek")))


def test_more_hectares_surveyed_than_the_creek_has():
    assert "area_exceeds_creek" in river([count(100, "A", area_ha=60)])[2]


def test_an_empty_creek_is_given_few_fish():
    table, _, codes = river(COUNTS, CALIBRATION | {"D": fished(*[0] * 12)})
    assert table.pooled["D"] < 5
    assert table.pooled_high["D"] < 60
    assert table.pooled["E"] > 100
    assert "fished_without_catch" in codes
    brief, *_ = river(COUNTS, CALIBRATION | {"D": fished(0, hours=0.05)})
    assert brief.pooled["D"] > 170


def test_catch_rates_match_a_sampler_of_the_same_model():
    # Weighted draws from the priors, with catchabilities drawn and not summed over.
    rng, size = np.random.default_rng(2), 1_500_000
    mean, k = np.exp(rng.uniform([[-0.5], [-2.5]], [[4], [2]], (2, size)))
    z = np.arange(-2, 3)
    cv = 0.3 * np.exp(0.5 * rng.choice(z, size, p=stats.norm.pdf(z) / stats.norm.pdf(z).sum()))
    counted = 5 * np.exp(rng.normal(0, math.log(1.5) / 1.96, size))
    other = rng.gamma(4, mean / 4)
    weight = stats.gamma.pdf(counted, 4, scale=mean / 4) * counted
    for density, catch in ((counted, 12), (other, 4)):
        catchability = rng.lognormal(0, np.sqrt(np.log1p(cv**2))) * rng.gamma(1 / 0.09, 0.09, size)
        weight *= stats.poisson.pmf(catch, 3 * k * density * catchability)
    expected = np.quantile(40 * other, [0.025, 0.5, 0.975], weights=weight, method="inverted_cdf")
    fishing = {"A": fished(12), "B": fished(4)}
    table, *_ = river([count(200, "A", 1.5)], fishing, learn_cv=False)
    assert list(table.loc["B", LIMITS]) == approx(expected, rel=0.06)


def test_references_whose_catchabilities_disagree_make_catch_rates_count_for_less():
    uneven = {name: fished(*[catch] * 16) for name, catch in zip("ABC", (3, 12, 40), strict=True)}
    tables = [river(COUNTS, rates | {"D": fished(*[3] * 12)})[0] for rates in (CALIBRATION, uneven)]
    assert tables[0].pooled["D"] < 0.75 * tables[1].pooled["D"]
    assert list(tables[1].loc["A", LIMITS]) == approx([200 / 1.2, 200, 240])


@pytest.mark.parametrize(("catches", "fish"), [((12, 12, 12, 12), 25), ((4, 12, 36, 12), 200)])
def test_references_of_different_sizes_show_if_catch_follows_density_or_number(catches, fish):
    counts = [count(n, name) for n, name in zip((67, 200, 600), "ABC", strict=True)]
    fishing = {name: fished(*[catch] * 16) for name, catch in zip("ABCD", catches, strict=True)}
    hectares = [13.4, 40, 120, 5 if fish == 25 else 20]
    creek = river(counts, fishing, hectares, learn_cv=False, between_creek_cv=1)[0].loc["D"]
    assert creek.pooled == approx(fish, rel=0.15)


def test_only_the_catches_of_the_estimates_year_calibrate():
    earlier = {n: pd.concat([fished(*[2] * 16, year=2022), r]) for n, r in CALIBRATION.items()}
    now, same = (river(COUNTS, r | {"D": fished(4, 4, 4)})[0] for r in (CALIBRATION, earlier))
    assert same.pooled["D"] == now.pooled["D"]
    stale, _, codes = river(COUNTS, CALIBRATION | {"D": fished(4, 4, 4, year=2019)})
    assert now.pooled["D"] < stale.pooled["D"]
    assert "catch_rates_of_another_year" in codes


def test_catch_rates_sharpen_a_creek_whose_tags_set_no_upper_limit():
    vague = Estimate(900, low=100, high=math.inf, stream="D")
    without, with_ = (
        river([*COUNTS, vague], rates)[0].loc["D"]
        for rates in ({}, CALIBRATION | {"D": fished(*[12] * 16)})
    )
    assert width(with_) < 0.8 * width(without)


def test_catch_rates_that_cannot_be_calibrated_are_reported_or_switched_off():
    table, _, codes = river(COUNTS, {"D": fished(0, 0, 0)})
    assert "catch_rates_uncalibrated" in codes
    assert table.pooled["D"] == table.pooled["E"]
    table, *_ = river(COUNTS, CALIBRATION | {"D": fished(0, 0, 0)}, use_catch_rates=False)
    assert table.pooled["D"] == table.pooled["E"]


def test_the_check_does_not_use_the_catches_that_it_checks():
    table, found, codes = river(COUNTS, CALIBRATION | {"D": fished(40, 44, 48)})
    check = found.tables["catch_rate_check"].set_index("method").loc["pooled"]
    assert check.by_suitable_area == approx(river(COUNTS)[0].pooled["D"])
    assert table.pooled["D"] > 1.5 * check.by_suitable_area
    assert "catch_rate_disagrees" in codes


def test_the_scatter_between_surveys_is_found_again():
    rng = np.random.default_rng(1)
    hours = rng.uniform(1, 4, (300, 8))
    catches = rng.poisson(3 * hours * rng.gamma(2, 0.5, hours.shape))
    streams = [fished(*row, hours=h) for row, h in zip(catches, hours, strict=True)]
    assert survey_variance(streams) == approx(0.5, rel=0.15)


@pytest.mark.parametrize("groups", [{}, {"Upper": ["A", "B"]}])
def test_an_error_that_all_estimates_share_does_not_average_out(groups):
    errors = (
        "one calibration",
        stats.norm.ppf((np.arange(500) + 0.5) / 500, 0, math.log(1.5) / 1.96),
    )
    apart = [count(200, name, 1.5) for name in "ABCDE"]
    alike = [replace(one, _shared_error=errors) for one in apart]
    assert width(river(apart, groups=groups)[1].totals) < 0.75 * math.log(1.5**2)
    table, found, _ = river(alike, groups=groups)
    assert width(found.totals) == approx(math.log(1.5**2), rel=0.04)
    assert width(table.loc["A"]) == approx(math.log(1.5**2), rel=0.01)


def test_densities_from_one_source_each_count():
    given = [{"source": "A report", "per_ha": d, "low": d / 1.2, "high": d * 1.2} for d in (2, 6)]
    table, *_ = river([], densities=given, between_creek_cv=0)
    assert table.pooled["A"] == approx(40 * math.sqrt(12), rel=0.01)


def test_the_gain_from_a_survey_is_that_of_a_normal_update():
    # One creek is the total. A count with error s leaves s / √(s² + σ²) of its log width.
    rng = np.random.default_rng(1)
    fish = pd.DataFrame(
        {"Tiny": rng.lognormal(-9, 1, 10_000), "All": rng.lognormal(0, 0.2, 10_000)}
    )
    table = next_surveys(fish, (1, math.exp(-0.392), math.exp(0.392)), rng)
    assert list(table.tributary) == ["All", "Tiny"]
    left = SURVEY_SE / math.hypot(SURVEY_SE, 0.2)
    assert math.log(table.total_high[0]) == approx(0.392 * left, rel=0.04)
    assert table.narrowing[1] < 0.03


def test_the_large_unsurveyed_creek_is_the_one_to_survey():
    _, found, _ = river(COUNTS, hectares=[40.0, 40, 40, 20, 200])
    assert list(found.tables["next_surveys"].tributary[:2]) == ["E", "D"]
    assert found.totals["pooled_density_high"] == approx(found.totals["pooled_high"] / 340)


def test_an_estimate_of_an_earlier_year_is_pointed_out():
    assert "estimate_of_earlier_year" not in river(COUNTS)[2]
    assert "estimate_of_earlier_year" in river([*COUNTS, count(200, "D", year=2017)])[2]


def test_the_check_puts_a_density_of_all_water_on_all_water():
    # 200 fish in 40 ha give 4 an hour, and so does D, of which only a tenth is suitable.
    names, settings, notes = list("ABCD"), AbundanceSettings(), Notes()
    table = pd.DataFrame({"tributary": names, "suitable_ha": 4.0, "water_ha": 40.0})
    counts = [replace(one, area_ha=40, per="water") for one in COUNTS]
    groups = form_groups(gather_bases(None, counts, names, settings, notes), names, settings)
    habitat = {"tributaries": table.assign(length_m=1000, sav_ha=0)}
    found = assess(habitat, groups, CALIBRATION | {"D": fished(9, 12, 15)}, settings, 1, notes)
    check = found.tables["catch_rate_check"].set_index("method").loc["paper"]
    assert [check.by_suitable_area, check.by_water_area] == approx([200, 200])
    assert "catch_rate_disagrees" not in {note.code for note in notes}
