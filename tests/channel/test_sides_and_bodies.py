"""Which side of a mouth is taken, and water with no mouth. Coordinates are metres."""

import numpy as np
import pytest
import shapely
from pytest import approx
from shapely import LineString, Point, Polygon, affinity, box

from habsuit import ChannelSettings, InputError
from habsuit.channel.river import cut_river
from habsuit.errors import Notes
from tests.shapes import RECTANGLE, layer

RIVER = box(-1000, -3000, 0, 3000) | RECTANGLE


def across(x, south=-50, north=250):
    return LineString([(x, south), (x, north)])


def cut(water, mouths, names=None, **settings):
    outlines, notes = np.array(water if names else [water], dtype=object), Notes()
    river = cut_river(outlines, names or [None], mouths, ChannelSettings(**settings), notes)
    return {one.name: one for one in river.tributaries}, {note.code: note for note in notes}


def areas(*arguments, **settings):
    return {name: one.water.area / 1e4 for name, one in cut(*arguments, **settings)[0].items()}


def rough(smooth, seed=0):
    xy = shapely.get_coordinates(smooth.segmentize(30))[:-1]
    return Polygon(xy + np.random.default_rng(seed).uniform(-6, 6, xy.shape)).buffer(0)


def rough_river(seed):
    """A creek 4 km long that tapers eastwards from a river, all with a rough shore."""
    smooth = box(-3000, -5000, 0, 5000) | Polygon([(0, -300), (4000, -20), (4000, 20), (0, 300)])
    return rough(smooth, seed)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    "clip",
    [
        box(-250, -700, 4300, 700),
        affinity.rotate(box(-300, -900, 4500, 900), 10),
        Point(2000, 0).buffer(2300),
        LineString([(100, 0), (4000, 0)]).buffer(600, quad_segs=5),
    ],
    ids=["box", "turned box", "circle", "buffer"],
)
def test_the_side_that_ends_in_the_edge_of_the_map_is_the_river(clip, seed):
    water = rough_river(seed)
    found, notes = cut(water & clip, {"Creek": across(50, -400, 400)})
    assert found["Creek"].water.area == approx((water & box(50, -400, 5000, 400)).area)
    assert "side_unclear" not in notes


@pytest.mark.parametrize(
    ("side", "water_ha"),
    [("east", 38), ("smaller", 38), ("W", 602), ("north-west", 602), ({"creek": "larger"}, 602)],
)
def test_the_user_chooses_the_side(side, water_ha):
    assert areas(RIVER, {"Creek": across(100)}, side=side) == approx({"Creek": water_ha})


@pytest.mark.parametrize(
    ("side", "code"),
    [
        ("left", "bad_setting"),
        ("north", "no_such_side"),
        ({"Crek": "east"}, "unknown_tributary"),
        ({"Creek": "east", "Upper": "west"}, "sides_conflict"),
    ],
)
def test_a_side_that_cannot_be_is_refused(side, code):
    with pytest.raises(InputError) as error:
        cut(RIVER, {"Creek": across(100), "Upper": across(900)}, side=side)
    assert error.value.has(code)


def test_a_tributary_of_next_to_no_area_is_refused():
    with pytest.raises(InputError, match="only 200 m²"):
        cut(RIVER | box(900, 200, 904, 260), {"Ditch": LineString([(890, 210), (910, 210)])})


def test_a_line_may_cross_a_bay_of_an_island():
    island = box(50, 40, 300, 160) - box(80, 80, 300, 120)
    behind = (RECTANGLE - island) & (box(100, 0, 2000, 200) | box(80, 80, 100, 120))
    assert areas(RIVER - island, {"Creek": across(100)}) == approx({"Creek": behind.area / 1e4})


@pytest.mark.parametrize("overshoot_m", [0, 50])
def test_a_line_snapped_to_the_headlands_survives_reprojection(overshoot_m):
    line = layer(across(0, -overshoot_m, 200 + overshoot_m)).to_crs(4326).to_crs(26918)
    for nudge_m in (0, 1e-3, -1e-3):
        mouths = {"Creek": affinity.translate(line.geometry[0], nudge_m)}
        assert areas(layer(RIVER).geometry[0], mouths) == approx({"Creek": 40}, rel=1e-4)


def test_closing_gaps_opens_no_way_round_a_mouth():
    pond = box(200, 210, 300, 500) | box(15, 400, 300, 500)  # 10 m from creek, 15 m from river
    found = areas(RIVER | pond, {"Creek": across(100)}, close_gaps_m=20)
    assert found == approx({"Creek": 38 + 4.75 + 0.1}, abs=0.02)


def test_a_bridge_over_two_channels_is_closed_on_both():
    water = RIVER - box(400, 80, 600, 120) - box(495, 0, 505, 200)
    assert areas(water, {"Creek": across(100)}, close_gaps_m=20) == approx({"Creek": 37.2}, 1e-3)


def test_a_mouth_may_lie_in_a_gap_that_is_closed():
    water = RIVER - box(95, 0, 105, 200)
    assert areas(water, {"Creek": across(100)}, close_gaps_m=20) == approx({"Creek": 38}, 1e-3)


def test_named_lakes_stay_apart_and_the_rest_are_numbered_by_size():
    water = [
        (box(0, 0, 500, 400), "Upper"),
        (box(500, 0, 900, 400), "Lower"),
        (box(900, 100, 1900, 150), None),
        (box(0, 1000, 300, 1200), None),
        (box(300, 1000, 600, 1200), None),
        (box(5000, 0, 5300, 300), "Upper"),
        (box(0, 2000, 100, 2100), None),
    ]
    expected = {"Upper": 20, "Lower": 16, "Water body 1": 12, "Upper (2)": 9, "Water body 2": 5}
    for order in (water, water[::-1]):
        shapes, names = zip(*order, strict=True)
        assert areas(shapes, {}, names) == approx(expected)
    found, notes = cut(shapes, {}, names)
    assert found["Lower"].mouth.is_empty
    assert found["Lower"].seams.length == approx(450, abs=0.1)
    assert "1 water body of under 4 ha (1.0 ha in all)" in notes["small_water_left_out"].text
    assert "--mouths auto" in notes["mapped_whole"].text


def test_water_that_is_all_too_small_is_refused():
    with pytest.raises(InputError, match=r"the largest is 1\.00 ha"):
        cut(box(0, 0, 100, 100), {})


@pytest.mark.parametrize("names", [None, ["Reach"]], ids=["one river", "already cut"])
@pytest.mark.parametrize(("top_m", "water_ha"), [(1500, 28), (2000, 38)])
def test_a_reach_runs_from_its_mouth_to_its_open_end(names, top_m, water_ha):
    lines = {"Reach": across(100), "Top": across(top_m)}
    found, _ = cut([RIVER] if names else RIVER, lines, names, open_ends="Top")
    (reach,) = found.values()
    assert (reach.water.area / 1e4, reach.seams.length) == approx((water_ha, 200), abs=0.1)


def test_the_main_stem_is_left_out_and_reported_unless_it_is_asked_for():
    mouths = {"Creek": across(100)}
    assert "602.0 ha, 94% of the water" in cut(RIVER, mouths)[1]["main_stem_left_out"].text
    found, notes = cut(RIVER, mouths, count_main_stem=True)
    stem = found["Main stem"]
    assert (stem.water.area / 1e4, stem.seams.length) == approx((602, 200), abs=0.1)
    assert "main_stem_left_out" not in notes


def test_a_reach_between_open_ends_keeps_its_creeks_apart():
    ends = {f"End {y}": LineString([(-1100, y), (50, y)]) for y in (-1000, 2000)}
    found = areas(RIVER, {"Creek": across(100), **ends}, open_ends=list(ends))
    assert found == approx({"Creek": 38, "Main stem": 302})


def test_a_mouth_at_both_ends_of_a_reach_is_queried():
    assert "mouth_at_both_ends" in cut(RECTANGLE, {"Reach": across(0) | across(2000)})[1]


@pytest.mark.parametrize("stretch", [1, 4])
def test_a_lone_line_on_a_stream_of_a_lake_may_be_its_outlet(stretch):
    lake = affinity.scale(Point(-700, 0).buffer(700), stretch, 1, origin=(0, 0))
    water, line = rough(lake | box(-50, -25, 500, 25)), {"Lake": across(40, -80, 80)}
    assert "side_unclear" in cut(water, line)[1]
    assert areas(water, line, side="west")["Lake"] == approx(lake.area / 1e4, rel=0.01)


def test_a_creek_whose_head_is_clipped_is_not_taken_for_the_river():
    water = rough_river(0) & box(-9000, -9000, 2500, 9000)
    # From x = 50 to 2,500 m, it narrows from 593 to 250 m.
    assert areas(water, {"Creek": across(50, -400, 400)})["Creek"] == approx(103.3, rel=0.02)
