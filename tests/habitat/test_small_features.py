"""Pilings, slivers, piers and ditches move habitat by about their own size, and never in jumps."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pytest
import shapely
from pytest import approx
from shapely import LineString, Point, affinity, box

import habsuit
from habsuit.channel.indices import Channel
from habsuit.channel.least_sizes import LeastSizes
from habsuit.channel.tributary import Tributary
from habsuit.habitat.criteria import Criteria
from habsuit.habitat.sensitivity import Trials
from habsuit.habitat.suitability import tributary_habitat
from habsuit.units import hectares
from tests import shapes

CASES = Path(__file__).parents[1] / "cases" / "maps"
CREEK, MOUTH = box(0, 0, 2000, 400), LineString([(0, 0), (0, 400)])
CREEK_HA = (1700 * 120 + 300 * 400) / 1e4  # two 60 m bands, and all of the upper 300 m
NO_BEDS = shapely.MultiPolygon()


def channel_of(water, **least):
    return Channel(Tributary("Creek", water, water.boundary & MOUTH, least=LeastSizes(**least)))


def suitable_ha(water, **least):
    return hectares(tributary_habitat(channel_of(water, **least), NO_BEDS, Criteria()).suitable)


def without(*land):
    return CREEK - shapely.union_all(land)


def test_pilings_case():
    folder = CASES / "tiny_holes"
    found = habsuit.suitable_habitat(folder / "pilings.geojson", folder / "mouths.geojson")
    assert found.suitable_ha == approx(CREEK_HA, abs=0.01)
    assert any("4 specks" in note for note in found.notes)


def test_ditch_case():
    folder = CASES / "thin_headwater"
    found = habsuit.suitable_habitat(folder / "ditch.geojson", folder / "mouths.geojson")
    row = found.tributaries.iloc[0]
    assert row.suitable_ha == approx((2550 * 60 + 450 * 200 + 600 * 3) / 1e4, abs=0.02)
    assert (row.length_m, row.boatable_length_m) == approx((3600, 3000), abs=1)
    assert any("The last 600 m" in note for note in found.notes)


SPECKS = {
    "row of pilings": without(*(box(900, y, 902, y + 2) for y in range(10, 390, 20))),
    "pilings on the mouth": without(*(Point(0, y).buffer(1.5, 2) for y in (90, 200, 260))),
    "sliver along": without(box(300, 100, 1300, 100.4)),
    "sliver across": without(box(1500, 5, 1500.3, 395)),
    "piers": without(*(box(x, 0, x + 2, 25) for x in range(200, 1600, 200))),
    "side ditch": CREEK | box(700, 400, 703, 700),
    "ditch longer than the creek": CREEK | box(700, 400, 704, 2900),
    "ditch with both ends open": CREEK | (box(500, 400, 1100, 600) - box(503, 400, 1097, 597)),
    "flared ditch": CREEK | box(700, 400, 720, 410) | box(708, 400, 711, 900),
}


@pytest.mark.parametrize("water", SPECKS.values(), ids=SPECKS)
def test_a_speck_moves_habitat_by_about_its_own_size(water):
    own_ha = abs(hectares(water) - hectares(CREEK))
    assert suitable_ha(water) == approx(CREEK_HA, abs=1.5 * own_ha + 0.05)


def test_least_sizes_of_zero_count_everything():
    piling, ditch = without(box(700, 200, 702, 202)), CREEK | box(2000, 200, 2600, 203)
    assert suitable_ha(piling, least_island_ha=0) < CREEK_HA - 1
    assert channel_of(ditch, least_channel_width_m=0).boatable_length_m == approx(2600)


@pytest.mark.parametrize(
    ("water", "sizes"),
    [
        (lambda side: without(box(700, 150, 700 + side, 150 + side)), np.arange(4, 90, 6)),
        (lambda width: CREEK | box(2000, 200, 2300, 200 + width), np.arange(5.5, 13, 0.7)),
    ],
    ids=["island", "ditch"],
)
def test_an_effect_grows_with_size_and_has_no_jump(water, sizes):
    loss = CREEK_HA - np.array([suitable_ha(water(size)) for size in sizes])
    assert loss[-1] > 1
    assert np.abs(np.diff(loss)).max() < 0.3 * loss[-1]


def test_points_are_measured_as_the_habitat_is():
    water = without(box(700, 59, 702, 61)) | box(2000, 200, 2600, 203)
    found = shapes.indices(water, MOUTH, (704, 60), (1700, 200), (2300, 201))
    assert found.mid_channel[0] == approx(0.3, abs=1e-3)
    assert found.upstream.to_numpy() == approx([0.352, 0.85, 1], abs=1e-3)


def test_a_creek_that_is_narrow_all_along_is_no_ditch():
    assert suitable_ha(box(0, 0, 500, 4)) == approx(0.2 * (0.85 * 0.3 + 0.15), rel=0.02)


def test_trials_of_least_sizes_agree_with_mapping_afresh():
    water = without(box(700, 150, 750, 200)) | box(1200, 400, 1209, 700)
    channel = channel_of(water)
    habitat = tributary_habitat(channel, NO_BEDS, Criteria())
    trials = Trials(channel, NO_BEDS, habitat, Criteria(), None, lambda: None)
    least = [trial for trial in trials if "least" in trial.setting]
    assert [trial.value for trial in least] == [0.005, 0.02, 3, 12]
    for trial in least:
        afresh_ha = suitable_ha(water, **{trial.setting: trial.value})
        assert trial.run() == approx(afresh_ha, abs=0.002 * 80)


@pytest.mark.parametrize("degrees", range(7, 90, 14))
def test_an_islet_with_a_pier_leaves_no_hairline_of_land_when_set_aside(degrees):
    islet = box(800, 190, 860, 205) | box(860, 196, 890, 198) | box(770, 199, 800, 201)
    channel = channel_of(without(affinity.rotate(islet, degrees)))
    assert channel.islands.is_pier.tolist() == [False, True, True]
    bare = channel.islands.outline_without(channel.island_weights < 1).water
    assert [len(one.interiors) for one in bare.geoms] == [0]


def test_twelve_pilings_in_piscataway_creek(shared):
    creek, mouth = (
        gpd.read_file(shared / "potomac" / f"{name}.gpkg").query("name == 'Piscataway Creek'")
        for name in ("tributaries", "mouths")
    )
    pilings = creek.buffer(-10).sample_points(12, rng=0).buffer(1)
    plain = habsuit.suitable_habitat(creek, mouth).suitable_ha
    found = habsuit.suitable_habitat(creek.set_geometry(creek.difference(pilings)), mouth)
    assert found.suitable_ha == approx(plain, abs=0.05)
