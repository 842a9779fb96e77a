import pytest
from pytest import approx
from rasterio import Affine
from rasterio.features import rasterize, shapes
from shapely import LineString, MultiPolygon, Point, Polygon, affinity, box
from shapely.geometry import shape

import habsuit
from habsuit import HabsuitWarning, InputError
from tests.shapes import MOUTH, RECTANGLE, figures, layer

STEM = box(-1000, -3000, 0, 3000)
NORTH = box(0, 1000, 1000, 1100)
RIVER = STEM | RECTANGLE | NORTH
NORTH_MOUTH = LineString([(50, 950), (50, 1150)])


def cut(water, **mouths):
    water = water if hasattr(water, "crs") else layer(water)
    found = habsuit.tributaries(water, layer(*mouths.values(), name=list(mouths)))
    return dict(zip(found.tributary, found.water_ha, strict=True))


def across(x, south=-50, north=250):
    return LineString([(x, south), (x, north)])


def test_mouths_cut_a_river():
    assert cut(RIVER, South=across(100), North=NORTH_MOUTH) == approx({"South": 38, "North": 9.5})


def test_a_cut_creek_equals_the_same_creek_already_cut():
    assert figures(RIVER, MOUTH)[1:].to_dict() == approx(figures(RECTANGLE)[1:].to_dict(), rel=1e-3)


def test_a_seam_between_two_polygons_is_not_shore():
    halves = layer(box(0, 0, 2000, 90), box(0, 90.002, 2000, 200))
    found = habsuit.suitable_habitat(halves, layer(MOUTH))
    assert found.suitable_ha == approx(16.2, rel=1e-3)


def test_nor_is_a_seam_between_two_tributaries():
    water = layer(box(0, 0, 1000, 200), box(1000, 0, 2000, 200), name=["Lower", "Upper"])
    found = habsuit.suitable_habitat(water, layer(MOUTH, across(1000), name=["lower", "Upper"]))
    assert found.tributaries.nearshore_ha[0] == approx(6, rel=1e-3)


def test_a_side_creek_with_its_own_mouth_is_not_counted_twice():
    river = RIVER | box(900, -500, 950, 0)
    side = LineString([(850, -10), (1000, -10)])
    assert cut(river, Main=across(100), Side=side) == approx({"Main": 38.05, "Side": 2.45})


def test_a_creek_may_be_larger_than_the_piece_of_river_supplied():
    river = box(-250, -100, 0, 1200) | RECTANGLE | NORTH
    assert cut(river, South=across(10), North=NORTH_MOUTH) == approx({"South": 39.8, "North": 9.5})


def test_a_mouth_may_cross_an_island_or_come_in_two_lines():
    river = RIVER - box(50, 80, 150, 120)
    assert cut(river, Creek=across(100)) == approx({"Creek": 37.8})
    lines = layer(across(100, north=90), across(100, south=110), name=["Creek"] * 2)
    assert habsuit.tributaries(layer(river), lines).water_ha[0] == approx(37.8)
    with pytest.raises(InputError, match="ends on an island"):
        cut(river, Creek=across(100, north=100))


def test_a_line_that_stops_short_is_extended():
    with pytest.warns(HabsuitWarning, match="extended 40.0 m"):
        assert cut(RIVER, Creek=across(100, north=160)) == approx({"Creek": 38})


def test_of_two_crossings_the_one_that_cuts_off_most_is_used():
    with pytest.warns(HabsuitWarning, match="2 places"):
        assert cut(RIVER, Creek=across(100, north=1200)) == approx({"Creek": 38})


@pytest.mark.parametrize(
    "line",
    [
        across(-8),
        across(0.5),
        across(12),
        across(0, 10, 190),
        LineString([(-6, -20), (6, 220)]),
        LineString([(0, 0), (-3, 100), (0, 200)]),
    ],
    ids=["outside", "just inside", "inside", "short", "askew", "bent"],
)
def test_a_line_near_the_end_of_a_creek_marks_that_end(line):
    found = figures(RECTANGLE, line)
    assert (found.water_ha, found.length_m, found.suitable_ha) == approx((40, 2000, 16.2), rel=1e-3)


def test_a_stub_beyond_the_line_is_not_the_tributary():
    with pytest.warns(HabsuitWarning, match="side of 38.0 ha was taken"):
        assert cut(RECTANGLE, Creek=across(100)) == approx({"Creek": 38})


def test_a_mouth_may_be_part_of_a_straight_edge():
    assert figures(box(0, -500, 400, 700)).length_m == approx((400**2 + 500**2) ** 0.5)


def test_detached_water_joins_the_creek_it_is_near():
    near, beyond, far = box(2020, 0, 2120, 100), box(2290, 0, 2390, 100), box(9e3, 0, 9100, 100)
    with pytest.warns(HabsuitWarning, match=r"Left out 2 pieces of water \(2.0 ha\)"):
        found = cut(MultiPolygon([RIVER, near, beyond, far]), Creek=across(100))
    assert found == approx({"Creek": 39})


def test_outlines_without_a_mouth_and_overlaps_are_reported():
    water = layer(RECTANGLE, box(1000, 150, 1100, 500), NORTH, name=["A", "B", "C"])
    with pytest.warns(HabsuitWarning) as caught:
        found = cut(water, A=MOUTH, B=LineString([(1000, 150), (1100, 150)]))
    assert found == approx({"A": 39.5, "B": 3.5})
    text = " ".join(str(warning.message) for warning in caught)
    assert "with no mouth line (10.0 ha): 'C'" in text
    assert "0.50 ha that it shares with B" in text


@pytest.mark.parametrize(
    ("mouths", "message"),
    [
        ({"Dry": across(2500)}, "'Dry' touches no water; the nearest is 500 m away"),
        ({"Short": across(100, 90, 110)}, "'Short' cuts no water off"),
        ({"A": across(100), "B": LineString([(50, -9), (150, 209)])}, "cross or overlap"),
        ({"A": across(100), "B": across(100)}, "cross or overlap"),
    ],
)
def test_useless_mouths_are_named(mouths, message):
    with pytest.raises(InputError, match=message):
        cut(RIVER, **mouths)


@pytest.mark.parametrize("crs", [4326, 3857, 2248, 5070], ids=["degrees", "web", "feet", "albers"])
def test_any_crs_gives_true_hectares(crs):
    found = habsuit.suitable_habitat(layer(RECTANGLE).to_crs(crs), layer(MOUTH).to_crs(4269))
    row = found.tributaries.iloc[0]
    assert (row.water_ha, row.length_m, row.suitable_ha) == approx((40, 2000, 16.2), rel=2e-3)


def test_an_invalid_outline_is_repaired_and_the_input_left_alone():
    knot = [(0, 0), (2000, 0), (2000, 200), (999, 200), (1000, 201), (1000, 199), (0, 200)]
    water = layer(Polygon(knot))
    before = water.copy()
    with pytest.warns(HabsuitWarning, match="repaired 1 invalid polygon"):
        assert habsuit.tributaries(water, layer(MOUTH)).water_ha[0] == approx(40, rel=2e-3)
    assert water.geometry[0].equals_exact(before.geometry[0], 0)


def test_a_lone_line_across_a_wide_cove_does_not_make_the_river_its_tributary():
    assert cut(STEM | box(0, 0, 150, 200), Cove=across(10)) == approx({"Cove": 2.8})


def test_two_creeks_of_one_name_are_not_taken_for_one():
    lines = layer(across(100), NORTH_MOUTH, name=["Mill Creek", "Mill Creek"])
    with pytest.raises(InputError, match="give each its own name"):
        habsuit.tributaries(layer(RIVER), lines)


@pytest.mark.parametrize(
    ("point", "water_ha"),
    [((100, 100), 38), ((100, 20), 38), ((100, -5), 38), ((-20, 100), 40)],
    ids=["midstream", "off centre", "on the bank", "off the headlands"],
)
def test_a_point_marks_the_crossing_between_the_nearest_banks(point, water_ha):
    with pytest.warns(HabsuitWarning, match="a line of 200 m was drawn"):
        found = cut(RIVER, Creek=Point(point), North=NORTH_MOUTH)
    assert found == approx({"Creek": water_ha, "North": 9.5})


def test_a_point_on_the_end_of_a_cut_creek_marks_that_end():
    found = figures(RECTANGLE, Point(-3, 80))
    assert (found.water_ha, found.length_m, found.suitable_ha) == approx((40, 2000, 16.2), rel=1e-3)


@pytest.mark.parametrize(
    ("point", "message"), [((-500, -400), "not clearly between"), ((900, 600), "400 m from any")]
)
def test_a_point_at_no_mouth_is_refused(point, message):
    with pytest.raises(InputError, match=message):
        cut(RIVER, Creek=Point(point))


@pytest.mark.parametrize("cell_m", [2, 5])
def test_the_mouth_of_an_outline_traced_from_a_raster_stops_at_its_corners(cell_m):
    grid = Affine(cell_m, 0, -100, 0, cell_m, -10)
    turned, line = (affinity.rotate(g, 25, origin=(0, 0)) for g in (RECTANGLE, across(0, -20, 220)))
    cells = rasterize([turned], (1050 // cell_m, 1930 // cell_m), transform=grid, dtype="uint8")
    ((outline, _),) = shapes(cells, cells > 0, transform=grid)
    assert figures(shape(outline), line).length_m == approx(2000, abs=1.5 * cell_m)


def test_a_creek_that_fails_is_named_without_the_librarys_words(monkeypatch):
    def fail(task):
        raise ZeroDivisionError("TopologyException")

    monkeypatch.setattr("habsuit.study.mapping.map_tributary", fail)
    with pytest.raises(RuntimeError, match="Mill could not be mapped") as caught:
        habsuit.suitable_habitat(layer(RECTANGLE), layer(MOUTH, name=["Mill"]))
    assert "Topology" not in str(caught.value)
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
