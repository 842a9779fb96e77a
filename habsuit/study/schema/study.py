"""What a study file may say. Validation, the `init` template and the docs all come from here."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

from pydantic import BeforeValidator, Field, model_validator

from habsuit.abundance.settings import AbundanceSettings
from habsuit.channel.settings import ChannelSettings
from habsuit.control.settings import ControlSettings, PrioritySettings
from habsuit.inputs.maps.water import Guides
from habsuit.inputs.source import Source, Sources, SourcesOrAuto
from habsuit.occurrence.settings import OccurrenceSettings
from habsuit.settings import Settings
from habsuit.study.schema.capture import CaptureSettings
from habsuit.study.schema.habitat import HabitatSettings
from habsuit.study.schema.markrecap import MarkrecapSettings

FORMAT_VERSION = 1


class Inputs(Settings):
    """Your files, relative to this one. Steps run if their files are given. Each is a path, or
    has options, as in { path = "catches.xlsx", layer = "2024", columns = { tag = "Floy no." } }.
    The others are crs, ignore, words, where, where_not, subset, join, units, date_order, decimal
    and encoding.
    """

    water: Sources = Field(examples=["river.gpkg"])
    """Polygons: a river, lakes, an NHD download, or tributaries already cut and named as their
    mouths are. This, mouths, sav and reaches may each be a list of files."""
    mouths: SourcesOrAuto | None = Field(default=None, examples=["mouths.gpkg"])
    """Lines: one across each tributary's mouth, with its name. Points will do. "auto" finds them,
    and ["auto", "mouths.gpkg"] finds those not drawn. With none, each water body is mapped whole.
    """
    names: Sources | None = Field(default=None, examples=["streams.gpkg"])
    """Named lines or points, which name the tributaries that "auto" finds."""
    within: Sources | None = Field(default=None, examples=["study-area.gpkg"])
    """Polygons: use only the water inside them. Or points: use only the waters that they lie in."""
    creek_lines: Sources | None = Field(default=None, examples=["streams.gpkg"])
    """Lines: creeks too narrow for polygons, optionally with width_m. NHD's own are found."""
    sav: Sources | None = Field(default=None, examples=["sav.gpkg"])
    """Polygons: beds of submerged aquatic vegetation."""
    reaches: Sources | None = Field(default=None, examples=["reaches.gpkg"])
    """Polygons: the surveyed part of each reference creek that was not surveyed whole."""
    periods: Source | None = Field(default=None, examples=["periods.csv"])
    """Table of mark-recapture periods: stream, marked, caught, recaptured; optionally harvested.
    Without it, they are counted from tagged captures."""

    captures: Source | None = Field(default=None, examples=["captures.csv"])
    """Table or points, one row a fish: date, position, and where known tag, length and stream."""
    harvest: Source | None = Field(default=None, examples=["harvest.csv"])
    """Table of tags reported by anglers: date, tag."""
    effort: Source | None = Field(default=None, examples=["effort.csv"])
    """Table, one row a survey: stream, date, hours of electrofishing."""
    census: Source | None = Field(default=None, examples=["census.csv"])
    """Table for a Schnabel estimate, one row a survey in order: stream, caught, recaptured."""
    removals: Source | None = Field(default=None, examples=["removals.csv"])
    """Table for a Carle-Strub estimate: stream, pass, catch."""
    sites: Source | None = Field(default=None, examples=["catches.csv"])
    """Table or points, one row a sample, from surveys that record their own zeros."""
    tracks: Source | None = Field(default=None, examples=["tracks.gpkg"])
    """Lines: the boat's survey tracks, along which absences are drawn."""
    shoreline: Source | None = Field(default=None, examples=["shoreline.gpkg"])
    """Lines or polygons with a type: forest or wetland."""
    soundings: Source | None = Field(default=None, examples=["soundings.csv"])
    """Table or points with a depth_m."""

    def guides(self) -> Guides:
        return Guides(self.within, self.names, self.creek_lines)


def _date_as_text(value: object) -> object:
    """TOML reads 2025-05-31 as a date, and 2025 as a number."""
    return str(value) if isinstance(value, dt.date) or type(value) is int else value


class Output(Settings):
    """What is written."""

    cell_size_m: float = Field(default=2.0, ge=0.1, le=1000)
    """Cell size of the habitat rasters. Hectares come from polygons and do not depend on it."""
    report: bool = True
    """Write the reports."""
    author: str = Field(default="", examples=["Inland Fisheries Division"])
    """Who made the study, for the head of the reports. With none, no one is named."""
    date: Annotated[str, BeforeValidator(_date_as_text)] = Field(default="", examples=["May 2025"])
    """The date at the head of the reports, in any words. By default, the day of the run."""
    backdrop: Source | None = Field(default=None, examples=["basemap.tif"])
    """An image to show behind the maps: a GeoTIFF, or a PNG or JPEG with its world file and a crs.
    It may be in any CRS, and should reach well beyond the water. The part that the maps show is
    kept with the results, at up to 4,000 pixels a side."""
    backdrop_credit: str = Field(default="", examples=["© OpenStreetMap contributors"])
    """Whose image the backdrop is. This is printed on every map that shows it."""


class Study(Settings):
    """A habsuit study. Run it with: habsuit run study.toml --out results"""

    format_version: int = Field(examples=[FORMAT_VERSION])
    """The version of this file's format. Leave it as it is."""
    title: str = "Suitable habitat and population"
    """The heading of the reports."""
    species: str = Field(default="", examples=["northern snakehead"])
    """The species, for the reports. In a table of several, it chooses the rows or the column."""
    adult_length_mm: float = Field(default=300.0, ge=0)
    """Fish shorter than this are left out of every analysis of captures."""
    simulated: bool = False
    """Label every output as simulated."""
    seed: int = Field(default=1, ge=0)
    """The same seed gives the same random draws."""

    inputs: Inputs
    channel: ChannelSettings = ChannelSettings()
    habitat: HabitatSettings = HabitatSettings()
    occurrence: OccurrenceSettings = OccurrenceSettings()
    abundance: AbundanceSettings = AbundanceSettings()
    markrecap: MarkrecapSettings = MarkrecapSettings()
    capture: CaptureSettings = CaptureSettings()
    priority: PrioritySettings = PrioritySettings()
    control: ControlSettings = ControlSettings()
    output: Output = Output()

    @model_validator(mode="after")
    def _one_source_of_density(self) -> Study:
        if self.inputs.periods and self.abundance.density_per_ha is not None:
            raise ValueError(
                "inputs.periods and abundance.density_per_ha each give a density. Remove one."
            )
        return self

    def sources(self) -> dict[str, Source]:
        """Every file the study reads, by its place in the study file."""
        return {place.removeprefix("inputs."): source for place, source in _sources(self, "")}

    def files(self) -> list[Path]:
        return [file for source in self.sources().values() for file in source.files()]


def _sources(value: object, place: str) -> Iterator[tuple[str, Source]]:
    if isinstance(value, Source):
        yield place, value
    elif isinstance(value, Settings | dict | list | tuple):
        items = enumerate(value, 1) if isinstance(value, list | tuple) else dict(value).items()
        for key, item in items:
            # Of several files for one input, the first has the input's own name.
            is_first = isinstance(item, Source) and key == 1
            yield from _sources(item, place if is_first else f"{place}.{key}".lstrip("."))
