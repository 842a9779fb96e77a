import numpy as np
import pytest
import shapely
from pytest import approx
from shapely import Polygon, affinity, box

from habsuit.channel.triangulation import fill
from habsuit.planar import cross, inside, rough_cut, untwisted
from tests.shapes import jagged

SQUARE = box(0, 0, 100, 100)
WATERS = {
    "jagged": jagged(3),
    "an island's corner on the middle of a bank": Polygon(
        SQUARE.exterior, [[(50, 0), (60, 20), (40, 20)]]
    ),
    "islands that touch": SQUARE - box(20, 20, 40, 40) - box(40, 40, 60, 60),
    "a pond on an island": (SQUARE - box(20, 20, 80, 80)) | box(40, 40, 60, 60),
    "pieces that touch": SQUARE | box(100, 100, 200, 200),
    "a repeated vertex": Polygon([(0, 0), (90, 0), (90, 0), (0, 40)]),
}


@pytest.mark.parametrize("water", WATERS.values(), ids=WATERS)
def test_triangles_fill_the_water_and_nothing_else(water):
    water = affinity.translate(water, 400_000, 4_000_000)
    a, b, c = fill(water).corners.transpose(1, 0, 2)
    areas = cross(b - a, c - a) / 2
    assert areas.min() > 0
    assert areas.sum() == approx(water.area)
    assert shapely.contains_xy(water, *((a + b + c) / 3).T).all()


def test_a_small_twist_is_dropped_and_half_of_a_bow_tie_is_not():
    twisted = Polygon([(0, 0), (101, 0), (100, -1), (100, 100), (0, 100)])
    bow_tie = Polygon([(0, 0), (10, 10), (10, 0), (0, 10)])
    assert shapely.area(untwisted(np.array([twisted, bow_tie]))) == approx([10_000, 50])


@pytest.mark.parametrize("water", WATERS.values(), ids=WATERS)
def test_a_point_is_located_in_its_triangle_or_the_nearest(water):
    mesh = fill(water)
    bounds = np.reshape(water.buffer(20).bounds, (2, 2))
    xy = np.random.default_rng(1).uniform(*bounds, (300, 2))
    points, triangles = shapely.points(xy), shapely.polygons(mesh.corners[mesh.locate(xy)])
    assert shapely.distance(points, triangles) == approx(water.distance(points), abs=1e-3)


def gridded(seed, cells):
    """Water as it is traced from an image: square cells, many of which touch at a corner."""
    x, y = np.nonzero(np.random.default_rng(seed).random((cells, cells)) < 0.65)
    return shapely.union_all(shapely.box(x, y, x + 1, y + 1))


def test_a_quick_cut_keeps_all_within_its_bounds_though_vertices_lie_on_them():
    for seed in range(150):
        water, window = gridded(seed, 8), box(2, 1, 6, 7)
        xy = np.random.default_rng(seed).uniform((2, 1), (6, 7), (200, 2))
        kept = shapely.contains_xy(rough_cut(water, window.bounds), *xy.T)
        assert (kept == shapely.contains_xy(water, *xy.T)).all()


def test_points_in_a_comb_are_found_strip_by_strip():
    teeth = [box(x, 0, x + 4, 100) for x in range(0, 4000, 10)]
    xy = np.random.default_rng(1).uniform((-50, -20), (4050, 120), (20_000, 2))
    x, y = xy.T
    expected = (x > 0) & (x < 4000) & (x % 10 < 4) & (y > 0) & (y < 100)
    assert (inside(shapely.MultiPolygon(teeth), xy) == expected).all()
