"""A tributary's islands and piers, how much each counts as shore, and its outline without them."""

from __future__ import annotations

import numpy as np
import shapely

from habsuit.channel.least_sizes import FULL_ISLAND, weight
from habsuit.channel.tributary import Outline, Tributary
from habsuit.planar import TOUCH_M, as_lines, parts_of, union
from habsuit.units import M2_PER_HA, Bools, Floats, Geometries

_SLIVER_M = 1.0  # a hole no wider than this is a crack between polygons, however long it is
NO_PIERS = np.array([], dtype=object), np.array([])


class Islands:
    """The holes in the water, the islands that the mouth line cuts through, and then the piers."""

    def __init__(self, outline: Outline, piers: tuple[Geometries, Floats]) -> None:
        self._outline = outline
        self._without: dict[bytes, Outline] = {}
        rings, part = shapely.get_rings(parts_of(outline.water, 2), return_index=True)
        self._rings, self._part = rings, part
        self._holes = np.flatnonzero(np.diff(part, prepend=-1) == 0)
        shores = np.concatenate([rings[self._holes], _shores_in_mouth(outline)])
        islands = np.array(
            [shapely.polygons(shapely.get_coordinates(s)) for s in shores], dtype=object
        )
        ends = [shapely.LineString([s.coords[0], s.coords[-1]]) for s in shores]
        self._cuts = np.array(ends, dtype=object)  # along the mouth; a hole's has no length
        solid_m2 = shapely.area(islands) - shapely.length(islands) * _SLIVER_M / 2
        # Most of an island in the mouth may lie outside it.
        self._size_ha = np.maximum(solid_m2, shapely.length(self._cuts) ** 2) / M2_PER_HA
        self.shapes, self.pier_weights = np.concatenate([islands, piers[0]]), piers[1]
        self.is_pier = np.arange(len(self.shapes)) >= len(islands)

    def weights(self, least_island_ha: float) -> Floats:
        """How much each counts as shore. With no least island, piers too count in full."""
        if not least_island_ha:
            return np.ones(len(self.shapes))
        by_size = weight(self._size_ha, least_island_ha, FULL_ISLAND)
        return np.concatenate([by_size, self.pier_weights])

    def outline_without(self, which: Bools) -> Outline:
        """The outline with some of them turned to water: the same object if asked again."""
        outline, key = self._outline, which.tobytes()
        if which.any() and key not in self._without:
            cuts = self._cuts[which[~self.is_pier]]
            # One kind at a time. Were a pier joined to its island first, rounding would bend the
            # island's bank, and leave a hairline of land that counted in full.
            holes, is_pier = len(self._holes), which & self.is_pier
            kept = np.delete(np.arange(len(self._rings)), self._holes[which[:holes]])
            water = union(shapely.polygons(self._rings[kept], indices=self._part[kept]))
            for shapes in (self.shapes[holes:][(which & ~is_pier)[holes:]], self.shapes[is_pier]):
                water = union([water, *shapes]) if len(shapes) else water
            mouth = as_lines([*shapely.linestrings(outline.mouth), *cuts[shapely.length(cuts) > 0]])
            self._without[key] = Outline.of(Tributary("", water, mouth, outline.seams))
        return self._without.get(key, outline)


def _shores_in_mouth(outline: Outline) -> Geometries:
    """The stretches of shore that leave the mouth and return to it round some land."""
    mouth = as_lines(shapely.linestrings(outline.mouth))
    if len(mouth.geoms) < 2:
        return np.array([], dtype=object)
    shore = shapely.multilinestrings(shapely.linestrings(outline.shore))
    found = [
        bank
        for bank in parts_of(shapely.line_merge(shore, directed=True), 1)
        if len(bank.coords) > 2
        and not bank.is_closed
        and shapely.dwithin(mouth, bank.boundary.geoms, TOUCH_M).all()
        and not shapely.LinearRing(bank.coords).is_ccw
    ]
    return np.array(found, dtype=object)
