"""Repairs and overlays give valid polygons of the right area, whatever they are given."""

import numpy as np
import pytest
import shapely
from pytest import approx
from shapely import Polygon, box

from habsuit import planar
from tests.shapes import ORIGIN

# A piece of a contour, which GEOS's own repair leaves invalid.
SELF_CROSSING = Polygon(
    [
        (300534.22705163155, 4132569.37085791),
        (300535.0439480213, 4132568.706801391),
        (300536.6237203451, 4132569.0375003363),
        (300536.95441929065, 4132567.457728013),
        (300538.5341916144, 4132567.788426958),
        (300538.2034926693, 4132569.368199282),
        (300537.5945514239, 4132568.4027672866),
        (300539.5050226932, 4132567.1536939084),
        (300538.8648905603, 4132566.208654634),
        (300539.83593682945, 4132566.814699516),
        (300540.44198171125, 4132565.8436532468),
        (300540.7117393798, 4132566.9560614703),
        (300538.04507884756, 4133067.759086996),
    ]
)


def scribble(rng):
    """A ring that crosses and retraces itself, on a turned lattice so that it nearly touches."""
    turn = rng.uniform(0, np.pi)
    xy = rng.integers(0, 6, (rng.integers(4, 20), 2)) @ [1, 1j] * np.exp(1j * turn)
    return Polygon(np.stack([xy.real, xy.imag], axis=1) + ORIGIN)


def test_a_repair_is_valid_where_the_librarys_is_not():
    mended = planar.repaired(SELF_CROSSING)
    assert mended.is_valid
    assert mended.area == approx(SELF_CROSSING.area, rel=2e-3)


def test_valid_and_missing_shapes_are_left_alone():
    bow_tie = Polygon([(0, 0), (2, 2), (2, 0), (0, 2)])
    given = np.array([box(0, 0, 1, 1), None, bow_tie])
    square, missing, mended = planar.repaired(given)
    assert (square is given[0], missing, mended.area, given[2]) == (True, None, 2, bow_tie)


@pytest.mark.parametrize("exact_fails", [False, True])
def test_overlays_of_scribbles_are_valid_and_add_up(exact_fails, monkeypatch):
    def only_on_a_grid(overlay):
        def call(*shapes, grid_size=None):
            if grid_size is None:
                raise shapely.errors.GEOSException("TopologyException")
            return overlay(*shapes, grid_size=grid_size)

        return call

    for name in ("union_all", "intersection", "difference") if exact_fails else ():
        monkeypatch.setattr(shapely, name, only_on_a_grid(getattr(shapely, name)))
    rng = np.random.default_rng(0)
    for _ in range(150):
        a, b = scribble(rng), scribble(rng)
        found = [planar.union([a, b]), planar.intersection(a, b), planar.difference(a, b)]
        assert shapely.is_valid([*found, planar.buffered(a, -0.1)]).all()
        either, both, only = shapely.area(found)
        a_m2, b_m2 = shapely.area(planar.repaired(np.array([a, b])))
        assert (both + only, either + both) == approx((a_m2, a_m2 + b_m2), abs=5e-3)
