"""Removal and projections, against algebra and against a simulation that follows each fish."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from habsuit.control.outlook import control_outlook
from habsuit.control.premises import gather_premises
from habsuit.control.settings import ControlSettings
from habsuit.control.stock import needed, project
from habsuit.errors import InputError
from habsuit.outputs.render.figures import finished
from habsuit.outputs.results import Results
from habsuit.outputs.sections import control as section
from tests.benchmarks.control import known, left
from tests.simulators.removal import World, carry_out

PLAIN = World(compensation=0, catchability_sd=0)  # 2,000 fish, × 1.3 a year, 4 caught an hour
R = math.log(1.3)


def test_with_no_allowances_the_answers_are_those_of_exponential_growth():
    stock = known(PLAIN)
    assert needed(stock, "fish", 1, 5) == pytest.approx(2000 * R, rel=1e-3)
    assert needed(stock, "hours", 0.5, 5) == pytest.approx(500 * (R + math.log(2) / 5), rel=1e-3)
    # N(t) = C/r + (N − C/r) exp(r t)
    quota = 2000 * R * (1.3**5 - 0.5) / (1.3**5 - 1)
    assert needed(stock, "fish", 0.5, 5) == pytest.approx(quota, rel=1e-3)


def test_a_quota_follows_the_logistic_equation():
    def change(_, n):
        return n * (R + 0.2 * (1 - n / 2000)) - 650

    exact = solve_ivp(change, (0, 5), [2000.0], t_eval=range(6), rtol=1e-9).y[0]
    course = project(known(World()), "fish", 650, 5)
    assert course.fish[0] == pytest.approx(exact, rel=2e-3)
    assert course.removed[0] == pytest.approx(650, rel=1e-4)


@pytest.mark.parametrize("unit", ["fish", "hours", "share"])
@pytest.mark.parametrize("lag_years", [0, 2])
def test_the_removal_that_should_halve_the_stock_does_so_fish_by_fish(unit, lag_years):
    world = World(fish=5000, lag_years=lag_years)
    amount = needed(known(world), unit, 0.5, 5)[0]
    assert left(world, unit, amount, 9, np.random.default_rng(0)) == pytest.approx(0.5, abs=0.06)


def test_the_hours_of_a_quota_rise_as_they_do_fish_by_fish():
    world = World(fish=20_000)
    hours = carry_out(world, "share", 0.4, 5, np.random.default_rng(0))[1]
    assert project(known(world), "share", 0.4, 5).hours[0] == pytest.approx(hours, rel=0.06)


@given(
    st.floats(0.5, 3),
    st.floats(0, 1),
    st.floats(0, 2),
    st.floats(0, 1e5),
    st.sampled_from(["fish", "hours"]),
)
def test_more_removal_never_leaves_more_fish(growth, compensation, sd, amount, unit):
    stock = known(World(growth=growth, compensation=compensation, catchability_sd=sd))
    less, more = (project(stock, unit, amount * times, 10).fish for times in (1, 1.5))
    assert (more >= 0).all()
    assert (more <= less * (1 + 1e-6) + 1e-6).all()


def test_each_allowance_raises_the_hours():
    plain = needed(known(PLAIN), "hours", 0.5, 5)
    for world in replace(PLAIN, compensation=0.2), replace(PLAIN, catchability_sd=0.7):
        assert needed(known(world), "hours", 0.5, 5) > 1.1 * plain


def report(fish=(1000, 500, 2000), hours=300.0, **settings):
    """The totals and the words of the section, whose chart must draw."""
    totals = dict(zip(("pooled", "pooled_low", "pooled_high"), fish, strict=True))
    totals["removal"] = {"share": 0.7} | ({"hours": hours} if hours else {})
    settings = ControlSettings(**settings)
    found = control_outlook(gather_premises(totals, pd.DataFrame(), settings, 0.3), settings, 1)
    results = Results(
        totals={"control": found.totals}, tables={"control_projection": found.projection}
    )
    finished(section.projection_picture(results).draw)
    blocks = section.sections(results)[0].blocks
    keys = "text", "items", "rows", "note"
    words = " ".join(str(getattr(block, key, "")) for block in blocks for key in keys)
    assert not {"nan", "inf", "unbounded", "–"} & set(words.replace("'", " ").split())
    return found, words


def test_limits_carry_the_interval_of_the_total():
    found, words = report(growth=1.3, compensation=0, plan_share_per_year=R)
    hold = [found.totals["hold"][key] for key in ("fish", "fish_low", "fish_high")]
    assert hold == pytest.approx(R * np.array([1000, 500, 2000]), rel=2e-3)
    last = found.projection.query("year == 10").set_index("scenario")
    assert last["fish_high"].tolist() == pytest.approx([2000 * 1.3**10, 2000], rel=0.01)
    assert "growth of 30% a year, as set" in words


def test_a_shrinking_stock_needs_no_removal():
    found, words = report(growth=0.7, growth_low=0.65, growth_high=0.75, compensation=0)
    assert not found.goals.filter(regex="fish|hours|share").to_numpy().any()
    assert set(found.projection["scenario"]) == {"no action"}
    assert "they are not rising" in words


@pytest.mark.parametrize("best", [1000, math.inf])
def test_an_unbounded_total_bounds_only_the_share(best):
    found, words = report((best, 500, math.inf), growth=1.3, plan_fish_per_year=50)
    hold = found.totals["hold"]
    assert hold["fish_low"] == pytest.approx(500 * R, rel=2e-3)
    assert (hold["fish_high"], hold["share_high"]) == (math.inf, pytest.approx(R, rel=2e-3))
    assert np.isinf(found.projection["fish_high"]).all()
    assert "chance of fewer" not in words
    assert "At 26%, that is at least 130 fish in the first year, and perhaps" in words
    assert "Under the plan of 50 fish removed a year, expect at least" in words


def test_the_fish_beside_a_goal_are_those_that_its_hours_catch():
    found, words = report((1000, 1000, 1000), growth=1.3, compensation=0, catchability_sd=0)
    # A year at the fishing rate F, which lowers the stock at the rate d, takes F N (1 − e^−d) ÷ d.
    fall = math.log(2) / 5
    first = (R + fall) * 1000 * -math.expm1(-fall) / fall
    caught = [found.totals["halve"][f"{year}_year_fish"] for year in ("first", "last")]
    assert caught == pytest.approx([first, first * 0.5 ** (4 / 5)], rel=0.01)
    assert "about 370 fish in the first year, falling to 220 in year 5" in words  # 374 and 215
    assert found.projection.query("scenario == 'halving'")["removed"].iloc[1] == caught[0]


def test_no_plan_rests_on_an_estimate_that_is_too_uncertain_to_plan_by():
    said = [
        report((best, 500, 1e5), hours=None, growth=1.3, compensation=0)[1] for best in (1e3, 9e3)
    ]
    assert said[0] == said[1]
    assert "about 14 times today's number" in said[0]  # 1.3 ** 10
    assert "about 25% of today's number" in said[0]  # halved twice


def test_a_bare_density_with_no_effort_says_what_it_lacks():
    found, words = report((1000, 1000, 1000), hours=None)
    assert found.goals["hours"].isna().all()
    for lack in ("assume 0% to 50% a year", "has no interval", "Boat-hours need"):
        assert lack in words


def test_a_quota_beyond_the_stock_is_not_met_and_is_no_eradication():
    found, words = report(plan_fish_per_year=1e6)
    assert found.projection["removed_high"].max() < 2500
    assert "Do not read that as eradication" in words


@pytest.mark.parametrize(
    "settings",
    [
        {"growth": 30},
        {"growth_low": 1.1},
        {"growth": 1.3, "growth_low": 1.4, "growth_high": 1.5},
        {"plan_share_per_year": 40},
        {"plan_fish_per_year": 10, "plan_hours_per_year": 10},
    ],
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(InputError):
        ControlSettings(**settings).check_growth()
