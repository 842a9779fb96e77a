"""The suitable habitat of a tributary, or of the reach of it that was surveyed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import shapely

from habsuit.channel.indices import Channel
from habsuit.errors import InputError
from habsuit.habitat.criteria import BITS, Criteria
from habsuit.habitat.vegetation import edge_band
from habsuit.planar import difference, intersection, union
from habsuit.units import Geometry, hectares


@dataclass(frozen=True)
class Overlay:
    """A criterion of the user's own: an area that adds to suitable habitat, or excludes."""

    name: str
    area: Geometry
    excludes: bool = False


@dataclass(frozen=True)
class Habitat:
    """Some water and the parts of it that meet each criterion, less any excluded. They overlap."""

    water: Geometry
    length_m: float
    by_criterion: dict[str, Geometry]
    excluded: dict[str, Geometry]

    @cached_property
    def suitable(self) -> Geometry:
        return union(list(self.by_criterion.values()))

    @classmethod
    def of(
        cls,
        water: Geometry,
        length_m: float,
        by_criterion: dict[str, Geometry],
        excluded: dict[str, Geometry],
    ) -> Habitat:
        for area in excluded.values():
            by_criterion = {name: difference(met, area) for name, met in by_criterion.items()}
        return cls(water, length_m, by_criterion, excluded)

    def revised(self, name: str, area: Geometry) -> Habitat:
        """The habitat once one criterion has a new area."""
        areas = self.by_criterion | {name: area}
        return Habitat.of(self.water, self.length_m, areas, self.excluded)

    def figures(self) -> dict[str, float]:
        areas = self.by_criterion | self.excluded
        return {
            "water_ha": hectares(self.water),
            "length_m": self.length_m,
            **{f"{name}_ha": hectares(area) for name, area in areas.items()},
            "suitable_ha": hectares(self.suitable),
        }


def tributary_habitat(
    channel: Channel, vegetation: Geometry, criteria: Criteria, overlays: Sequence[Overlay] = ()
) -> Habitat:
    """Apply the criteria of Love et al. (2015) to a whole tributary.

    Suitable = (SAV edge or nearshore or upstream or an added overlay), and no excluding overlay.
    """
    water = channel.outline.water
    areas = {name: criterion_area(name, channel, vegetation, criteria) for name in BITS}
    excluded: dict[str, Geometry] = {}
    for overlay in overlays:
        (excluded if overlay.excludes else areas)[overlay.name] = intersection(overlay.area, water)
    return Habitat.of(water, channel.along.length_m, areas, excluded)


def suitable_within_ha(whole: Habitat, reach: Habitat) -> float:
    """The whole creek's suitable hectares that lie in a reach."""
    return hectares(whole.suitable if reach is whole else intersection(whole.suitable, reach.water))


def criterion_area(
    name: str, channel: Channel, vegetation: Geometry, criteria: Criteria
) -> Geometry:
    if name == "sav_edge":
        return edge_band(vegetation, channel.outline, criteria.sav_edge_m)
    if name == "upstream":
        return _upper_part(channel, None, criteria)
    if criteria.nearshore_below in (0, 1):
        return channel.outline.water if criteria.nearshore_below else shapely.MultiPolygon()
    return channel.nearshore(criteria.nearshore_below)


def reach_habitat(
    channel: Channel, whole: Habitat, surveyed: Geometry | float, criteria: Criteria
) -> Habitat:
    """The habitat of a surveyed reach: a polygon, or a share of the boatable length from the mouth.

    The ends of a reach are not shore, so the other criteria are the whole tributary's. The
    upstream criterion is measured along the reach alone.
    """
    if isinstance(surveyed, float | int):
        if surveyed == 1:
            return whole
        if not channel.has_mouth:
            raise InputError(
                f"{channel.tributary.name!r} has no mouth from which to measure its surveyed "
                "share. Give the surveyed reach as a polygon, in inputs.reaches.",
                code="share_without_mouth",
                about="abundance.reference",
            )
        start_m, end_m = 0.0, surveyed * channel.boatable_length_m
        unsurveyed = union([channel.beyond(end_m), channel.detached])
        reach = difference(whole.water, unsurveyed)
    else:
        reach = intersection(whole.water, surveyed)
        if (span := channel.span_m(reach)) is None:
            raise InputError(
                f"the surveyed reach of {channel.tributary.name!r} covers none of its channel. "
                "Check the reach's name and position.",
                code="reach_outside_creek",
                about="inputs.reaches",
            )
        start_m, end_m = span
    areas = whole.by_criterion | {"upstream": _upper_part(channel, (start_m, end_m), criteria)}
    met, excluded = (
        {name: intersection(area, reach) for name, area in group.items()}
        for group in (areas, whole.excluded)
    )
    return Habitat.of(reach, end_m - start_m, met, excluded)


def _upper_part(
    channel: Channel, span_m: tuple[float, float] | None, criteria: Criteria
) -> Geometry:
    """The water beyond ``start + upstream_from × (end − start)`` of a reach, or of the whole."""
    if criteria.upstream_from == 1 or not channel.has_mouth:
        return shapely.MultiPolygon()
    start_m, end_m = channel.index_span_m(span_m)
    return channel.beyond(start_m + criteria.upstream_from * (end_m - start_m))
