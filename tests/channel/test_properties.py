"""Random creeks against brute force."""

import itertools

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy.sparse.csgraph import dijkstra
from shapely import LineString, Point, affinity, box

from habsuit.channel.indices import Channel
from habsuit.channel.least_sizes import LeastSizes
from habsuit.channel.tributary import Tributary
from habsuit.habitat.criteria import Criteria
from habsuit.habitat.suitability import tributary_habitat

ALL_IN_FULL = LeastSizes(0, 0)


def random_creek(seed, least=ALL_IN_FULL):
    """A crooked, branching creek with islands, whose mouth is the west side of a square."""
    rng = np.random.default_rng(seed)
    pieces = [box(0, -60, 120, 60)]
    for _ in range(3):
        path = np.cumsum([(110, 0), *rng.uniform([20, -170], [200, 170], (4, 2))], axis=0)
        pieces.append(LineString(path).buffer(rng.uniform(8, 70), quad_segs=2))
    water = shapely.union_all(pieces)
    for x, y in rng.uniform([150, -200], [600, 200], (14, 2)):
        water -= affinity.rotate(box(x, y, x + rng.uniform(5, 70), y + 9), rng.uniform(0, 180))
    water = min(shapely.get_parts(water), key=Point(1, 0).distance)
    return Channel(Tributary("Creek", water, LineString([(0, -60), (0, 60)]), least=least))


def points_in(water, count, seed):
    xy = np.random.default_rng(seed).uniform(water.bounds[:2], water.bounds[2:], (40 * count, 2))
    return xy[shapely.contains_xy(water, *xy.T)][:count]


def by_visibility_graph(water, mouth, xy):
    nodes = np.concatenate([xy, np.unique(shapely.get_coordinates(water), axis=0)])
    roomy = water.buffer(1e-6)
    shapely.prepare(roomy)
    pairs = np.array(list(itertools.combinations(range(len(nodes)), 2)))
    sights = shapely.linestrings(nodes[pairs])
    graph = np.zeros((len(nodes) + 1,) * 2)
    graph[tuple(pairs.T)] = shapely.length(sights) * shapely.covers(roomy, sights)
    direct = shapely.shortest_line(shapely.points(nodes), mouth)
    graph[-1, :-1] = (shapely.length(direct) + 1e-6) * shapely.covers(roomy, direct)
    return dijkstra(graph, directed=False, indices=len(nodes))[: len(xy)]


@pytest.mark.parametrize("seed", range(12))
def test_distance_equals_the_visibility_graph(seed):
    channel = random_creek(seed)
    water, mouth = channel.tributary.water, channel.tributary.mouth
    xy = points_in(water, 60, seed)
    expected = by_visibility_graph(water, mouth, xy)
    assert channel.along.at(xy) == approx(expected, abs=0.05)
    rim = shapely.get_coordinates(water.segmentize(0.5))
    assert channel.along.length_m == approx(channel.along.at(rim).max(), abs=0.5)


@pytest.mark.parametrize("seed", range(12))
def test_polygons_hold_the_points_whose_indices_qualify(seed):
    channel = random_creek(seed)
    water = channel.tributary.water
    xy = points_in(water, 4000, seed)
    found = channel.measure(xy)
    assert found["distance_to_shore_m"] == approx(
        shapely.distance(water.boundary - channel.tributary.mouth, shapely.points(xy)), abs=0.1
    )
    for limit in (0.3, 0.7):
        inside = shapely.contains_xy(channel.across.nearshore(limit), *xy.T)
        assert (inside != (found["mid_channel"] < limit)).mean() < 0.003
        inside = shapely.contains_xy(channel.along.beyond(limit * channel.along.length_m), *xy.T)
        assert (inside != (found["upstream"] >= limit)).mean() < 0.001


@pytest.mark.parametrize("seed", range(6))
def test_polygons_agree_with_points_where_islands_count_in_part(seed):
    channel = random_creek(seed, LeastSizes(0.003, 12))
    assert ((channel.island_weights > 0) & (channel.island_weights < 1)).any()
    xy = points_in(channel.tributary.water, 4000, seed)
    found = channel.measure(xy)
    criteria = Criteria(nearshore_below=(0.3, 0.6)[seed % 2])
    areas = tributary_habitat(channel, shapely.MultiPolygon(), criteria).by_criterion
    near, upper = (shapely.contains_xy(areas[name], *xy.T) for name in ("nearshore", "upstream"))
    assert (near != (found["mid_channel"] < criteria.nearshore_below)).mean() < 0.003
    assert (upper != (found["upstream"] >= 0.85)).mean() < 0.001


@pytest.mark.parametrize("seed", range(12))
def test_the_centreline_is_one_network_in_the_water_round_every_island(seed):
    channel = random_creek(seed)
    water, line = channel.tributary.water, channel.across.centreline
    assert line.within(water.buffer(0.02))
    network = line.buffer(0.01)
    assert network.geom_type == "Polygon"
    assert network.intersects(channel.tributary.mouth)
    assert len(network.interiors) >= len(water.interiors)


def test_the_centreline_enters_side_creeks_but_not_corners_or_dents():
    water = box(0, 0, 2000, 200) | box(500, 200, 530, 500) | box(1000, -8, 1010, 0)
    line = Channel(Tributary("Creek", water, LineString([(0, 0), (0, 200)]))).across.centreline
    assert line.distance(Point(515, 470)) < 0.1
    assert line.distance(Point(1005, 0)) > 95
    assert line.distance(Point(2000, 0)) > 130


@pytest.mark.parametrize("seed", range(6))
def test_the_centreline_measured_to_is_the_nearest_in_sight(seed):
    channel = random_creek(seed)
    water = channel.tributary.water.buffer(0.03)
    shapely.prepare(water)
    xy = points_in(channel.tributary.water, 150, seed)
    line = shapely.get_coordinates(channel.across.centreline.simplify(0.05).segmentize(2))
    expected = []
    for point in xy:
        near = line[np.argsort(np.hypot(*(line - point).T))[:300]]
        sights = shapely.linestrings(np.stack([np.broadcast_to(point, near.shape), near], axis=1))
        expected.append(shapely.length(sights)[shapely.covers(water, sights)].min(initial=np.inf))
    found, seen = channel.across.distances_m(xy)[1], np.isfinite(expected)
    assert np.isclose(found[seen], np.array(expected)[seen], rtol=0.05, atol=1).mean() > 0.98
