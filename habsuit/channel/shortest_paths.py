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
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from habsuit.channel.triangulation import Mesh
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


def funnels_from_mouth(mesh: Mesh, sources: Ints, *, from_start: bool = False) -> Funnels:
    """Spread funnels from source edges, or only ``from_start`` of each.

    Edges have the water on their left. Side ``3t + i`` of the mesh runs anticlockwise from corner
    ``i`` of triangle ``t``.
    """
    starts, ends = mesh.triangles.ravel(), np.roll(mesh.triangles, -1, axis=1).ravel()
    beside = np.roll(mesh.neighbours, 1, axis=1).ravel()
    facing = 3 * beside + (mesh.triangles[beside] == ends[:, None]).argmax(axis=1)
    # Memory views give plain numbers as fast as lists do, in an eighth of the room.
    twin, corner = np.where(beside < 0, -1, facing).data, starts.data
    x, y = (np.ascontiguousarray(column).data for column in mesh.points.T)

    tree = _Tree()
    queue: list[tuple[float, int, list[int], int]] = []
    keys = starts * len(x) + ends
    for side in np.flatnonzero(np.isin(keys, sources @ [len(x), 1])).tolist():
        (ux, uy), (vx, vy) = mesh.points[[starts[side], ends[side]]].tolist()
        if from_start:
            start = tree.add(ux, uy)
            tree.distance[start] = 0.0
            queue.append((0.0, side, [start, tree.add(vx, vy, start)], 0))
            continue
        scale = _FAR_M / math.hypot(vx - ux, vy - uy)
        sea = tree.add((ux + vx) / 2 + (vy - uy) * scale, (uy + vy) / 2 - (vx - ux) * scale)
        queue.append((0.0, side, [tree.add(ux, uy, sea), sea, tree.add(vx, vy, sea)], 1))
    heapq.heapify(queue)

    first = [-1] * len(starts)  # the number of the first funnel to reach each edge
    best: dict[int, list[float]] = {}
    found = array("q")
    while queue:
        _, side, chain, apex = heapq.heappop(queue)
        edge = max(side, twin[side])
        if first[edge] < 0:
            first[edge] = len(found)
        else:
            a, b = ((x[at], y[at]) for at in (corner[edge], corner[_after(edge)]))
            at = first[edge]
            known = best.get(edge) or tree.profile(*tree.chain(*found[at + 1 : at + 4]), a, b)
            rival = tree.profile(chain, apex, a, b)
            best[edge] = list(map(min, known, rival))
            if all(new > old - 1e-6 for new, old in zip(rival, known, strict=True)):
                continue
        found.extend((side // 3, chain[0], chain[-1], chain[apex]))
        right = _after(side)
        left = _after(right)
        wx, wy = x[corner[left]], y[corner[left]]
        at = tree.tangent(chain, apex, wx, wy)
        node = tree.add(wx, wy, chain[at])
        if twin[left] >= 0:
            key = min(tree.distance[node], tree.distance[chain[0]])
            heapq.heappush(queue, (key, twin[left], [*chain[: at + 1], node], min(apex, at)))
        if twin[right] >= 0:
            key = min(tree.distance[node], tree.distance[chain[-1]])
            heapq.heappush(queue, (key, twin[right], [node, *chain[at:]], max(apex - at, 0) + 1))

    table = np.array(found, dtype=np.intp).reshape(-1, 4)
    table = table[np.argsort(table[:, 0], kind="stable")]
    nodes = np.stack([tree.x, tree.y], axis=1), np.array(tree.distance), np.array(tree.parent)
    return Funnels(table[:, 0], table[:, 1], table[:, 2], table[:, 3], *nodes)


def _after(side: int) -> int:
    """The next side round the same triangle."""
    return side - 2 if side % 3 == 2 else side + 1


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

    def chain(self, left: int, right: int, apex: int) -> tuple[list[int], int]:
        """The corners of a funnel from its left tip to its right, and the place of its apex."""
        arms = [left], [right]
        for arm in arms:
            while arm[-1] != apex:
                arm.append(self.parent[arm[-1]])
        return arms[0] + arms[1][-2::-1], len(arms[0]) - 1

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

    def profile(
        self, chain: list[int], apex: int, a: Sequence[float], b: Sequence[float]
    ) -> list[float]:
        """A funnel's distances at even steps along its edge."""
        places = [(a[0] + (b[0] - a[0]) * s, a[1] + (b[1] - a[1]) * s) for s in _EDGE_SAMPLES]
        return [self._via(chain[self.tangent(chain, apex, x, y)], x, y) for x, y in places]
