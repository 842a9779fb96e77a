"""Mouths are found where they were put, on simulated shapes whose hectares are known."""

import numpy as np
import pytest
import shapely
from pytest import approx
from shapely import LineString, Point, Polygon, box
from shapely.affinity import rotate, scale, translate

import habsuit
from habsuit import ChannelSettings, HabsuitWarning
from habsuit.channel.mouth_finding.finder import find_mouths
from tests.shapes import layer

RIVER = box(0, 0, 9000, 600)
WEST, EAST = box(2000, 600, 2200, 2600), box(6000, -1500, 6200, 0)  # 40 and 30 ha
CREEKS = shapely.union_all([RIVER, WEST, EAST])


def channel(width, *xy):
    return LineString(xy).buffer(width / 2, cap_style="flat")


def hectares(*parts, land=(), **settings):
    water = shapely.union_all(parts).difference(shapely.union_all(land))
    return sorted(m.water.area / 1e4 for m in find_mouths(water, ChannelSettings(**settings)))


def test_mouths_run_from_headland_to_headland():
    found = find_mouths(CREEKS, ChannelSettings())
    lines = {mouth.side: mouth.line for mouth in found}
    assert lines["north"].hausdorff_distance(LineString([(2000, 600), (2200, 600)])) < 30
    assert lines["south"].hausdorff_distance(LineString([(6000, 0), (6200, 0)])) < 30


def test_a_mouth_stays_inside_a_flare():
    flare = Polygon([(1200, 600), (3000, 600), (2200, 900), (2000, 900)])
    assert hectares(RIVER, WEST, flare) == approx([34], rel=0.02)


def test_least_size():
    assert hectares(CREEKS, min_tributary_ha=35) == approx([40], rel=0.02)


@pytest.mark.parametrize(
    "water",
    [
        RIVER,
        Point(0, 0).buffer(1000),
        scale(Point(0, 0).buffer(1000), 3, 1),
        Polygon([(0, 0), (3000, 0), (0, 2000)]),
        RIVER | Point(4000, 600).buffer(500),  # a cove
        LineString([(x, 900 * np.sin(x / 700)) for x in range(0, 9000, 100)]).buffer(150),
        box(0, 0, 4000, 2000) | box(0, 0, 1500, 4000),  # a lake of two lobes
    ],
)
def test_water_without_tributaries(water):
    assert hectares(water) == []


def test_islands_in_a_mouth_and_braids_change_nothing():
    land = [box(2060, 500, 2140, 800), box(1000, 250, 5000, 350), box(6080, -900, 6120, -400)]
    assert hectares(CREEKS, land=land) == approx([30 - 2, 40 - 1.6], rel=0.02)


def test_a_side_channel_is_no_tributary_but_its_creek_is():
    loop = channel(100, (3000, 300), (3000, 2000), (6000, 2000), (6000, 300))
    assert hectares(RIVER, loop, box(4400, 2050, 4500, 4050)) == approx([20], rel=0.02)


def test_a_creek_in_an_island():
    water = box(0, 0, 9000, 4000) - box(2000, 800, 7000, 3200)
    assert hectares(water, box(4000, 800, 4100, 2800)) == approx([20], rel=0.02)


@pytest.mark.parametrize("starts", [[4000], [1000, 4000, 7400]])
def test_a_main_stem_narrower_than_its_creeks(starts):
    creeks = [box(x, 100, x + 500, 2600) for x in starts]
    assert hectares(box(0, 0, 9000, 100), *creeks) == approx([125] * len(starts), rel=0.02)


@pytest.mark.parametrize("angles", [[0], [0, 180], [10, 100, 200, 290], [0, 30, 60]])
def test_every_river_round_a_bay(angles):
    rivers = [rotate(box(0, -60, 7000, 60), angle, (0, 0)) for angle in angles]
    assert hectares(Point(0, 0).buffer(2000), *rivers) == approx([60] * len(angles), rel=0.03)


def test_both_arms_of_a_reservoirs_fork():
    arms = [channel(300, (0, 0), (2500, y)) for y in (1800, -1800)]
    one, other = hectares(box(-6000, -400, 200, 400), *arms)
    assert one == approx(other, rel=0.03)
    assert 70 < one < 92  # each is 3,080 m by 300 m, less what lies in the fork


def test_a_bay_is_one_tributary_or_several():
    bay = [box(4000, 600, 4400, 3600), box(4400, 1500, 5900, 1600), box(2000, 2200, 4000, 2300)]
    assert hectares(box(-5000, 0, 15000, 600), *bay) == approx([155], rel=0.02)
    split = hectares(box(-5000, 0, 15000, 600), *bay, split_bays=True)
    assert split[:2] == approx([15, 20], rel=0.03)
    assert split[-1] == approx(155, rel=0.02)


@pytest.mark.parametrize("seed", range(6))
def test_winding_creeks_are_found_however_the_map_is_turned_or_simplified(seed):
    rng = np.random.default_rng(seed)
    xs = np.arange(0, 14_001, 100.0)
    ys = 500 * np.sin(xs / 2000 + rng.uniform(0, 6))
    river = channel(rng.uniform(300, 900), *zip(xs, ys, strict=True))
    creeks = []
    for at in (25, 55, 85, 115):
        up = np.linspace(0, rng.uniform(2000, 3000), 30)
        path = np.c_[xs[at] + 120 * np.sin(up / 400), ys[at] + rng.choice([-1, 1]) * up]
        creeks.append(LineString(path).buffer(rng.uniform(50, 130)))
    water = shapely.union_all([river, *creeks])
    truth = sorted((creek - river).area / 1e4 for creek in creeks)
    far = translate(rotate(water, rng.uniform(0, 360)), 400_000, 4_000_000)
    for shape in (water, far, water.simplify(5), scale(water, -1, 1)):
        assert hectares(shape) == approx(truth, rel=0.1)


def names_by_size(water=CREEKS, **inputs):
    water = layer(water) if isinstance(water, Polygon) else water
    return habsuit.find_mouths(water, **inputs).sort_values("water_ha")["name"].tolist()


def test_numbers_run_up_the_river_from_its_wider_end_however_it_is_turned():
    water = CREEKS | Polygon([(0, -600), (1500, 0), (0, 0)]) | box(0, -300, 4000, 0)
    for angle in (0, 100, 180):
        assert names_by_size(rotate(water, angle)) == ["Tributary 2", "Tributary 1"]


MAIN = LineString([(0, 300), (2100, 620), (9000, 300)])  # it strays into the west creek


@pytest.mark.parametrize(
    "mark",
    [
        LineString([(2100, 3000), (2100, 300)]),
        LineString([(2100, 5000), (2100, 2610)]),  # it ends at the creek's head
        Point(2100, 1500),
        Point(2250, 1500),  # on the bank
    ],
)
def test_names_from_lines_and_points(mark):
    east, west = names_by_size(names=layer(MAIN, mark, name=["Big River", "Mill Creek"]))
    assert west == "Mill Creek"
    assert east.startswith("Tributary")


def test_creeks_of_one_name_stay_two():
    marks = layer(WEST.centroid, EAST.centroid, name=["Mill Creek"] * 2)
    assert names_by_size(names=marks) == ["Mill Creek 2", "Mill Creek"]


def test_names_from_polygons_that_end_short_of_the_mouths():
    west, east = box(2000, 900, 2200, 2600), box(6000, -1500, 6200, -300)
    water = layer(CREEKS - west - east, west, east, name=["Big River", "West", "East"])
    found = habsuit.tributaries(water, habsuit.find_mouths(water)).set_index("tributary")
    assert found["water_ha"].to_dict() == approx({"West": 40, "East": 30}, rel=0.02)


@pytest.mark.parametrize(("y", "hectares"), [(600, 40), (900, 34)])
def test_a_drawn_line_takes_the_place_of_a_found_one(y, hectares):
    drawn = layer(LineString([(1900, y + 0.01), (2300, y + 0.01)]), name=["Mine"])
    found = habsuit.tributaries(layer(CREEKS), ["auto", drawn])
    assert found["tributary"][0] == "Mine"
    assert found["water_ha"].tolist() == approx([hectares, 30], rel=0.02)


def test_a_drawn_side_creek_leaves_the_found_mouth():
    drawn = layer(LineString([(2300, 1400), (2300, 1700)]), name=["Side"])
    found = habsuit.tributaries(layer(CREEKS | box(2200, 1500, 3300, 1600)), ["auto", drawn])
    assert sorted(found["water_ha"]) == approx([10, 30, 41], rel=0.02)


def test_a_creek_cut_by_a_bridge_is_found_once_gaps_are_closed():
    water = layer(CREEKS - box(1900, 700, 2300, 710))
    found = habsuit.find_mouths(water, channel=ChannelSettings(close_gaps_m=20))
    assert sorted(found["water_ha"]) == approx([30, 40], rel=0.02)


def test_a_lake_without_arms_is_mapped_whole_with_a_warning():
    lake = layer(box(0, 0, 1000, 800))
    with pytest.warns(HabsuitWarning, match="No creek or arm"):
        assert habsuit.find_mouths(lake).empty
    with pytest.warns(HabsuitWarning, match="No creek or arm"):
        assert habsuit.tributaries(lake, "auto")["water_ha"].tolist() == approx([80])


def test_a_creek_that_the_map_cuts_short_draws_a_warning():
    rng = np.random.default_rng(0)
    xy = shapely.get_coordinates(CREEKS.segmentize(30))[:-1]
    rough = Polygon(xy + rng.uniform(-8, 8, xy.shape))
    assert not any(mouth.is_clipped for mouth in find_mouths(rough, ChannelSettings()))
    with pytest.warns(HabsuitWarning, match="edge of the map seems to cut"):
        found = habsuit.find_mouths(water := layer(rough & box(-100, -2000, 9100, 2000)))
    assert len(found) == 2
    with pytest.warns(HabsuitWarning, match="edge of the map seems to cut"):
        habsuit.tributaries(water, found)


@pytest.mark.parametrize("south_x", [None, 3000, 3350])
def test_broad_creeks_on_a_short_narrow_river_even_face_to_face(south_x):
    creeks = [Polygon([(2700, 80), (3300, 80), (3060, 2580), (2940, 2580)])]  # 90 ha
    if south_x:
        creeks.append(translate(scale(creeks[0], 1, -1, origin=(0, 40)), south_x - 3000))
    assert hectares(box(0, 0, 6000, 80), *creeks) == approx([90] * len(creeks), rel=0.05)


def test_a_found_line_copied_to_the_other_bank_draws_a_warning():
    water = layer(box(0, 0, 6000, 600) | box(3000, -1500, 3200, 0))
    line = LineString([(2950, -20), (3250, -20)])
    copied = layer(line, name=["Mill"], water_side=["north"], placed_by=["habsuit"])
    with pytest.warns(HabsuitWarning, match="water_side"):
        habsuit.tributaries(water, copied)


def test_two_long_canals_that_face_each_other_are_not_the_river():
    assert hectares(box(0, 0, 5000, 700), box(2450, -3000, 2550, 3700)) == approx(
        [30, 30], rel=0.03
    )
