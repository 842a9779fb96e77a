"""Mapping the habitat of every tributary, and gathering it into tables and layers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, replace
from functools import partial
from typing import cast

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from habsuit.channel.parted_channel import trace_part
from habsuit.errors import InputError, Note, Notes
from habsuit.habitat.criteria import Criteria
from habsuit.habitat.suitability import Overlay
from habsuit.habitat.vegetation import NEAR_M
from habsuit.inputs.maps.geography import Geography
from habsuit.inputs.maps.rasters import Selection
from habsuit.progress import Progress, silently
from habsuit.result_names import Layers, Tables, Totals
from habsuit.study.cache import Cache, code_digest
from habsuit.study.task import Mapped, RasterWanted, Rows, Task, lay_groundwork, map_tributary
from habsuit.study.workers import Workers
from habsuit.units import Geometry, hectares

_WORTH_PROCESSES_M = 120_000  # of shoreline; less is mapped sooner than they can start
_SMALL_M = 300_000  # of shoreline, which takes about 100 MB


@dataclass(frozen=True)
class OwnCriterion:
    name: str
    selection: Selection
    excludes: bool


@dataclass(frozen=True)
class RiverHabitat:
    layers: Layers
    tables: Tables
    failed: dict[str, Exception]


def check_reaches(geography: Geography, shares: Mapping[str, float]) -> None:
    for name in shares.keys() & geography.reaches.keys():
        raise InputError(
            f"{name!r} has both a surveyed reach and a surveyed share. Remove one.",
            code="reach_given_twice",
            about="abundance.reference",
        )


def make_tasks(
    geography: Geography,
    shares: Mapping[str, float],
    criteria: Criteria,
    own: Sequence[OwnCriterion],
    notes: Notes,
    *,
    sensitivity: bool = False,
    raster: RasterWanted | None = None,
) -> list[Task]:
    check_reaches(geography, shares)
    beds, tasks = shapely.STRtree(geography.beds), []
    reach_m = criteria.sav_edge_m * (2 if sensitivity else 1) + 1
    if len(geography.names) == 1:  # the beds that its sites will need, so they are dissolved once
        reach_m = max(reach_m, NEAR_M)
    for tributary in geography.river.tributaries:
        name, water = tributary.name, tributary.water
        near = geography.beds[np.sort(beds.query(water, "dwithin", distance=reach_m))]
        overlays = tuple(_overlay(one, name, water, notes) for one in own)
        surveyed = geography.reaches.get(name, shares.get(name))
        tasks.append(Task(tributary, near, surveyed, criteria, overlays, sensitivity, raster))
    for number, one in enumerate(own):
        shares_met = [t.overlays[number].area.area / t.tributary.water.area for t in tasks]
        if max(shares_met) == 0 or min(shares_met) > 0.999:
            notes.warn(
                f"The criterion {one.name!r} is met {'every' if max(shares_met) else 'no'}where. "
                "Check its units, its sign (depths may be stored as negative) and its CRS.",
                code="criterion_met_everywhere_or_nowhere",
                about="habitat.custom",
            )
    return tasks


def _overlay(own: OwnCriterion, tributary: str, water: Geometry, notes: Notes) -> Overlay:
    met, unknown = own.selection.within(water)
    if hectares(unknown) >= 0.005:
        say = notes.warn if unknown.area > 0.05 * water.area else notes.info
        say(
            f"{hectares(unknown):,.2f} ha has no value for {own.name!r}, so does not meet it.",
            tributary,
            code="criterion_without_value",
            about="habitat.custom",
        )
    return Overlay(own.name, met, own.excludes)


def map_river(
    tasks: Sequence[Task],
    geography: Geography,
    workers: Workers,
    notes: Notes,
    *,
    progress: Progress = silently,
    cache: Cache | None = None,
    keep_raster: Callable[[str, bytes], object] | None = None,
) -> RiverHabitat:
    """Map each tributary that the cache lacks. One that fails does not stop the others."""
    rows: dict[str, Rows] = {}

    def keep(task: Task, mapped: Mapped) -> None:
        rows[task.tributary.name] = mapped.rows
        if keep_raster and mapped.geotiff:
            keep_raster(task.tributary.name, mapped.geotiff)

    todo = [task for task in tasks if not (cache and cache.load(task))]
    todo.sort(key=lambda task: -task.tributary.water.length)  # so that workers finish together
    done = len(tasks) - len(todo)
    progress("Mapping tributaries", done, len(tasks))
    ready, failed = _trace_parts(todo, workers, progress, cache)
    done += len(failed)
    for task, outcome in _map_each(ready, workers):
        task = replace(task, traced=())
        if isinstance(outcome, Exception):
            failed[task.tributary.name] = outcome
        elif cache:
            cache.store(task, outcome)  # and not in memory, until the workers have freed theirs
        else:
            keep(task, outcome)
        done += 1
        progress(f"Mapped {task.tributary.name}", done, len(tasks))
    ready.clear()
    for task in tasks:
        if cache and task.tributary.name not in failed:
            keep(task, cache.load(task) or map_tributary(task))
    failed = {name: failed[name] for name in geography.names if name in failed}
    return _gather(
        [rows[name] for name in geography.names if name in rows], failed, geography, notes
    )


def _map_each(tasks: Sequence[Task], workers: Workers) -> Iterator[tuple[Task, Mapped | Exception]]:
    shores_m = [task.tributary.water.length * (1 + task.sensitivity) for task in tasks]
    is_quick = sum(shores_m) < _WORTH_PROCESSES_M
    is_lone_bay = len(tasks) == 1 and not (is_quick or tasks[0].traced or workers.scheduler)
    if is_lone_bay and tasks[0].sensitivity:
        with workers.aside(lay_groundwork, tasks[0]) as groundwork:
            yield from Workers(1).each(partial(map_tributary, groundwork=groundwork), tasks)
    else:
        are_small = max(shores_m, default=0) < _SMALL_M
        yield from workers.each(
            map_tributary, tasks, is_quick=is_quick, are_small=are_small, fingerprint=code_digest
        )


def _trace_parts(
    tasks: Sequence[Task], workers: Workers, progress: Progress, cache: Cache | None
) -> tuple[list[Task], dict[str, Exception]]:
    """The tasks with the parts of their large waters traced, and those of which a part failed."""
    parts, failed = {}, {}
    for task, found in Workers(1).each(Task.parts, tasks):
        if isinstance(found, Exception):
            failed[task.tributary.name] = found
        else:
            parts[task.tributary.name] = found
    every = [part for own in parts.values() for part in own]
    traced = {id(part): kept for part in every if cache and (kept := cache.load_part(part))}
    todo = [part for part in every if id(part) not in traced]
    todo.sort(key=lambda one: -one.part.surroundings.water.length)
    outcomes = workers.each(trace_part, todo, fingerprint=code_digest)
    for done, (part, outcome) in enumerate(outcomes, len(traced) + 1):
        name = part.part.surroundings.name
        if isinstance(outcome, Exception):
            failed[name] = outcome
        else:
            traced[id(part)] = outcome
            if cache:
                cache.store_part(part, outcome)
        progress(f"Tracing {name} in parts", done, len(every))
    ready = [
        replace(task, traced=tuple((part, traced[id(part)]) for part in parts[task.tributary.name]))
        for task in tasks
        if task.tributary.name not in failed
    ]
    return ready, failed


def why_failed(error: Exception) -> str:
    """The cause in a reader's words. A library's own text would mean nothing to them."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError | BrokenProcessPool) or type(error).__name__ == "KilledWorker":
        return "its process was stopped, perhaps for lack of memory. Try --jobs 1."
    return (
        "habsuit failed on its outline. That is a fault in habsuit, so please report it with the "
        "map. Meanwhile, moving the mouth line by a metre may get round it."
    )


def _gather(
    mapped: Sequence[Rows],
    failed: dict[str, Exception],
    geography: Geography,
    notes: Notes,
) -> RiverHabitat:
    """Layers and tables in the mouths' order. Those with nothing in them are left out."""
    rows: Rows = {}
    for one in mapped:
        for name, found in one.items():
            rows.setdefault(name, []).extend(found)
    notes.add(Note(**row) for row in rows.pop("notes", ()))
    if not geography.river.other_water.is_empty:
        rows["other_water"] = [{"geometry": geography.river.other_water}]
    for row in rows.get("tributaries", ()):
        if row["detached_ha"]:
            say = notes.warn if row["detached_ha"] > 0.01 * row["water_ha"] else notes.info
            say(
                f"{row['detached_ha']:,.2f} ha of water is not connected to the mouth on the map. "
                "It was counted in the tributary's water, nearshore and SAV edge, but cannot meet "
                "the upstream criterion. If bridges or culverts cut it off, set close_gaps_m. To "
                "leave it out of a river that mouths cut, lower detached_within_m.",
                row["tributary"],
                code="detached_water",
                about="channel.close_gaps_m",
            )
    frames: dict[str, pd.DataFrame] = {name: pd.DataFrame(found) for name, found in rows.items()}
    layers = {
        n: gpd.GeoDataFrame(f, crs=geography.crs) for n, f in frames.items() if "geometry" in f
    }
    tables = {
        n: attributes(layer) for n, layer in layers.items() if n in ("tributaries", "reaches")
    }
    tables |= {name: frame for name, frame in frames.items() if name not in layers}
    return RiverHabitat(cast(Layers, layers), cast(Tables, tables), failed)


def attributes(layer: gpd.GeoDataFrame) -> pd.DataFrame:
    return pd.DataFrame(layer.drop(columns="geometry"))


def hectare_totals(table: pd.DataFrame) -> Totals:
    """The sum of each column of hectares, those of users' own criteria included."""
    return table.filter(regex="(?<!_per)_ha$").sum().to_dict()
