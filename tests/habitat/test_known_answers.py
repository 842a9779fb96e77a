"""Shapes whose indices and areas follow from school geometry."""

import math

import numpy as np
import pytest
from pytest import approx
from shapely import LineString, Point, Polygon, box

import habsuit
from tests import shapes
from tests.shapes import ISLAND, MOUTH, RECTANGLE, SPIT, SPIT_MOUTH, figures, indices, layer

# Two 30 m bands along the lower 1,700 m, and all of the upper 300 m.
RECTANGLE_HA = (1700 * 60 + 300 * 200) / 1e4
# A 100 × 60 m bed grown by 5 m, with round corners, less the bed shrunk by 5 m.
BAND_HA = (110 * 70 - (4 - math.pi) * 25 - 90 * 50) / 1e4


def test_rectangle_areas():
    found = figures(RECTANGLE)
    assert (found.water_ha, found.length_m) == approx((40, 2000), rel=1e-6)
    assert found.upstream_ha == approx(6, rel=1e-4)
    assert found.suitable_ha == approx(RECTANGLE_HA, rel=1e-3)


def test_rectangle_indices_hold_beside_the_mouth_too():
    x = np.array([0.5, 10, 500, 1000, 1700])
    found = indices(RECTANGLE, MOUTH, *[(at, 30) for at in x])
    assert found.upstream.to_numpy() == approx(x / 2000, abs=1e-6)
    assert found.mid_channel.to_numpy() == approx(0.3, abs=1e-3)
    ends = indices(RECTANGLE, MOUTH, (1, 100), (1880, 100), (700, 0), (700, 200))
    assert ends.mid_channel.to_numpy() == approx([1, 1, 0, 0], abs=1e-3)


@pytest.mark.parametrize(
    "beds",
    [
        [box(500, 70, 600, 130)],
        [box(500, 70, 550, 130), box(550, 70, 600, 130)],
        [box(500, 70, 550, 130), box(550.004, 70, 600, 130)],
        [box(500, 70, 570, 130), box(530, 70, 600, 130)],
    ],
    ids=["whole", "abutting", "hairline gap", "overlapping"],
)
def test_a_bed_adds_its_edge(beds):
    found = figures(RECTANGLE, sav=layer(*beds))
    assert found.sav_edge_ha == approx(0.3179, abs=1e-4) == BAND_HA
    assert found.suitable_ha == approx(16.518, abs=0.01)


def test_a_bed_has_no_edge_at_the_mouth_or_on_the_bank():
    assert figures(RECTANGLE, sav=layer(box(-100, -50, 100, 250))).sav_edge_ha == approx(0.2)
    clipped = figures(RECTANGLE, sav=layer(box(500, 0, 600, 200)))
    assert clipped.sav_edge_ha == approx(0.4, rel=1e-3)


def test_an_edge_just_outside_the_mouth_counts():
    found = figures(RECTANGLE, sav=layer(box(-100, -50, -2, 250), box(3000, 0, 3001, 1)))
    assert found.sav_edge_ha == approx(3 * 200 / 1e4, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_jagged_banks(seed):
    found = figures(shapes.jagged(seed), LineString([(0, -10), (0, 210)]))
    assert found.suitable_ha == approx(RECTANGLE_HA, rel=0.05)


def test_island():
    found = indices(ISLAND, MOUTH, (1000, 40), (1000, 68), (1000, 160))
    assert found.mid_channel.to_numpy() == approx([1, 0.3, 1], abs=1e-3)


def test_half_ring():
    # A tangent from the outer corner to the inner bank, and the rest round that bank.
    length = 400 + 300 * (math.pi - math.acos(300 / 500))
    assert length == approx(1064.3, abs=0.05)
    assert figures(shapes.half_ring(), shapes.RING_MOUTH).length_m == approx(length, abs=0.05)
    found = indices(shapes.half_ring(), shapes.RING_MOUTH, (0, 330), (0, 470))
    assert found.mid_channel.to_numpy() == approx(0.3, abs=1e-3)


@pytest.mark.parametrize("mouth", [SPIT_MOUTH, LineString([(0, -10), (0, 110)])])
def test_distance_goes_round_a_spit(mouth):
    assert figures(SPIT, mouth).length_m == approx(903 + math.hypot(900, 100), abs=0.01)
    assert indices(SPIT, mouth, (50, 150)).upstream[0] == approx(0.970, abs=5e-4)


def test_a_neck_narrower_than_any_cell_is_passed():
    creek = RECTANGLE - box(900, 0, 920, 99.9) - box(900, 100.1, 920, 200)
    found = shapes.habitat(creek)
    assert found.tributaries.length_m[0] == approx(920 + math.hypot(1080, 99.9), abs=0.01)
    assert found.centrelines.geometry[0].buffer(0.01).geom_type == "Polygon"


def test_the_centreline_across_a_spit_is_not_the_nearest():
    # A 20 m channel lies 3 m behind the bank of a 200 m one, whose half-width is still 100 m.
    creek = box(0, 0, 2000, 223) - box(0, 200, 1900, 203)
    found = indices(creek, MOUTH, (800, 170), (800, 206))
    assert found.mid_channel.to_numpy() == approx(0.3, abs=2e-3)


def test_round_pond_behind_a_neck_has_its_centre():
    creek = Point(400, 0).buffer(200, quad_segs=64) | box(0, -10, 300, 10)
    found = indices(creek, LineString([(0, -10), (0, 10)]), (400, 0), (540, 0))
    assert found.mid_channel.to_numpy() == approx([1, 0.3], abs=0.01)


@pytest.mark.parametrize(
    "cove",
    [
        Polygon([(0, 0), (100, 100), (0, 200)]),
        Polygon([(0, 0), (20, 100), (0, 200)]),
        Point(0, 100).buffer(100) & box(0, 0, 200, 200),
        Point(-75, 100).buffer(125) & box(0, 0, 200, 200),
    ],
    ids=["wedge", "blunt wedge", "half disc", "shallow bay"],
)
def test_coves_have_a_centreline_and_open_water(cove):
    found = shapes.habitat(cove)
    assert shapes.local(found.centrelines.geometry[0]).within(cove.buffer(0.05))
    assert 0.2 < found.tributaries.nearshore_ha[0] / found.tributaries.water_ha[0] < 0.85


def test_half_disc_nearshore_is_a_half_ring():
    cove = Point(0, 100).buffer(100, quad_segs=64) & box(0, 0, 200, 200)
    assert figures(cove).nearshore_ha == approx(math.pi / 2 * (100**2 - 70**2) / 1e4, rel=0.01)


def test_every_threshold_is_a_setting():
    criteria = habsuit.Criteria(sav_edge_m=10, nearshore_below=0.1, upstream_from=0.5)
    found = figures(RECTANGLE, sav=layer(box(500, 70, 600, 130)), criteria=criteria)
    band = 120 * 80 - (4 - math.pi) * 100 - 80 * 40
    assert found.suitable_ha == approx((1000 * 20 + 1000 * 200 + band) / 1e4, rel=1e-3)
    off = habsuit.Criteria(sav_edge_m=0, nearshore_below=0, upstream_from=1)
    assert figures(RECTANGLE, criteria=off).suitable_ha == 0
    with pytest.raises(habsuit.InputError, match="nearshore_below is 30"):
        habsuit.Criteria(nearshore_below=30)


@pytest.mark.parametrize(
    ("option", "start", "end"),
    [
        ({"surveyed_share": {"creek": 0.37}}, 0, 740),
        ({"reaches": layer(box(-50, -50, 740, 250), name=["Creek"])}, 0, 740),
        ({"reaches": layer(box(500, -50, 1500, 250))}, 500, 1500),
    ],
)
def test_a_reach_has_its_own_upper_part_and_no_shore_at_its_ends(option, start, end):
    found = shapes.habitat(RECTANGLE, **option)
    expected = (end - start) * (0.85 * 60 + 0.15 * 200) / 1e4
    assert found.reaches.suitable_ha[0] == approx(expected, rel=1e-3)
    assert found.suitable_ha == approx(RECTANGLE_HA, rel=1e-3)


def test_detached_water_is_nearshore_but_not_upstream_until_the_gap_is_closed():
    creek = RECTANGLE - box(1000, 0, 1010, 200)
    with pytest.warns(habsuit.HabsuitWarning, match="19.80 ha of water is not connected"):
        found = shapes.habitat(creek)
    row = found.tributaries.iloc[0]
    assert (row.water_ha, row.detached_ha, row.length_m) == approx((39.8, 19.8, 1000))
    assert row.upstream_ha == approx(3, rel=1e-3)
    assert shapes.local(found.suitable.geometry[0]).contains(Point(1500, 29))
    assert np.isnan(indices(creek, MOUTH, (1500, 100)).upstream[0])
    joined = figures(creek, channel=habsuit.ChannelSettings(close_gaps_m=15))
    assert (joined.detached_ha, joined.length_m) == approx((0, 2000), abs=0.1)
    assert joined.suitable_ha == approx(RECTANGLE_HA, rel=5e-3)


def test_sav_cover_is_the_share_of_a_five_metre_disc():
    bed = layer(box(500, 70, 600, 130))
    found = indices(RECTANGLE, MOUTH, (550, 100), (500, 100), (500, 70), (490, 100), sav=bed)
    assert found.sav_cover.to_numpy() == approx([1, 0.5, 0.25, 0])
    assert found.distance_to_sav_m.to_numpy() == approx([0, 0, 0, 10])


def test_the_square_corners_of_a_short_creek_grow_no_centreline():
    assert figures(box(0, 0, 500, 200)).suitable_ha == approx((425 * 60 + 75 * 200) / 1e4, rel=1e-3)
