"""Fish per tributary."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias, cast

import geopandas as gpd
import pandas as pd

from habsuit.abundance.assessment import assess
from habsuit.abundance.catch_rate import Fishing, catch_rates
from habsuit.abundance.estimate import Estimate
from habsuit.abundance.references import form_groups, gather_bases
from habsuit.abundance.settings import AbundanceSettings
from habsuit.abundance.streams import StreamEstimates
from habsuit.api.abundance import ChapmanResult
from habsuit.api.base import Result, announce, call_notes
from habsuit.api.estimate import EstimateResult
from habsuit.api.habitat import HabitatResult
from habsuit.api.plots import plot_population
from habsuit.errors import InputError, Notes
from habsuit.inputs.fish.counts import as_mapped, read_effort
from habsuit.inputs.source import Input
from habsuit.names import find_name, suggest
from habsuit.outputs.render.blocks import Table
from habsuit.outputs.results import Results
from habsuit.outputs.sections.summary import fish_lines, tributary_table
from habsuit.result_names import Tables, Totals
from habsuit.study.mapping import attributes, hectare_totals

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Counted: TypeAlias = EstimateResult | ChapmanResult | Estimate


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class PopulationResult(Result):
    """Fish in every tributary."""

    tributaries: gpd.GeoDataFrame
    """The habitat table with ``population``, and ``pooled`` with its limits if there are any."""
    references: pd.DataFrame
    """Each source of density, with its hectares."""
    totals: dict[str, Any]
    """``population`` is the paper's method; ``pooled``, ``pooled_low`` and ``pooled_high``, the
    estimate with its 95% interval."""
    notes: tuple[str, ...]
    next_surveys: pd.DataFrame | None = None
    """Tributaries by how much a survey would narrow the total, if that has an upper limit."""

    def plot(self) -> Figure:
        """A chart of fish by tributary, with their intervals."""
        return plot_population(self.tributaries)

    def to_frame(self) -> pd.DataFrame:
        wanted = ["tributary", "suitable_ha", "population", "pooled", "pooled_low", "pooled_high"]
        return pd.DataFrame(self.tributaries.filter(wanted))

    def _headline(self) -> str:
        return " ".join(fish_lines(cast(Totals, self.totals), self.references))

    def _table(self) -> Table:
        table, found = self.to_frame(), Results()
        found.totals |= hectare_totals(table) | cast(Totals, self.totals)
        found.tables |= {"tributaries": table, "references": self.references}
        return tributary_table(found)


def population(
    habitat: HabitatResult,
    density: float | Counted | Sequence[Counted],
    *,
    effort: Input | None = None,
    reference_ha: Mapping[str, float] | None = None,
    groups: Mapping[str, Sequence[str]] | None = None,
    between_creek_cv: float = 0.5,
    within_creek_cv: float = 1.0,
    catchability_cv: float = 0.3,
    learn_cv: bool = True,
    round_density: bool = False,
    seed: int = 1,
) -> PopulationResult:
    """Carry a density, and its uncertainty, to every tributary and to the total.

    Parameters
    ----------
    habitat : HabitatResult
        From `suitable_habitat`. A counted creek with no surveyed reach or share there is taken to
        have been surveyed throughout, with a warning.
    density : float, EstimateResult, ChapmanResult, Estimate, or a sequence of the last three
        A bare number is fish per suitable hectare, and gives no interval. One from the literature
        is ``Estimate(3, low=2, high=5, area_ha=1)``.
    effort : path or DataFrame, optional
        The ``stream``, ``date``, ``hours`` and ``catch`` of every survey, empty ones included.
        Catch per hour then informs the creeks that have no estimate.
    reference_ha : mapping, optional
        The suitable hectares surveyed in streams that are not on the map.
    groups : mapping, optional
        Sets of tributaries, by name, that each take their density from their own references.
    between_creek_cv, within_creek_cv, catchability_cv : float, default 0.5, 1 and 0.3
        How much you expect creeks to differ in density, single hectares of a creek to differ in
        density, and creeks to differ in catchability. Each is an SD over a mean.
    learn_cv : bool, default True
        Let the data revise ``between_creek_cv``.
    round_density : bool, default False
        Round the density of the paper's method to whole fish per hectare.
    seed : int, default 1
        For the draws behind the intervals.

    Returns
    -------
    PopulationResult
        Fish in ``tributaries`` and ``totals``. Quote ``pooled``, with its 95% limits.

    References
    ----------
    Love JW, Newhard JJ, Greenfield B. 2015. Journal of Fish and Wildlife Management 6:145–157.

    Examples
    --------
    >>> from shapely import LineString, box
    >>> from habsuit import suitable_habitat
    >>> creek = gpd.GeoDataFrame(geometry=[box(500_000, 0, 502_000, 200)], crs=32618)
    >>> mouth = gpd.GeoDataFrame(geometry=[LineString([(500_000, 0), (500_000, 200)])], crs=32618)
    >>> round(population(suitable_habitat(creek, mouth), 10).totals["population"])
    162
    """
    counts, estimates = _sources(density)
    streams = [*(counts.pooled if counts else ()), *(one.stream or "" for one in estimates)]
    for name in reference_ha or {}:
        if not find_name(name, streams):
            raise InputError(
                f"reference_ha: {name!r} has no estimate. {suggest(name, streams)}",
                code="unknown_stream",
            )
    settings = AbundanceSettings.of(
        {
            "density_per_ha": density if isinstance(density, Real) else None,
            "reference": {name: {"suitable_ha": ha} for name, ha in (reference_ha or {}).items()},
            "groups": groups or {},
            "between_creek_cv": between_creek_cv,
            "within_creek_cv": within_creek_cv,
            "catchability_cv": catchability_cv,
            "learn_cv": learn_cv,
            "round_density": round_density,
        }
    )
    notes, names = call_notes(), list(habitat.tributaries["tributary"])
    bases = gather_bases(counts, estimates, names, settings, notes)
    fishing = _fishing(effort, [*names, *(basis.name for basis in bases)], notes)
    tables: Tables = {"tributaries": habitat.to_frame(), "reaches": attributes(habitat.reaches)}
    found = assess(tables, form_groups(bases, names, settings), fishing, settings, seed, notes)
    return PopulationResult(
        tributaries=habitat.tributaries[["tributary", "geometry"]].merge(
            found.tables["tributaries"]
        ),
        references=found.tables["references"],
        totals={key: value for key, value in found.totals.items() if key != "removal"},
        next_surveys=found.tables.get("next_surveys"),
        notes=announce(notes),
    )


def _sources(density: object) -> tuple[StreamEstimates | None, list[Estimate]]:
    """The streams of a log or a table of periods, and the other estimates."""
    given = [] if isinstance(density, Real) else density
    given = given if isinstance(given, Sequence) else [given]
    counts = [one._found for one in given if isinstance(one, ChapmanResult | EstimateResult)]
    estimates = [one for one in given if isinstance(one, Estimate)]
    if len(counts) > 1 or len(counts) + len(estimates) != len(given):
        raise InputError(
            "density should be a number, or estimates with at most one result of estimate or "
            "chapman. Of any further result, pass the estimates in its pooled.",
            code="bad_argument",
        )
    return counts[0] if counts else None, estimates


def _fishing(effort: Input | None, names: list[str], notes: Notes) -> Fishing:
    if effort is None:
        return {}
    surveys = read_effort(effort, notes)
    surveys["stream"] = as_mapped(surveys["stream"], names)
    for stream in sorted(set(surveys["stream"]) - set(names)):
        notes.warn(
            f"Effort in {stream!r} was not used. {suggest(stream, names)}", code="effort_unused"
        )
    return catch_rates(surveys, None, notes)
