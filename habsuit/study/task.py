"""The mapping of one tributary: the unit of work that is shared out and cached.

Workers import this module, so it loads neither pandas nor the readers. A task and its result
hold all that they need, and workers touch no files.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from math import nan
from typing import Any, Literal, TypeAlias

from habsuit.channel.indices import Channel
from habsuit.channel.least_sizes import least_variants
from habsuit.channel.parted_channel import PartedChannel, PartTask, Traced
from habsuit.channel.parts import split
from habsuit.channel.reuse import channel_of
from habsuit.channel.set_aside import note_set_aside
from habsuit.channel.tributary import Tributary
from habsuit.errors import Notes
from habsuit.habitat.criteria import Criteria, variants
from habsuit.habitat.profile import habitat_profile
from habsuit.habitat.sensitivity import COLUMNS, Groundwork, Trials
from habsuit.habitat.suitability import (
    Overlay,
    reach_habitat,
    suitable_within_ha,
    tributary_habitat,
)
from habsuit.habitat.vegetation import vegetation_of
from habsuit.outputs.files.habitat_raster import habitat_geotiff
from habsuit.planar import intersection
from habsuit.result_names import LayerName, TableName
from habsuit.units import Geometries, Geometry, hectares

_RowsOf: TypeAlias = LayerName | TableName | Literal["notes"]
Rows: TypeAlias = dict[_RowsOf, list[dict[str, Any]]]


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
    traced: tuple[tuple[PartTask, Traced], ...] = ()  # a large water's parts, once they are done

    def parts(self) -> list[PartTask]:
        """What of this task can be done apart: nothing, unless the water is large."""
        trials = variants(self.criteria) if self.sensitivity else []
        below = [one.nearshore_below for one in (self.criteria, *(moved for _, moved in trials))]
        thresholds = tuple(one for one in dict.fromkeys(below) if 0 < one < 1)
        sizes = least_variants(self.tributary.least) if self.sensitivity else []
        least = tuple(moved for _, moved in sizes)
        return [PartTask(part, thresholds, least) for part in split(self.tributary, least)]


@dataclass
class Mapped:
    """A tributary's notes and rows of each layer and table. A layer's rows have a ``geometry``."""

    rows: Rows = field(default_factory=dict)
    geotiff: bytes = b""


def lay_groundwork(task: Task) -> Groundwork:
    return Groundwork.of(Channel(task.tributary), task.criteria)


def map_tributary(task: Task, groundwork: Callable[[], Groundwork | None] = lambda: None) -> Mapped:
    whole, name, vegetation = task.tributary, task.tributary.name, vegetation_of(tuple(task.beds))
    channel = PartedChannel(whole, task.traced) if task.traced else channel_of(whole)
    habitat = tributary_habitat(channel, vegetation, task.criteria, task.overlays)
    mapped, notes = Mapped(), Notes()

    def add(to: _RowsOf, **values: Any) -> None:
        if "geometry" not in values or not values["geometry"].is_empty:
            mapped.rows.setdefault(to, []).append({"tributary": name, **values})

    sav = intersection(vegetation, habitat.water)
    extras = {
        "sav_ha": hectares(sav),
        "detached_ha": hectares(channel.detached),
        "boatable_length_m": channel.boatable_length_m if channel.has_mouth else nan,
    }
    add("tributaries", **habitat.figures(), **extras, geometry=habitat.water)
    add("mouths", width_m=task.tributary.mouth.length, geometry=task.tributary.mouth)
    add("centrelines", geometry=channel.centreline)
    add("suitable", area_ha=hectares(habitat.suitable), geometry=habitat.suitable)
    for effect, areas in (("add", habitat.by_criterion), ("exclude", habitat.excluded)):
        for label, area in areas.items():
            add("criteria", criterion=label, effect=effect, area_ha=hectares(area), geometry=area)
    add("sav", geometry=sav)
    if task.surveyed is not None:
        reach = reach_habitat(channel, habitat, task.surveyed, task.criteria)
        within_ha = suitable_within_ha(habitat, reach)
        add("reaches", **reach.figures(), creek_suitable_ha=within_ha, geometry=reach.water)
    note_set_aside(channel, notes)

    with _optional("chart of habitat along the creek", "profile_failed", name, notes):
        for stretch in habitat_profile(channel, habitat):
            add("profiles", **stretch)
    if raster := task.raster:
        tags = {"tributary": name} | ({"data": "simulated"} if raster.simulated else {})
        with _optional("raster", "raster_failed", name, notes):
            mapped.geotiff = habitat_geotiff(habitat, raster.cell_size_m, raster.crs_wkt, tags)
    if task.sensitivity:
        trials = list(
            Trials(channel, vegetation, habitat, task.criteria, task.surveyed, groundwork)
        )
        # A trial that fails is blank, so that no total leaves this creek out unseen.
        found = {trial: [nan] * len(COLUMNS) for trial in trials}
        for trial in sorted(trials, key=lambda one: one.needs_groundwork):
            what = f"trial of {trial.setting} = {trial.value:g}"
            with _optional(what, "sensitivity_failed", name, notes):
                found[trial] = trial.run().tolist()
        for trial, figures in found.items():
            row = dict(zip(COLUMNS, figures, strict=True))
            add("sensitivity_by_tributary", threshold=trial.setting, value=trial.value, **row)
    for note in notes:
        add("notes", **asdict(note))
    return mapped


@contextmanager
def _optional(what: str, code: str, tributary: str, notes: Notes) -> Iterator[None]:
    """Work that the hectares do not depend on, so its failure is only a warning."""
    try:
        yield
    except Exception:
        notes.warn(
            f"Its {what} could not be made, and is left out. Its hectares are not affected.",
            tributary,
            code=code,
        )
