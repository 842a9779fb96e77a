"""The mapping of one tributary: the unit of work that is shared out and cached.

Workers import this module, so it loads neither pandas nor the readers. A task and its result
hold all that they need, and workers touch no files.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, TypeAlias

from habsuit.channel.indices import Channel
from habsuit.channel.tributary import Tributary
from habsuit.habitat.criteria import THRESHOLDS, Criteria, variants
from habsuit.habitat.profile import habitat_profile
from habsuit.habitat.suitability import (
    Habitat,
    Overlay,
    reach_habitat,
    revised_habitat,
    tributary_habitat,
)
from habsuit.outputs.files.habitat_raster import habitat_geotiff
from habsuit.planar import dissolve, intersection
from habsuit.result_names import LayerName, TableName
from habsuit.units import Geometries, Geometry, hectares

Rows: TypeAlias = dict[LayerName | TableName, list[dict[str, Any]]]


@dataclass(frozen=True)
class RasterWanted:
    cell_size_m: float
    crs_wkt: str
    simulated: bool


@dataclass(frozen=True)
class Task:
    tributary: Tributary
    beds: Geometries
    surveyed: Geometry | float | None
    criteria: Criteria
    overlays: tuple[Overlay, ...] = ()
    sensitivity: bool = False
    raster: RasterWanted | None = None


@dataclass
class Mapped:
    """A tributary's rows of each layer and table. A layer's rows have a ``geometry``."""

    rows: Rows = field(default_factory=dict)
    geotiff: bytes = b""


def map_tributary(task: Task) -> Mapped:
    name, channel, vegetation = task.tributary.name, Channel(task.tributary), dissolve(task.beds)
    habitat = tributary_habitat(channel, vegetation, task.criteria, task.overlays)
    mapped = Mapped()

    def add(to: LayerName | TableName, **values: Any) -> None:
        if "geometry" not in values or not values["geometry"].is_empty:
            mapped.rows.setdefault(to, []).append({"tributary": name, **values})

    def surveyed(whole: Habitat, criteria: Criteria) -> Habitat:
        return reach_habitat(channel, whole, task.surveyed or 1.0, criteria)

    sav = intersection(vegetation, habitat.water)
    extras = {"sav_ha": hectares(sav), "detached_ha": hectares(channel.detached)}
    add("tributaries", **habitat.figures(), **extras, geometry=habitat.water)
    add("mouths", width_m=task.tributary.mouth.length, geometry=task.tributary.mouth)
    add("centrelines", geometry=channel.across.centreline)
    add("suitable", area_ha=hectares(habitat.suitable), geometry=habitat.suitable)
    for effect, areas in (("add", habitat.by_criterion), ("exclude", habitat.excluded)):
        for label, area in areas.items():
            add("criteria", criterion=label, effect=effect, area_ha=hectares(area), geometry=area)
    add("sav", geometry=sav)
    if task.surveyed is not None:
        reach = surveyed(habitat, task.criteria)
        within_ha = _suitable_within_ha(habitat, reach)
        add("reaches", **reach.figures(), creek_suitable_ha=within_ha, geometry=reach.water)
    for stretch in habitat_profile(channel, habitat):
        add("profiles", **stretch)
    for criterion, criteria in variants(task.criteria) if task.sensitivity else ():
        revised = revised_habitat(channel, vegetation, habitat, criterion, criteria)
        reach = surveyed(revised, criteria)
        add(
            "sensitivity_by_tributary",
            threshold=THRESHOLDS[criterion],
            value=getattr(criteria, THRESHOLDS[criterion]),
            suitable_ha=hectares(revised.suitable),
            surveyed_suitable_ha=hectares(reach.suitable),
            surveyed_creek_suitable_ha=_suitable_within_ha(revised, reach),
        )
    if task.raster:
        tags = {"tributary": name} | ({"data": "simulated"} if task.raster.simulated else {})
        mapped.geotiff = habitat_geotiff(
            habitat, task.raster.cell_size_m, task.raster.crs_wkt, tags
        )
    return mapped


def _suitable_within_ha(whole: Habitat, reach: Habitat) -> float:
    """The whole creek's suitable hectares that lie in a reach."""
    return hectares(whole.suitable if reach is whole else intersection(whole.suitable, reach.water))
