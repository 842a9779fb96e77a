"""Fish per tributary."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING, Any, cast

import geopandas as gpd
import pandas as pd

from habsuit.abundance.assessment import assess
from habsuit.abundance.estimate import Estimate
from habsuit.abundance.references import form_groups, gather_bases
from habsuit.abundance.settings import AbundanceSettings
from habsuit.api.abundance import ChapmanResult
from habsuit.api.base import Result, announce, call_notes
from habsuit.api.habitat import HabitatResult
from habsuit.api.plots import plot_population
from habsuit.errors import InputError
from habsuit.names import find_name, suggest
from habsuit.outputs.render.blocks import Table
from habsuit.outputs.results import Results
from habsuit.outputs.sections.summary import fish_lines, tributary_table
from habsuit.result_names import Tables, Totals
from habsuit.study.mapping import attributes, hectare_totals

if TYPE_CHECKING:
    from matplotlib.figure import Figure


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
    density: float | ChapmanResult | Estimate | Sequence[ChapmanResult | Estimate],
    *,
    reference_ha: Mapping[str, float] | None = None,
    groups: Mapping[str, Sequence[str]] | None = None,
    between_creek_cv: float = 0.5,
    learn_cv: bool = True,
    round_density: bool = False,
    seed: int = 1,
) -> PopulationResult:
    """Carry a density, and its uncertainty, to every tributary and to the total.

    ``density`` is a bare number of fish per suitable hectare, the result of `chapman`, or any
    estimates. One from the literature is ``Estimate(3, low=2, high=5, area_ha=1)``.
    ``reference_ha`` gives the suitable hectares of surveyed streams that are not on the map. The
    other options are those of the study file's [abundance] section.
    """
    given = (
        [] if isinstance(density, Real) else density if isinstance(density, Sequence) else [density]
    )
    counted = [one._found for one in given if isinstance(one, ChapmanResult)]
    estimates = [one for one in given if isinstance(one, Estimate)]
    if not isinstance(density, Real) and (
        len(counted) > 1 or len(counted + estimates) != len(given)
    ):
        raise InputError(
            "density should be a number, or estimates with at most one chapman result.",
            code="bad_argument",
        )
    names = list(habitat.tributaries["tributary"])
    streams = [*(counted[0].pooled if counted else ()), *(one.stream or "" for one in estimates)]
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
            "learn_cv": learn_cv,
            "round_density": round_density,
        }
    )
    notes = call_notes()
    bases = gather_bases(counted[0] if counted else None, estimates, names, settings, notes)
    tables: Tables = {"tributaries": habitat.to_frame(), "reaches": attributes(habitat.reaches)}
    found = assess(tables, form_groups(bases, names, settings), {}, settings, seed, notes)
    return PopulationResult(
        tributaries=habitat.tributaries[["tributary", "geometry"]].merge(
            found.tables["tributaries"]
        ),
        references=found.tables["references"],
        totals={key: value for key, value in found.totals.items() if key != "removal"},
        notes=announce(notes),
    )
