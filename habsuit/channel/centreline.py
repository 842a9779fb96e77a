"""The centreline: the medial axis without the spurs that corners and rough banks throw off.

A branch's *depth* is how far its water reaches beyond the widest circle at its foot. A spur
into a corner or a notch is shallow however long it is; a side creek is deep. Narrow water adds
to the depth only by its weight (see `least_sizes`), so a ditch is a spur too.
"""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import (
    connected_components,
    depth_first_order,
    dijkstra,
    minimum_spanning_tree,
)
from scipy.spatial import cKDTree
from shapely.ops import substring

from habsuit.channel.least_sizes import FULL_CHANNEL, weight
from habsuit.channel.medial_axis import MedialAxis
from habsuit.planar import TOUCH_M, as_lines, lengths
from habsuit.units import Bools, Floats, Geometries, Geometry, Ints

CHANNEL_ANGLE = 120.0  # banks that subtend this much face each other across a channel
_WEDGE_ANGLE = 45.0  # in a cove with no channel, the line follows banks that subtend this much
ROUGHNESS_M = 15.0  # dents in a bank up to this deep are never side creeks
_NOTCH_RADIUS_M = 5.0  # banks closer than twice this must run on to count as a channel
_SIDE_CREEK_SHARE = 0.5  # a side creek is deeper than this share of the channel's half-width...
_LONG_CREEK_M = 75.0  # ...or is this much longer than wide, however wide the water it enters
_BORDERLINE = 0.3  # the range round those limits, as a share, over which a branch fades in
_SMALLEST_POND_RADIUS_M = 0.5  # a smaller scrap of water is all shore
_SHORTEST_STUB = 0.1  # radii. The zigzag of the axis alone can earn a square corner this much
_REACHES_BANK = 0.7  # the weight at which the line towards a ditch has crossed the open water


@dataclass(frozen=True)
class Centreline:
    lines: Geometry
    exits: Floats  # where the lines meet the openings
    foot: Floats  # for each shore sample, where its spur joins the line (NaN if nowhere)


def centreline(axis: MedialAxis, least_width_m: float, cuts: Floats | None = None) -> Centreline:
    """Prune a medial axis. Paths between openings stay, as do loops that need no ditch.

    ``cuts`` are the `ditch_cuts` of a larger water, whose loops may close outside this part of it.
    """
    if not len(axis.xy):
        return Centreline(shapely.MultiLineString(), axis.xy, np.full((len(axis.pole), 2), np.nan))
    if cuts is not None:
        axis = _cut_at(axis, cuts, FULL_CHANNEL * least_width_m)
    axis = replace(axis, edges=axis.edges[~_closes_ditch_loop(axis, least_width_m)])
    graph = coo_array((np.ones(len(axis.edges)), axis.edges.T), shape=(len(axis.xy),) * 2)
    piece = connected_components(graph, directed=False)[1]
    anchors = _anchors(axis)
    widest = _widest(axis.radius_m, piece)
    roots = widest[~np.isin(piece[widest], piece[anchors])]
    tree = _Branches(axis, np.concatenate([anchors, roots]), least_width_m)

    # A piece that only runs out through an opening may be no more than a spur.
    has_exit = np.isin(piece[roots], piece[axis.opening >= 0])
    has_loop = np.bincount(piece[tree.trunk], minlength=len(widest))[piece[roots]] > 1
    is_creek = np.array([tree.allowance_m(tree.heir[r], r) > 0 for r in roots], dtype=bool)
    is_pond = ~has_exit & (axis.radius_m[roots] >= _SMALLEST_POND_RADIUS_M)
    kept = tree.trunk.copy()
    kept[roots[~(has_loop | is_creek | is_pond)]] = False
    home, stubs = tree.grow(
        kept, {r: tree.allowance_m(tree.heir[r], r) for r in roots[has_exit & ~has_loop]}
    )

    edges = axis.edges[kept[axis.edges].all(axis=1)]
    alone = axis.xy[kept & (np.bincount(edges.ravel(), minlength=len(kept)) == 0)]
    dots = np.stack([alone, alone + 1e-3], axis=1)  # the centre of a round pond
    tips = [
        (axis.xy[start], axis.xy[start] + share * (axis.xy[end] - axis.xy[start]))
        for start, end, share in stubs
    ]
    loose = shapely.linestrings(np.concatenate([dots, np.reshape(tips, (-1, 2, 2))]))
    lines = as_lines(np.concatenate([_chains(axis.xy, edges), loose]))
    foot = np.where(axis.pole >= 0, home[axis.pole], -1)
    exits = axis.xy[kept & (axis.opening >= 0)]
    return Centreline(lines, exits, np.where((foot >= 0)[:, None], axis.xy[foot], np.nan))


def _chains(xy: Floats, edges: Ints) -> Geometries:
    """A graph as lines that share out its edges. GEOS takes ten times as long to join them."""
    if not len(edges):
        return np.array([], dtype=object)
    # One search from a node that leads to every piece lists the nodes along each line in turn.
    hub, degree = len(xy), np.bincount(edges.ravel(), minlength=len(xy))
    nodes = np.flatnonzero(degree)
    graph = coo_array((np.ones(len(edges)), edges.T), shape=(hub, hub))
    firsts = nodes[np.unique(connected_components(graph)[1][nodes], return_index=True)[1]]
    links = np.vstack([edges, np.column_stack([np.full(len(firsts), hub), firsts])])
    graph = coo_array((np.ones(len(links)), links.T), shape=(hub + 1, hub + 1))
    order, parent = depth_first_order(graph, hub, directed=False)
    order = order[1:][parent[order[1:]] != hub]
    starts = (parent[order] != np.roll(order, 1)) | (degree[parent[order]] != 2)
    starts[0] = True
    at, line = np.flatnonzero(starts), np.cumsum(starts) - 1
    path, line = np.insert(order, at, parent[order[at]]), np.insert(line, at, line[at])
    closing = edges[(parent[edges] != edges[:, ::-1]).all(axis=1)]
    lines = shapely.linestrings(xy[path], indices=line), shapely.linestrings(xy[closing])
    return np.concatenate(lines)


def links_along(openings: Floats, exits: Floats) -> list[Geometry]:
    """Lines along the openings that tie together branches which would meet just outside."""
    links = []
    points = shapely.points(exits)
    for opening in as_lines(shapely.linestrings(openings)).geoms:
        on_it = points[shapely.dwithin(opening, points, TOUCH_M)]
        stops = sorted(on_it, key=opening.project)
        for a, b in itertools.pairwise(stops):
            between = substring(opening, opening.project(a), opening.project(b))
            links.append(shapely.LineString([a.coords[0], *between.coords[1:-1], b.coords[0]]))
    return links


def ditch_cuts(axis: MedialAxis, least_width_m: float) -> Floats:
    """The places at which loops through ditches are cut."""
    return axis.xy[axis.edges[_closes_ditch_loop(axis, least_width_m)]].mean(axis=1)


def _cut_at(axis: MedialAxis, places: Floats, within_m: float) -> MedialAxis:
    """The axis less the edge in mid-channel that is nearest each place, if any is near."""
    mid_channel = np.flatnonzero((axis.angle[axis.edges] >= CHANNEL_ANGLE).all(axis=1))
    distance_m, edge = cKDTree(axis.xy[axis.edges[mid_channel]].mean(axis=1)).query(places)
    cut = mid_channel[edge[distance_m < within_m]]
    return replace(axis, edges=np.delete(axis.edges, cut, axis=0))


def _closes_ditch_loop(axis: MedialAxis, least_width_m: float) -> Bools:
    """Of each loop through a ditch, the edge that is farthest from wide water."""
    shape, is_wide = (len(axis.xy),) * 2, 2 * axis.radius_m >= FULL_CHANNEL * least_width_m
    if is_wide.all() or not is_wide.any():
        return np.zeros(len(axis.edges), bool)
    steps = coo_array((lengths(axis.xy[axis.edges]) + 1e-9, axis.edges.T), shape=shape)
    inside_m = dijkstra(steps, directed=False, indices=np.flatnonzero(is_wide), min_only=True)
    inside_m = np.nan_to_num(inside_m, posinf=0)[axis.edges].mean(axis=1)
    order = np.argsort(inside_m)
    ranks = coo_array((np.arange(len(order)) + 1.0, axis.edges[order].T), shape=shape)
    kept = inside_m <= ROUGHNESS_M
    kept[order[minimum_spanning_tree(ranks).data.astype(np.intp) - 1]] = True
    return ~kept


def _widest(radius_m: Floats, group: Ints) -> Ints:
    """The widest node of each group."""
    order = np.lexsort((-radius_m, group))
    return order[np.unique(group[order], return_index=True)[1]]


def _anchors(axis: MedialAxis) -> Ints:
    """The nodes on openings where the centreline must end."""
    exits = np.flatnonzero(axis.opening >= 0)
    channels = exits[
        (axis.angle[exits] >= CHANNEL_ANGLE) & (axis.radius_m[exits] >= _NOTCH_RADIUS_M)
    ]
    return np.union1d(exits[_widest(axis.radius_m[exits], axis.opening[exits])], channels)


class _Branches:
    """The medial axis as a trunk (pinned nodes, loops, the paths between) with trees on it.

    Leaves are peeled off one by one. Each node's *heir* is its child that reaches farthest.
    """

    def __init__(self, axis: MedialAxis, pinned: Ints, least_width_m: float) -> None:
        count = len(axis.xy)
        self.full_width_m = FULL_CHANNEL * least_width_m
        # A node's weight is that of the widest water at it or beyond it.
        self.weight: list[float] = weight(axis.width_m, least_width_m, FULL_CHANNEL).tolist()
        self.step = [0.0] * count  # to its parent
        self.way_on: list[float] = axis.radius_m.tolist()  # as reach, but unweighted
        self.radius: list[float] = axis.radius_m.tolist()
        self.angle: list[float] = axis.angle.tolist()
        self.on_opening: list[bool] = (axis.opening >= 0).tolist()
        self.parent, self.heir = [-1] * count, [-1] * count
        self.reach = list(self.radius)  # to the farthest shore beyond a node
        self.reach_from_parent = [0.0] * count
        self.is_channel = [False] * count
        self.leads_to_channel = [False] * count
        self.creek_m = [0.0] * count  # how much longer than wide the channel it leads to is
        self.peeled: list[int] = []
        self._peel(axis, pinned)
        self.trunk: Bools = np.array(self.parent) < 0

    def _peel(self, axis: MedialAxis, pinned: Ints) -> None:
        count, ends = len(axis.xy), axis.edges.ravel()
        degrees = np.bincount(ends, minlength=count)
        degrees[pinned] += 2
        # The sum of a node's remaining edge numbers is, once it is a leaf, its only edge.
        numbers = np.repeat(np.arange(len(axis.edges)), 2)
        edge_sum = np.bincount(ends, numbers, count).astype(np.intp).tolist()
        end_sum, length = axis.edges.sum(axis=1).tolist(), lengths(axis.xy[axis.edges]).tolist()
        degree, leaves = degrees.tolist(), np.flatnonzero(degrees == 1).tolist()
        faces = (axis.angle >= CHANNEL_ANGLE) & (axis.radius_m >= _NOTCH_RADIUS_M)
        channel_m = np.where(faces, -np.inf, np.maximum(axis.radius_m, ROUGHNESS_M)).tolist()
        # This loop is much of a run's time, and local names are quicker than attributes.
        radius, weights, heir, reach = self.radius, self.weight, self.heir, self.reach
        from_parent, leads, creek_m = self.reach_from_parent, self.leads_to_channel, self.creek_m
        while leaves:
            node = leaves.pop()
            edge = edge_sum[node]
            parent = self.parent[node] = end_sum[edge] - node
            self.peeled.append(node)

            depth, child = reach[node] - radius[node], heir[node]
            channel = self.is_channel[node] = depth >= channel_m[node]
            leads[node] = channel or (child >= 0 and leads[child])
            longer_m, beyond_m = depth - radius[node], creek_m[child] if child >= 0 else 0.0
            creek_m[node] = longer_m if longer_m > beyond_m else beyond_m

            step = self.step[node] = length[edge]
            far = from_parent[node] = reach[node] + step * weights[node]
            if weights[node] > weights[parent]:
                weights[parent] = weights[node]
            if heir[parent] < 0 or far > from_parent[heir[parent]]:
                heir[parent] = node
                reach[parent] = far if far > radius[parent] else radius[parent]
                self.way_on[parent] = self.way_on[node] + step
            edge_sum[parent] -= edge
            degree[parent] -= 1
            if degree[parent] == 1:
                leaves.append(parent)

    def allowance_m(self, node: int, parent: int) -> float:
        """How far the line follows a branch: not at all if it is a spur, fully if a side creek.

        A borderline branch is followed part of the way, so that hectares do not jump when a
        creek is drawn a metre longer.
        """
        if node < 0 or not self.leads_to_channel[node]:
            return 0.0
        radius, reach = self.radius[parent], self.reach_from_parent[node]
        depth = (reach - radius) / max(ROUGHNESS_M, _SIDE_CREEK_SHARE * radius)
        share = (max(depth, self.creek_m[node] / _LONG_CREEK_M) - 1) / _BORDERLINE + 0.5
        if share >= 1:
            return math.inf
        part_m = share * (self.way_on[node] + self.step[node])
        return part_m if part_m > _SHORTEST_STUB * radius else 0.0

    def _towards_ditch_m(self, node: int, parent: int) -> float:
        """How far the line leaves open water for narrow: to the bank, and then up the ditch."""
        radius, whole = self.radius[parent], self.way_on[node] + self.step[node]
        return float(np.interp(self.weight[node], [0, _REACHES_BANK, 1], [0, radius, whole]))

    def grow(
        self, kept: Bools, limits_m: dict[int, float]
    ) -> tuple[Ints, list[tuple[int, int, float]]]:
        """Add the branches worth keeping to ``kept``.

        Returns each node's nearest kept forebear, and the edges that are followed for only a share
        of their length: between two corners, one edge can be the whole way to the bank.
        """
        stubs = []
        keep, trunk = kept.tolist(), self.trunk.tolist()
        home = np.where(kept, np.arange(len(kept)), -1).tolist()
        least_angle = [math.inf] * len(keep)  # at which a kept line runs on into its heir
        left_m = [math.inf] * len(keep)
        for root, limit_m in limits_m.items():
            left_m[root] = limit_m
        for node in reversed(self.peeled):
            parent = self.parent[node]
            home[node] = home[parent]
            if not keep[parent]:
                continue
            is_heir = self.heir[parent] == node
            allowance_m, least_angle[node] = left_m[parent], CHANNEL_ANGLE
            if is_heir and self.on_opening[parent]:
                if not self.leads_to_channel[node]:
                    least_angle[node] = _WEDGE_ANGLE
                    allowance_m = allowance_m if self.angle[node] >= _WEDGE_ANGLE else 0.0
            elif is_heir and not trunk[parent]:
                least_angle[node] = least_angle[parent]
                runs_on = self.is_channel[node] or self.angle[node] >= least_angle[node]
                if not runs_on and (self.is_channel[parent] or not self.leads_to_channel[node]):
                    # The channel ends here: is there enough beyond to go on for?
                    allowance_m = min(allowance_m, self.allowance_m(node, parent))
            else:
                allowance_m = min(allowance_m, self.allowance_m(node, parent))
            if (
                allowance_m > 0
                and self.weight[node] < 1
                and self.radius[parent] > self.full_width_m
            ):
                allowance_m = min(allowance_m, self._towards_ditch_m(node, parent))
            left_m[node] = allowance_m - self.step[node]
            if allowance_m > 0 and left_m[node] >= 0:
                keep[node], home[node] = True, node
            elif allowance_m > TOUCH_M:
                stubs.append((parent, node, allowance_m / self.step[node]))
        kept[:] = keep
        return np.array(home), stubs
