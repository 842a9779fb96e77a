import numpy as np
import pytest
import shapely
from pytest import approx
from shapely import Polygon, affinity, box

from habsuit.channel.triangulation import fill
from habsuit.planar import cross, untwisted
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
