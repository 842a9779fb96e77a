"""The abundance step: from counts, estimates or a given density to fish in each tributary."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import pandas as pd

from habsuit.abundance.assessment import assess, sensitivity
from habsuit.abundance.catch_rate import catch_rates
from habsuit.abundance.census import CensusMethod, census_estimate
from habsuit.abundance.depletion import removal_estimate
from habsuit.abundance.estimate import Estimate
from habsuit.abundance.open_population.from_log import LogEstimates, estimate_from_log
from habsuit.abundance.references import (
    Group,
    form_groups,
    gather_bases,
    group_members,
    place_stream,
)
from habsuit.abundance.streams import StreamEstimates, estimate_streams
from habsuit.errors import InputError, Notes, Problems, blame
from habsuit.inputs.fish import counts
from habsuit.inputs.fish.periods import read_periods
from habsuit.inputs.source import Source, label
from habsuit.names import find_name, suggest
from habsuit.result_names import Tables
from habsuit.study.context import Plan, Run, Work
from habsuit.study.mapping import check_reaches
from habsuit.study.schema.study import Inputs


@dataclass
class _Data:
    streams: StreamEstimates | None = None
    from_log: LogEstimates | None = None
    estimates: list[Estimate] = field(default_factory=list)
    catch_rates: dict[str, pd.DataFrame] = field(default_factory=dict)


def prepare(plan: Plan) -> Work:
    data = _read(plan)
    _check_names(plan, data)
    study, settings, names = plan.study, plan.study.abundance, plan.geography.names

    def work(run: Run) -> None:
        run.progress("Estimating abundance", 0, 1)
        tables = run.results.tables
        tables |= _tables(data)
        run.results.totals |= data.from_log.growth if data.from_log else {}
        estimates = [*data.estimates, *run.estimates]
        bases = gather_bases(data.streams, estimates, names, settings, plan.notes)
        if bases:
            groups = _without(form_groups(bases, names, settings), run.results.totals["failed"])
            found = assess(tables, groups, data.catch_rates, settings, study.seed, plan.notes)
            tables |= found.tables
            run.results.totals |= found.totals
        elif "sensitivity_by_tributary" in tables:
            trials = tables["sensitivity_by_tributary"]
            tables["sensitivity"] = sensitivity(trials, pd.DataFrame(), [], settings, study.seed)

    return work


def _tables(data: _Data) -> Tables:
    tables: Tables = {}
    if data.streams and len(data.streams.periods):
        tables |= {"periods": data.streams.periods, "streams": data.streams.streams.reset_index()}
        if data.streams.years is not None:
            tables["years"] = data.streams.years
    if data.from_log and len(data.from_log.years):
        tables["stream_estimates"] = data.from_log.streams
        tables["stream_years"] = data.from_log.years
        tables["stream_surveys"] = data.from_log.surveys
    return tables


def _read(plan: Plan) -> _Data:
    study, notes, problems = plan.study, plan.notes, Problems()
    files, settings, species, data = study.inputs, study.abundance, study.species, _Data()
    periods = log = effort = harvest = None
    count_from_log = not files.periods and settings.density_per_ha is None
    with problems.gather("abundance"):
        settings.check_density()
    with problems.gather("inputs.periods"):
        if files.periods:
            periods = read_periods(files.periods, notes, species=species)
            periods["stream"] = counts.as_mapped(periods["stream"], plan.geography.names)
    with problems.gather("inputs.effort"):
        if files.effort:
            effort = counts.read_effort(files.effort, notes, plan.geography, species=species)
    with problems.gather("inputs.harvest"):
        harvest = counts.read_harvest(files.harvest, notes)
    if files.captures and (count_from_log or files.effort):
        with problems.gather("inputs.captures"):
            log = counts.read_log(
                files.captures,
                species,
                study.adult_length_mm,
                notes,
                plan.geography,
                study.channel.point_snap_m,
                harvest=harvest if count_from_log else None,
            )
    with problems.gather("inputs.census"):
        if files.census:
            data.estimates += census_estimates(files.census, settings.census_method, notes, species)
    with problems.gather("inputs.removals"):
        if files.removals:
            data.estimates += removal_estimates(files.removals, notes, species)
    problems.raise_any()

    if log and count_from_log and log.adults["tag"].notna().any():
        data.from_log = estimate_from_log(log, settings, notes, effort)
        data.streams = data.from_log.found
    else:
        _note_unused(files, count_from_log, notes)
    if periods is not None and len(periods):
        data.streams = estimate_streams(periods, settings, notes)
    if effort is not None:
        data.catch_rates = catch_rates(effort, log, notes)
    return data


def _note_unused(files: Inputs, count_from_log: bool, notes: Notes) -> None:
    if files.captures and count_from_log:
        notes.warn(
            f"{files.captures.path.name}: no dated tags of adults were found, so it gives no "
            'number of fish. If it has some, name their column: columns = { tag = "its heading" }.',
            code="no_tags",
            about="inputs.captures",
        )
    elif files.harvest:
        notes.info(
            "The harvest table was not used, as counts were not taken from the captures.",
            code="harvest_unused",
            about="inputs.harvest",
        )


def census_estimates(
    source: Source, method: CensusMethod, notes: Notes, species: str = ""
) -> list[Estimate]:
    streams = counts.read_census(source, notes, species=species)
    with blame(label(source, "census")):
        return [census_estimate(surveys, method, stream) for stream, surveys in streams]


def removal_estimates(source: Source, notes: Notes, species: str = "") -> list[Estimate]:
    estimates = []
    for stream, catches in counts.read_removals(source, notes, species=species):
        with blame(f"{label(source, 'removals')}, {stream}"):
            estimates.append(removal_estimate(catches, notes, stream))
    return estimates


def _check_names(plan: Plan, data: _Data) -> None:
    """Match streams and groups to the map before anything is computed."""
    settings, names, problems = plan.study.abundance, plan.geography.names, Problems()
    streams = list(data.streams.pooled) if data.streams else []
    streams += [estimate.stream for estimate in data.estimates if estimate.stream]
    for stream in streams:
        with problems.gather():
            place_stream(stream, names, settings)
    for name, reference in settings.reference.items():
        tributary = find_name(name, names)
        if tributary and reference.surveyed_share:
            plan.surveyed_shares[tributary] = reference.surveyed_share
        elif not tributary and not find_name(name, streams):
            hint = suggest(name, [*names, *streams])
            problems.add(
                f"abundance.reference: {name!r} is no tributary and has no counts. {hint}",
                code="unknown_stream",
                about="abundance.reference",
            )
    for stream in data.catch_rates.keys() - {*names, *streams}:
        plan.notes.warn(
            f"Effort in {stream!r} was not used. {suggest(stream, names)}",
            code="effort_unused",
            about="inputs.effort",
        )
    with problems.gather():
        group_members(names, settings)
    with problems.gather():
        check_reaches(plan.geography, plan.surveyed_shares)
    problems.raise_any()
    gather_bases(data.streams, data.estimates, names, settings, Notes())


def _without(groups: list[Group], failed: dict[str, str]) -> list[Group]:
    """The groups, less the tributaries that could not be mapped."""
    kept = []
    for group in groups:
        bases = [
            replace(basis, tributary=None) if basis.tributary in failed else basis
            for basis in group.bases
            if basis.area_ha or basis.tributary not in failed
        ]
        if members := [name for name in group.tributaries if name not in failed]:
            if not bases:
                raise InputError(
                    "no reference creek is left to give a density.", code="no_reference_left"
                )
            kept.append(Group(group.name, members, bases))
    return kept
