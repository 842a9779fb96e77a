"""Names for found tributaries, from named points, lines and polygons."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from habsuit.channel.mouth_finding.finder import FoundMouth
from habsuit.names import loose
from habsuit.planar import difference, lines_within, shared_m2, union
from habsuit.units import Geometries, Geometry

_LABEL_M = 100.0  # a label may stand on the bank
_MEETS_M = 30.0  # a line from another map may stop this short of the water
_RUNS_UP = 0.25  # of √area: a line that gets less far up a tributary only grazes it


@dataclass(frozen=True)
class Labels:
    """Shapes of one kind, with their names."""

    shapes: Geometries
    names: Sequence[str]

    @cached_property
    def index(self) -> shapely.STRtree:
        return shapely.STRtree(self.shapes)

    def near(self, water: Geometry, within_m: float) -> list[int]:
        return sorted(self.index.query(water, "dwithin", distance=within_m).tolist())


def name_mouths(
    mouths: Sequence[FoundMouth], water: Geometry, sources: Sequence[Labels]
) -> list[str | None]:
    """The name of each tributary, from the first of some sources that has one for it."""
    shapely.prepare(water)
    creeks, readers = _apart(mouths), (_by_point, _by_line, _by_polygon)
    names: list[str | None] = [None] * len(mouths)
    for labels in (one for one in sources if len(one.shapes)):
        read = readers[int(shapely.get_dimensions(labels.shapes[0]))]
        names = [name or read(one, water, labels) for name, one in zip(names, creeks, strict=True)]
    return names


def numbered(
    mouths: Sequence[FoundMouth], names: Sequence[str | None], taken: Collection[str] = ()
) -> list[str]:
    """Names that all differ. The nameless take their place in the order, named ones counted.

    Of two with one name, the larger keeps it and the other is "Mill Creek 2".
    """
    used, result = set(map(loose, taken)), [""] * len(mouths)
    for at in sorted(range(len(mouths)), key=lambda at: -mouths[at].water.area):
        base = name = names[at] or f"Tributary {at + 1}"
        copy = 1
        while loose(name) in used:
            name = f"{base} {(copy := copy + 1)}" if names[at] else f"{base} ({(copy := copy + 1)})"
        used.add(loose(name))
        result[at] = name
    return result


def _apart(mouths: Sequence[FoundMouth]) -> list[FoundMouth]:
    """Each mouth with only its own water, short of any mouths further in."""
    waters = np.array([mouth.water for mouth in mouths], dtype=object)
    inside = shapely.STRtree(shapely.point_on_surface(waters))
    creeks = []
    for mouth, water in zip(mouths, waters, strict=True):
        inner = [one for one in waters[inside.query(water, "contains")] if one.area < water.area]
        creeks.append(replace(mouth, water=difference(water, union(inner))) if inner else mouth)
    return creeks


def _by_point(creek: FoundMouth, water: Geometry, points: Labels) -> str | None:
    """The point that is furthest out from the shore, or else nearest to it on land."""
    scores = {}
    for at in points.near(creek.water, _LABEL_M):
        point = points.shapes[at]
        if (gap_m := creek.water.distance(point)) <= water.distance(point) + _MEETS_M:
            scores[at] = -gap_m if gap_m else creek.water.boundary.distance(point)
    return points.names[max(scores, key=scores.__getitem__)] if scores else None


def _by_line(creek: FoundMouth, water: Geometry, lines: Labels) -> str | None:
    """The name that runs furthest up the tributary; or else the longest that ends in it."""
    inside_m: dict[str, float] = defaultdict(float)
    least_m = _RUNS_UP * creek.water.area**0.5
    inland = set()  # the names that do more than stray in at the mouth
    for at in lines.near(creek.water, _MEETS_M):
        inside_m[lines.names[at]] += (wet := lines_within(lines.shapes[at], creek.water)).length
        met = wet if wet.length else shapely.shortest_line(lines.shapes[at], creek.water)
        if creek.line.distance(shapely.points(shapely.get_coordinates(met))).max() > least_m:
            inland.add(lines.names[at])
    if not inland:
        return None
    name = max(sorted(inland), key=inside_m.__getitem__)
    if inside_m[name] > least_m:
        return name
    names, lengths_m = np.array(lines.names, dtype=object), shapely.length(lines.shapes)
    return max(sorted(inland), key=lambda name: lengths_m[names == name].sum())


def _by_polygon(creek: FoundMouth, water: Geometry, polygons: Labels) -> str | None:
    """The name that covers most of the tributary, unless it lies mostly elsewhere."""
    near = polygons.near(creek.water, 0)
    inside_m2: dict[str, float] = defaultdict(float)
    for at, shared in zip(near, shared_m2(polygons.shapes[near], creek.water), strict=True):
        if shared > polygons.shapes[at].area / 2:
            inside_m2[polygons.names[at]] += shared
    name = max(inside_m2, key=inside_m2.__getitem__, default=None)
    return name if name and inside_m2[name] > creek.water.area / 4 else None
