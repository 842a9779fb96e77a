"""The creeks that have counts, and what a study says of how much of each was surveyed."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from habsuit.abundance.settings import Reference
from habsuit.errors import Notes, concerning
from habsuit.inputs.fish import counts
from habsuit.inputs.fish.periods import read_periods
from habsuit.inputs.maps.geography import Geography, read_geography
from habsuit.names import find_name
from habsuit.study.schema.study import Study


@dataclass(frozen=True)
class ReferenceCreek:
    stream: str  # as under abundance.reference, or else as in the counts
    tributary: str | None  # on the map
    has_counts: bool
    has_reach: bool  # a polygon in inputs.reaches
    surveyed_share: float | None
    suitable_ha: float | None


def reference_creeks(study: Study, notes: Notes) -> list[ReferenceCreek]:
    """The streams that have counts or recaptures, then any others under abundance.reference."""
    files, stated = study.inputs, study.abundance.reference
    geography = read_geography(
        files.water, files.mouths, None, files.reaches, study.channel, notes, files.guides()
    )
    streams = counts.as_mapped(_counted(study, geography, notes), geography.names)
    counted = [find_name(stream, stated) or stream for stream in streams]
    creeks = []
    for name in dict.fromkeys([*counted, *stated]):
        tributary, given = find_name(name, geography.names), stated.get(name, Reference())
        has_reach, amounts = (
            tributary in geography.reaches,
            (given.surveyed_share, given.suitable_ha),
        )
        creeks.append(ReferenceCreek(name, tributary, name in counted, has_reach, *amounts))
    return creeks


def _counted(study: Study, geography: Geography, notes: Notes) -> pd.Series:
    files, species = study.inputs, study.species
    streams = [] if study.markrecap.area_ha else [study.markrecap.stream]
    if files.periods:
        with concerning("inputs.periods"):
            streams += list(read_periods(files.periods, notes, species)["stream"])
    elif files.captures and study.abundance.density_per_ha is None:
        with concerning("inputs.captures"):
            least_mm, snap_m = study.adult_length_mm, study.channel.point_snap_m
            log = counts.read_log(files.captures, species, least_mm, notes, geography, snap_m)
        if log:
            tagged = log.adults.dropna(subset=["tag"])
            streams += list(tagged["stream"][tagged.duplicated(["stream", "tag"])])
    for role, read in (("census", counts.read_census), ("removals", counts.read_removals)):
        if source := getattr(files, role):
            with concerning(f"inputs.{role}"):
                streams += [stream for stream, _ in read(source, notes, species=species)]
    return pd.Series([stream for stream in streams if stream], dtype=object)
