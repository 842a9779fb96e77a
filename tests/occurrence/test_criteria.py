"""Scoring criteria and proposing them, on simulated fish in a rectangular creek."""

import numpy as np
import pandas as pd
import pytest
import shapely
from shapely import box

from habsuit import Criteria, OccurrenceSettings, habitat_use
from habsuit.occurrence.thresholds import propose_thresholds
from habsuit.occurrence.use_availability import Use
from tests.shapes import MOUTH, RECTANGLE, layer

BEDS = shapely.union_all([box(x, 60, x + 100, 140) for x in range(100, 1300, 200)])


def suitable(xy):
    """Under 0.2 of the way out, from 0.7 of the way up, or within 8 m of a bed's edge."""
    on_edge = shapely.dwithin(BEDS.boundary, shapely.points(xy), 8)
    return (np.abs(xy[:, 1] - 100) > 80) | (xy[:, 0] >= 1400) | on_edge


def analyse(**catches):
    creek = layer(RECTANGLE), layer(MOUTH, name=["Creek"])
    settings = OccurrenceSettings(probability_raster=False)
    return habitat_use(*creek, sav=layer(BEDS), settings=settings, **catches)


@pytest.mark.parametrize("role", ["captures", "sites"])
def test_proposed_thresholds_land_near_those_that_made_the_fish(role):
    rng = np.random.default_rng(0)
    xy = rng.uniform(0, [2000, 200], (2500, 2))
    caught = rng.random(len(xy)) < np.where(suitable(xy), 0.6, 0.08)
    found = analyse(**{role: layer(*shapely.points(xy), count=caught.astype(int))})
    assert found.proposed.nearshore_below == pytest.approx(0.2, abs=0.02)
    assert found.proposed.upstream_from == pytest.approx(0.7, abs=0.02)
    assert found.proposed.sav_edge_m == pytest.approx(8, abs=1)
    scores = found.to_frame().set_index(["criteria", "criterion"])["capture_share"]
    held_out = scores["proposed, blocks held out", "any"]
    assert held_out == pytest.approx(suitable(xy[caught]).mean(), abs=0.03)


def test_fish_with_no_preference_get_no_criteria_and_a_warning():
    xy = np.random.default_rng(1).uniform(0, [2000, 200], (300, 2))
    found = analyse(captures=layer(*shapely.points(xy)))
    assert found.proposed is None
    assert any("do not show that they pick out" in note for note in found.notes)


def test_any_criteria_can_be_scored():
    found = analyse(captures=layer(*shapely.points([(50, 10), (50, 100), (1900, 100), (900, 5)])))
    wanted = ["capture_share", "area_share", "ratio"]
    paper = found.score(Criteria(sav_edge_m=0)).iloc[0]  # 16.2 of 40 ha
    assert paper[wanted].tolist() == pytest.approx([0.75, 0.405, 0.75 / 0.405], rel=0.01)
    drawn = found.score(layer(box(0, 0, 500, 200))).iloc[0]
    assert drawn[wanted].tolist() == pytest.approx([0.5, 0.25, 2], rel=0.01)


def test_a_creek_that_was_fished_harder_is_not_a_preference():
    rng = np.random.default_rng(2)
    creek = np.repeat(["narrow", "wide", "narrow", "wide"], [900, 100, 2000, 2000])
    across = rng.random(5000) * np.where(creek == "narrow", 0.3, 1)
    places = pd.DataFrame({"tributary": creek, "mid_channel": across, "upstream_in_reach": 0.05})
    used = np.arange(5000) < 1000
    use = Use(places, used, ~used, used & False)
    assert use.scores(use.meets(0.3, 1, 0))["ratio"][0] == pytest.approx(1, abs=0.02)
    assert propose_thresholds(use, rng).status == "no preference"
