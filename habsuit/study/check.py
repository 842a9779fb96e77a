"""Checking a study: every problem that can be found, even when others stand in the way."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from pyproj import CRS

from habsuit.channel.points import place_points
from habsuit.channel.river import River
from habsuit.errors import InputError, Notes, Problem, Problems, blame
from habsuit.inputs.fish import counts
from habsuit.inputs.fish.periods import read_periods
from habsuit.inputs.maps.geography import Draft, Geography, draft_geography
from habsuit.inputs.maps.layers import open_layer, reproject
from habsuit.inputs.maps.points import open_points
from habsuit.inputs.source import Source, label
from habsuit.planar import as_area
from habsuit.study.context import Plan
from habsuit.study.file import load_study, salvage_study
from habsuit.study.run import STEPS, require_files
from habsuit.study.schema.study import Study
from habsuit.study.steps import abundance

# These say that something is missing from a map or a file, which only a step can call a problem.
_FOR_STEPS_TO_JUDGE = ("stream_not_on_map", "no_coordinates", "coordinates_without_crs")


@dataclass
class Checked:
    problems: list[Problem] = field(default_factory=list)
    notes: Notes = field(default_factory=Notes)
    study: Study | None = None
    draft: Draft = field(default_factory=Draft)


def check_study(path: Path) -> Checked:
    """Find what ``run`` would refuse. If it would refuse anything, look further than it does."""
    problems, notes, study = Problems(), Notes(), None
    with problems.gather():
        study = load_study(path, notes)
    is_whole = study is not None
    if (study := study or salvage_study(path)) is None:
        return Checked(problems.found, notes)
    with problems.gather():
        require_files(study)
    files = study.inputs
    draft = draft_geography(
        files.water, files.mouths, files.sav, files.reaches, study.channel, notes, files.guides()
    )
    with problems.gather():
        draft.problems.raise_any()
    if is_whole and (geography := draft.geography()):
        plan = Plan(study, geography, notes)
        for name, step in STEPS.items():
            with problems.gather(name):
                step(plan)
    if problems.found:
        _look_further(study, draft, is_whole, problems, notes)
    return Checked(problems.found, notes, study, draft)


def _look_further(
    study: Study, draft: Draft, is_whole: bool, problems: Problems, notes: Notes
) -> None:
    """Read alone each file that a problem elsewhere may have kept from being read."""
    found = Problems()
    for role, read in _readers(study, draft, notes):
        source, place = getattr(study.inputs, role), f"inputs.{role}"
        if source and not any(problem.about == place for problem in problems.found):
            with found.gather(place):
                read(source)
    if is_whole and draft.river is None:
        nowhere = Geography(
            CRS(3857), CRS(3857), River((), as_area(draft.beds[:0])), draft.beds, {}
        )
        for name in ("markrecap", "capture"):
            with found.gather(name):
                STEPS[name](Plan(study, nowhere, notes))
    problems.extend(one for one in found.found if one.code not in _FOR_STEPS_TO_JUDGE)


def _readers(
    study: Study, draft: Draft, notes: Notes
) -> list[tuple[str, Callable[[Source], object]]]:
    def points(role: str, source: Source) -> None:
        layer = open_points(source, role, notes, map_crs=draft.map_crs, crs=draft.crs)
        if draft.river and draft.crs and source is not study.inputs.soundings:
            name, snap_m = label(source, role), study.channel.point_snap_m
            with blame(name):
                located = reproject(layer.geometry, draft.crs)
            place_points(located, draft.river, snap_m, notes, label=name)

    def log(source: Source) -> None:
        counts.read_log(source, study.species, study.adult_length_mm, notes)

    method = study.abundance.census_method
    return [
        ("periods", lambda source: read_periods(source, notes, study.species)),
        ("captures", log),
        ("harvest", lambda source: counts.read_harvest(source, notes)),
        ("effort", lambda source: counts.read_effort(source, notes, species=study.species)),
        (
            "census",
            lambda source: abundance.census_estimates(source, method, notes, study.species),
        ),
        ("removals", lambda source: abundance.removal_estimates(source, notes, study.species)),
        *((role, partial(points, role)) for role in ("captures", "sites", "soundings")),
        ("tracks", lambda source: open_layer(source, "tracks", notes, shapes=["line"])),
        ("shoreline", lambda s: open_layer(s, "shoreline", notes, shapes=["line", "polygon"])),
    ]


def sound_river(checked: Checked) -> tuple[River | None, list[str]]:
    """The river as cut by the mouths that have no problem, and the names of the others."""
    draft = checked.draft
    if draft.river or checked.study is None:
        return draft.river, []
    faulty = [
        name for name in draft.mouths if any(name in p.tributaries for p in draft.problems.found)
    ]
    if sound := {name: line for name, line in draft.mouths.items() if name not in faulty}:
        with suppress(InputError):
            return draft.cut(sound, checked.study.channel, Notes()), faulty
    return None, faulty
