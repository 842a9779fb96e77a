"""Shortest paths from the mouth to every triangle of the water, by the funnel algorithm.

All the shortest paths that reach one edge of a triangle, passing islands on the same sides,
form a funnel: two chains of shore corners that part at an apex. Crossing the triangle splits the
funnel in two. A funnel that is nowhere on its edge the shortest way is dropped. The method
is that of Guibas, Hershberger, Leven, Sharir and Tarjan (1987, Algorithmica 2:209-233), with one
funnel for each way round the islands.
"""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass

import numpy as np

from habsuit.planar import cross, norm
from habsuit.units import Floats, Ints

# A straight mouth is a point source this far out to sea, with a head start of as much.
_FAR_M = 1e9
_EDGE_SAMPLES = [step / 32 for step in range(33)]  # where rival funnels are compared


@dataclass(frozen=True)
class Funnels:
    """Funnels, sorted by the triangle they enter, over one tree of shortest paths."""

    triangle: Ints
    left: Ints
    right: Ints
    apex: Ints
    node_xy: Floats
    node_distance_m: Floats
    node_parent: Ints

    def distance_m(self, funnel: Ints, xy: Floats) -> Floats:
        """The distance from the mouth to points, each in its funnel's triangle."""
        apex = self.apex[funnel]
        anchor = apex.copy()
        for tips, turn in ((self.left, 1), (self.right, -1)):
            node = tips[funnel]
            todo = np.flatnonzero((node != apex) & (anchor == apex))
            while len(todo):
                here = self.node_xy[node[todo]]
                parent = self.node_parent[node[todo]]
                bends = turn * cross(here - self.node_xy[parent], xy[todo] - here) > 0
                anchor[todo[bends]] = node[todo[bends]]
                node[todo] = parent
                todo = todo[~bends & (parent != apex[todo])]
        distance = self.node_distance_m[anchor] + norm(xy - self.node_xy[anchor])
        return np.maximum(distance, 0)


def funnels_from_mouth(
    points: Floats, triangles: Ints, sources: Ints, *, from_start: bool = False
) -> Funnels:
    """Spread funnels from source edges, or only ``from_start`` of each.

    Triangles and edges have the water on their left.
    """
    beyond = {
        (corners[i], corners[i - 2]): (number, corners[i - 1])
        for number, corners in enumerate(triangles.tolist())
        for i in range(3)
    }
    xy: list[list[float]] = points.tolist()
    tree = _Tree()
    queue: list[tuple[float, int, int, list[int], int]] = []
    for u, v in sources.tolist():
        (ux, uy), (vx, vy) = xy[u], xy[v]
        if from_start:
            start = tree.add(ux, uy)
            tree.distance[start] = 0.0
            queue.append((0.0, u, v, [start, tree.add(vx, vy, start)], 0))
            continue
        scale = _FAR_M / math.hypot(vx - ux, vy - uy)
        sea = tree.add((ux + vx) / 2 + (vy - uy) * scale, (uy + vy) / 2 - (vx - ux) * scale)
        queue.append((0.0, u, v, [tree.add(ux, uy, sea), sea, tree.add(vx, vy, sea)], 1))
    heapq.heapify(queue)

    first: dict[tuple[int, int], tuple[list[int], int]] = {}
    best: dict[tuple[int, int], list[float]] = {}
    found = []
    while queue:
        _, u, v, chain, apex = heapq.heappop(queue)
        edge = (u, v) if u < v else (v, u)
        if edge not in first and edge not in best:
            first[edge] = chain, apex
        else:
            ends = xy[edge[0]], xy[edge[1]]
            known = best.get(edge) or tree.profile(*first.pop(edge), *ends)
            rival = tree.profile(chain, apex, *ends)
            best[edge] = list(map(min, known, rival))
            if all(new > old - 1e-6 for new, old in zip(rival, known, strict=True)):
                continue
        number, w = beyond[u, v]
        found.append((number, chain[0], chain[-1], chain[apex]))
        at = tree.tangent(chain, apex, *xy[w])
        node = tree.add(xy[w][0], xy[w][1], chain[at])
        if (u, w) in beyond:
            key = min(tree.distance[node], tree.distance[chain[0]])
            heapq.heappush(queue, (key, u, w, [*chain[: at + 1], node], min(apex, at)))
        if (w, v) in beyond:
            key = min(tree.distance[node], tree.distance[chain[-1]])
            heapq.heappush(queue, (key, w, v, [node, *chain[at:]], max(apex - at, 0) + 1))

    table = np.array(sorted(found), dtype=np.intp).reshape(-1, 4)
    nodes = np.stack([tree.x, tree.y], axis=1), np.array(tree.distance), np.array(tree.parent)
    return Funnels(table[:, 0], table[:, 1], table[:, 2], table[:, 3], *nodes)


class _Tree:
    """The corners at which shortest paths bend."""

    def __init__(self) -> None:
        self.x: list[float] = []
        self.y: list[float] = []
        self.distance: list[float] = []
        self.parent: list[int] = []

    def add(self, x: float, y: float, parent: int = -1) -> int:
        self.distance.append(-_FAR_M if parent < 0 else self._via(parent, x, y))
        self.x.append(x)
        self.y.append(y)
        self.parent.append(parent)
        return len(self.x) - 1

    def _via(self, node: int, x: float, y: float) -> float:
        return self.distance[node] + math.hypot(x - self.x[node], y - self.y[node])

    def tangent(self, chain: list[int], apex: int, x: float, y: float) -> int:
        """The place in a funnel of the last corner on the way to a point."""
        xs, ys = self.x, self.y
        low, high = 0, len(chain) - 1
        while low < high:
            middle = (low + high) // 2
            # Each link of the funnel, prolonged, divides the triangle: which side is the point on?
            a, b = chain[middle], chain[middle + 1]
            tail, head = (b, a) if middle < apex else (a, b)
            hx, hy = xs[head], ys[head]
            if (hx - xs[tail]) * (y - hy) > (hy - ys[tail]) * (x - hx):
                high = middle
            else:
                low = middle + 1
        return low

    def profile(self, chain: list[int], apex: int, a: list[float], b: list[float]) -> list[float]:
        """A funnel's distances at even steps along its edge."""
        places = [(a[0] + (b[0] - a[0]) * s, a[1] + (b[1] - a[1]) * s) for s in _EDGE_SAMPLES]
        return [self._via(chain[self.tangent(chain, apex, x, y)], x, y) for x, y in places]
