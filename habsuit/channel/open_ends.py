"""Lines at which a reach ends in more water: neither shore nor mouth."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from habsuit import wording
from habsuit.channel.division import Cutting, place_lines
from habsuit.channel.sides import Faces, lie_on
from habsuit.errors import InputError
from habsuit.planar import TOUCH_M, as_area, as_lines, parts_of
from habsuit.units import Geometry, hectares


@dataclass(frozen=True)
class Trimmed:
    """Water without what lies beyond its open ends."""

    water: Geometry
    reaches: Sequence[Geometry] = ()  # the pieces of it that have an open end
    beyond: Sequence[Geometry] = ()
    used: Sequence[tuple[str, Geometry]] = ()  # each end, with its line's name

    @property
    def ends(self) -> Geometry:
        return as_lines(np.array([end for _, end in self.used], dtype=object))

    def is_reach(self, face: Geometry) -> bool:
        return len(self._names(face)) > 1

    def name_of(self, face: Geometry) -> str | None:
        """The name that a reach's ends share, if they do."""
        names = self._names(face)
        return names[0] if len(names) > 1 and len(set(names)) == 1 else None

    def _names(self, face: Geometry) -> list[str]:
        return [name for name, end in self.used if lie_on(end, face).any()]


def trim(water: Geometry, mouths: Sequence[Geometry], cutting: Cutting) -> Trimmed:
    """Cut water at the open ends, and keep the pieces between two of them or with a mouth.

    Of a body of water that has no such piece, the largest is kept.
    """
    if not cutting.ends:
        return Trimmed(water)
    lines, names = {}, {}
    for name, drawn in cutting.ends.items():
        ends = _separate(drawn, water)
        for number, end in enumerate(ends, 1):
            label = f"{name} ({number})" if len(ends) > 1 else name
            lines[label], names[label] = end, name
    try:
        placed = place_lines(water, lines, cutting, precut=False)
    except InputError as error:
        for problem in error.problems:
            problem.tributaries = tuple(names[label] for label in problem.tributaries)
        raise
    used, shapes = placed.edges | placed.chords, placed.faces
    counts = np.array([sum(lie_on(end, face).any() for end in used.values()) for face in shapes])
    is_kept = (counts > 1) | (counts == 0)
    is_kept[shapely.STRtree(shapes).nearest(np.array(mouths, dtype=object))] = True
    faces = Faces(water, shapes, placed.sides, placed.chords, shapely.MultiLineString())
    for face in np.argsort(-faces.areas).tolist():
        is_kept[face] |= not is_kept[list(faces.joined_to(face))].any()
    if beyond := list(shapes[~is_kept]):
        cutting.notes.info(
            f"{wording.area(sum(map(hectares, beyond)))} ha of water beyond the open ends was "
            "left out.",
            code="beyond_open_ends",
            about="channel.open_ends",
        )
    reaches = list(shapes[is_kept & (counts > 0)])
    return Trimmed(as_area(shapes[is_kept]), reaches, beyond, [(names[n], used[n]) for n in used])


def _separate(drawn: Geometry, water: Geometry) -> list[Geometry]:
    """The lines of one name as separate ends. Those that meet on an island are one."""
    lines = parts_of(drawn, 1)
    if len(lines) < 2:
        return [drawn]
    rings = shapely.get_rings(parts_of(shapely.orient_polygons(water), 2))
    islands = shapely.polygons(
        rings[~shapely.is_ccw(rings) & shapely.dwithin(rings, drawn, TOUCH_M)]
    )
    groups = parts_of(shapely.union_all(shapely.buffer([*lines, *islands], TOUCH_M)), 2)
    return [as_lines(lines[shapely.intersects(group, lines)]) for group in groups]
