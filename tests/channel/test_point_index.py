import os

import numpy as np
import pytest
from pytest import approx
from scipy.spatial.distance import cdist

from habsuit.channel import point_index
from habsuit.channel.point_index import PointIndex


@pytest.fixture(params=["as installed", "without pykdtree"])
def _either_library(request, monkeypatch):
    if request.param == "without pykdtree":
        monkeypatch.setattr(point_index, "_quick_tree", lambda: None)


@pytest.mark.usefixtures("_either_library")
def test_the_nearest_points_are_those_of_a_full_search():
    rng = np.random.default_rng(1)
    points, places = (rng.uniform(0, 100, (n, 2)) + 4_000_000 for n in (300, 50))
    index, every = PointIndex(points), cdist(places, points)
    distance_m, number = index.query(places, k=2)
    assert (number == every.argsort(axis=1)[:, :2]).all()
    assert distance_m == approx(np.sort(every, axis=1)[:, :2])
    least = every.min(axis=1)
    assert index.query(places, within_m=3)[0] == approx(np.where(least < 3, least, np.inf))
    assert index.query(places[:0], k=2)[1].shape == (0, 2)
    assert np.isinf(PointIndex(points[:0]).query(places)[0]).all()


@pytest.mark.parametrize("threads", [None, "7"])
def test_loading_leaves_the_users_number_of_threads_alone(monkeypatch, threads):
    monkeypatch.setenv("OMP_NUM_THREADS", threads or "")
    if not threads:
        monkeypatch.delenv("OMP_NUM_THREADS")
    point_index._quick_tree.__wrapped__()
    assert os.environ.get("OMP_NUM_THREADS") == threads
