"""Habitat use: the whole analysis of where a survey found its fish."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import geopandas as gpd
import pandas as pd
from rasterio.transform import xy

from habsuit.api.base import Result, announce, call_notes
from habsuit.api.habitat import raise_if_failed
from habsuit.api.occurrence import ProbitResult, probit_result
from habsuit.channel.settings import ChannelSettings
from habsuit.errors import InputError
from habsuit.habitat.criteria import Criteria
from habsuit.inputs.fish.field_survey import SurveyFiles, read_field_survey
from habsuit.inputs.fish.selection import Selection
from habsuit.inputs.maps.geography import read_geography
from habsuit.inputs.maps.layers import read_layer
from habsuit.inputs.source import Input, Layers
from habsuit.inputs.tables.choices import with_choices
from habsuit.names import suggest
from habsuit.occurrence.criteria_scores import lie_in
from habsuit.occurrence.findings import Findings
from habsuit.occurrence.habitat_use import find_occurrence
from habsuit.occurrence.settings import OccurrenceSettings
from habsuit.occurrence.use_availability import ANY
from habsuit.outputs.render.blocks import Table
from habsuit.outputs.results import Results
from habsuit.outputs.sections.validation_tables import criteria_table
from habsuit.progress import silently
from habsuit.study.mapping import make_tasks, map_river
from habsuit.study.workers import Workers

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class HabitatUseResult(Result):
    """Where the fish were, and how well criteria and models describe it."""

    sites: gpd.GeoDataFrame
    """Presences and absences, with their attributes."""
    tables: Mapping[str, pd.DataFrame]
    """The tables that a study would write, such as ``site_summary`` and ``validation``."""
    layers: Mapping[str, gpd.GeoDataFrame]
    """``tracks``, ``hot_spots`` and ``hot_spot_clusters``, as far as there are any."""
    probit: ProbitResult | None
    """None where there are no absences."""
    residual_moran: Mapping[str, float] | None
    """Moran's ``i`` of the all-data model's residuals, with its ``z`` and ``p``."""
    proposed: Criteria | None
    """The thresholds that the data suggest. If there are none, the notes say why."""
    notes: tuple[str, ...]
    _found: Findings = field(repr=False)
    _results: Results = field(repr=False)

    def score(self, criteria: Criteria | Input) -> pd.DataFrame:
        """Score other criteria against the captures.

        Parameters
        ----------
        criteria : Criteria, path or GeoDataFrame
            Thresholds, or polygons of habitat.

        Returns
        -------
        pandas.DataFrame
            The share of captures and the share of surveyed area that meet them. Good criteria take
            in many captures on little area.
        """
        if (use := self._found.use) is None:
            raise InputError(
                "No capture lies in the surveyed area, so criteria cannot be scored.",
                code="nothing_to_score",
            )
        if isinstance(criteria, Criteria):
            thresholds = criteria.nearshore_below, criteria.upstream_from, criteria.sav_edge_m
            return use.scores(use.meets(*thresholds))
        notes = call_notes()
        areas = read_layer(criteria, "criteria", "polygon", notes, crs=self.sites.crs)
        announce(notes)
        scores = use.scores(pd.DataFrame({"area": lie_in(use.places, areas)}))
        return scores[scores["criterion"] == ANY].reset_index(drop=True)

    def probability(self) -> gpd.GeoDataFrame:
        """The probability raster's cell centres, with ``probability`` and ``outside``."""
        models = self._found.models
        if not self._found.cells or not models or not (curve := models.overall.curve):
            raise InputError(
                "There is no map: no model was fitted, or probability_raster is off.", code="no_fit"
            )
        parts = []
        for name, cells in self._found.cells.items():
            table = cells.predicted(curve)
            x, y = xy(cells.grid.transform, table.pop("row"), table.pop("column"))
            parts.append(table.assign(tributary=name, geometry=gpd.points_from_xy(x, y)))
        return gpd.GeoDataFrame(pd.concat(parts, ignore_index=True), crs=self.sites.crs)

    def plot(self, figure: str = "hot_spots") -> Figure:
        """Draw one of the report's figures.

        Parameters
        ----------
        figure : {"hot_spots", "sav_odds", "response_surface"}, default "hot_spots"
            Which figure.

        Returns
        -------
        matplotlib.figure.Figure
            Jupyter shows it, and its ``savefig`` saves it.
        """
        from habsuit.outputs.render.blocks import Picture, Section
        from habsuit.outputs.render.figures import finished
        from habsuit.outputs.sections.occurrence import sections

        parts = [part for part in sections(self._results) if isinstance(part, Section)]
        found = {b.name: b for part in parts for b in part.blocks if isinstance(b, Picture)}
        if figure not in found:
            raise InputError(
                f"These data give no figure {figure!r}. {suggest(figure, found)}",
                code="unknown_name",
            )
        return finished(found[figure].draw)

    def to_frame(self) -> pd.DataFrame:
        """The scores of the given and the proposed criteria, over all tributaries."""
        if "criteria_scores" not in self.tables:
            return pd.DataFrame()
        scores = self.tables["criteria_scores"]
        return scores[scores["tributary"].isna()].dropna(axis=1, how="all")

    def _table(self) -> Table:
        scores = self.tables.get("criteria_scores")
        return Table("", [], []) if scores is None else criteria_table(scores)

    def _headline(self) -> str:
        totals = self._found.totals
        advice = f"Proposed: {self.proposed!r}" if self.proposed else "No criteria are proposed."
        return f"{totals['captures']:,} captures at {totals['presences']:,} sites. {advice}"


def habitat_use(
    water: Layers,
    mouths: Layers | None = None,
    *,
    captures: Input | None = None,
    tracks: Input | None = None,
    sites: Input | None = None,
    sav: Layers | None = None,
    reaches: Layers | None = None,
    shoreline: Layers | None = None,
    soundings: Input | None = None,
    species: str = "",
    adult_length_mm: float = 300.0,
    criteria: Criteria | None = None,
    settings: OccurrenceSettings | None = None,
    channel: ChannelSettings | None = None,
    seed: int = 1,
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
) -> HabitatUseResult:
    """Describe capture sites, find hot spots, fit and test probit models, and propose criteria.

    Give either ``captures`` or ``sites``. ``columns`` and ``ignore`` are those of that table.

    Parameters
    ----------
    water : path, GeoDataFrame or a list of them
        Polygons of open water: a river, lakes, an NHD download, or creeks already cut.
    mouths : path, GeoDataFrame or a list of them, or "auto", optional
        A named line across each mouth. "auto" finds them. With none, each water body is taken
        whole.
    captures : path, GeoDataFrame or DataFrame, optional
        A row for each fish caught, with its position.
    tracks : path or GeoDataFrame, optional
        The boat's tracks, along which absences are drawn. Without them, ``captures`` give no
        models.
    sites : path, GeoDataFrame or DataFrame, optional
        A row for each sample, zeros included, with its position and a ``count`` or ``present``.
    sav : path, GeoDataFrame or a list of them, optional
        Polygons of submerged vegetation.
    reaches : path, GeoDataFrame or a list of them, optional
        Polygons of the part that was surveyed, in creeks not surveyed whole.
    shoreline : path or GeoDataFrame, optional
        Lines or polygons with a ``type``, such as forest or wetland.
    soundings : path, GeoDataFrame or DataFrame, optional
        Points with a ``depth_m``.
    species : str, optional
        The species to count, as the table has it. Needed if it holds several.
    adult_length_mm : float, default 300
        Shorter fish are left out.
    criteria : Criteria, optional
        The thresholds to score. By default, those of Love et al. (2015).
    settings : OccurrenceSettings, optional
        How sites, absences, seasons and models are made.
    channel : ChannelSettings, optional
        How the water is picked and cut.
    seed : int, default 1
        The same seed gives the same random draws.
    columns : mapping, optional
        Your own heading for a column, as in ``{"date": "Day fished"}``.
    ignore : sequence of str, optional
        Headings that are neither read nor asked about.

    Returns
    -------
    HabitatUseResult
        The ``sites``, the ``tables`` of a study, and any ``proposed`` criteria, which can be passed
        to `suitable_habitat`.

    References
    ----------
    Love JW, Newhard JJ, Greenfield B. 2015. Journal of Fish and Wildlife Management 6:145–157.

    Examples
    --------
    >>> from shapely import LineString, box
    >>> creek = gpd.GeoDataFrame(geometry=[box(500_000, 0, 502_000, 200)], crs=32618)
    >>> mouth = gpd.GeoDataFrame(geometry=[LineString([(500_000, 0), (500_000, 200)])], crs=32618)
    >>> places = gpd.points_from_xy([500_500, 501_000], [10, 100])
    >>> fish = gpd.GeoDataFrame({"length_mm": [450, 600]}, geometry=places, crs=32618)
    >>> habitat_use(creek, mouth, captures=fish).sites["mid_channel"].round(1).tolist()
    [0.1, 1.0]
    """
    catches = sites if captures is None else captures
    if catches is None or (captures is not None and sites is not None):
        raise InputError(
            "Give either captures or sites (samples with their zeros), and not both.",
            code="bad_argument",
        )
    notes, channel = call_notes(), channel or ChannelSettings()
    criteria, settings = criteria or Criteria(), settings or OccurrenceSettings()
    geography = read_geography(water, mouths, sav, reaches, channel, notes)
    catches = with_choices(catches, columns, ignore)
    files = SurveyFiles(catches, captures is None, tracks, shoreline, soundings, sav is not None)
    target = Selection(species, adult_length_mm)
    survey = read_field_survey(
        files, target, geography, settings, channel.point_snap_m, seed, notes
    )
    river = map_river(make_tasks(geography, {}, criteria, [], notes), geography, Workers(1), notes)
    raise_if_failed(river.failed)
    found = find_occurrence(
        survey, geography.river, geography.beds, river.layers, criteria, notes, silently
    )
    if found is None:
        raise InputError(
            *(str(note) for note in notes if note.level == "warning"), code="no_fish_in_tributaries"
        )
    thresholds = found.totals.get("proposal", {}).get("thresholds")
    said = announce(notes)
    return HabitatUseResult(
        sites=found.layers["sites"],
        tables={str(name): table for name, table in found.tables.items()},
        layers={name: layer for name, layer in found.layers.items() if name != "sites"},
        probit=probit_result(found.models, said) if found.models else None,
        residual_moran=found.totals.get("residual_moran"),
        proposed=Criteria(**thresholds) if thresholds else None,
        notes=said,
        _found=found,
        _results=Results(
            totals={"occurrence": found.totals},
            tables=found.tables,
            layers=river.layers | found.layers,
            settings={"occurrence": settings.model_dump(), "habitat": criteria.model_dump()},
        ),
    )
