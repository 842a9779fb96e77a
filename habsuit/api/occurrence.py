"""Hot spots and probit models, each on its own."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from habsuit.api.base import Result, announce, call_notes, call_progress
from habsuit.errors import InputError
from habsuit.inputs.fish.selection import Selection
from habsuit.inputs.fish.sites import read_places, read_sites
from habsuit.inputs.source import Input
from habsuit.inputs.tables.choices import with_choices
from habsuit.occurrence.hotspots.finder import HotSpots
from habsuit.occurrence.hotspots.settings import HotSpotSettings
from habsuit.occurrence.probit.fit import Curve
from habsuit.occurrence.probit.subsets import ProbitModels, fit_models
from habsuit.occurrence.probit.surface import response_surface
from habsuit.occurrence.seasons import usual_seasons
from habsuit.occurrence.settings import OccurrenceSettings
from habsuit.outputs.render.blocks import Table
from habsuit.outputs.sections import probit_tables
from habsuit.outputs.sections.occurrence_words import hot_spot_headline
from habsuit.outputs.sections.site_tables import confidence_table
from habsuit.study.point_hot_spots import hot_spots_of_points

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class HotSpotResult(Result):
    """One hot-spot analysis, and the choices behind it."""

    status: str
    """``"analysed"``, or why not, such as ``"too few captures"``. Then there are no places."""
    places: gpd.GeoDataFrame
    """The cells or points: ``value``, ``z``, ``p``, ``p_adjusted``, ``neighbours`` and ``bin``."""
    cell_size_m: float | None
    band_m: float | None
    notes: tuple[str, ...]
    _found: HotSpots = field(repr=False)

    def to_frame(self) -> pd.DataFrame:
        """One row: the choices, and how many places are hot at each confidence."""
        return pd.DataFrame([self._found.summary()]).drop(columns="message")

    def plot(self) -> Figure:
        """A map of the places, coloured by bin."""
        from habsuit.outputs.render.figures import finished
        from habsuit.outputs.render.hot_spot_maps import places_map

        if self.status != "analysed":
            raise InputError(
                f"There is nothing to map. {self._found.message}", code="nothing_to_draw"
            )
        return finished(lambda: places_map(self.places))

    def _headline(self) -> str:
        return hot_spot_headline(self._found.summary(), "cells" if self.cell_size_m else "points")

    def _table(self) -> Table:
        if self.status != "analysed":
            return Table("", [], [])
        return confidence_table(self._found.summary())

    def _document(self) -> dict[str, Any]:
        return self._found.summary()


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ProbitResult(Result):
    """Probit models of all data, each tributary, and each tributary in each season."""

    models: pd.DataFrame
    """One row a model, all data first: its ``status``, ``n``, ``loglik`` and ``message``."""
    coefficients: pd.DataFrame
    """One row a model and term: ``estimate``, ``se``, the 95% ``low`` and ``high``, and ``p``."""
    correlations: pd.DataFrame
    """Spearman's r between predictors."""
    notes: tuple[str, ...]
    _fitted: ProbitModels = field(repr=False)

    def predict(self, places: Input) -> pd.DataFrame:
        """Predict presence by the model of all data.

        Parameters
        ----------
        places : path or DataFrame
            A row for each place, with the model's predictors.

        Returns
        -------
        pandas.DataFrame
            For each row, the ``probability`` and whether it is ``outside`` the range that was
            surveyed. Both are missing where a predictor is.
        """
        curve, notes = self._curve(), call_notes()
        table = read_places(places, self._fitted.predictors, notes)
        known = table.notna().all(axis=1).to_numpy()
        predicted = curve.predict(table[known]).set_axis(np.flatnonzero(known))
        announce(notes)
        predicted = predicted.astype({"outside": "boolean"}).reindex(range(len(table)))
        return predicted.set_axis(table.index)

    def plot(self) -> Figure:
        """The response surfaces of the all-data model."""
        from habsuit.outputs.render.figures import finished
        from habsuit.outputs.render.occurrence_charts import surface_chart

        return finished(lambda: surface_chart(response_surface(self._curve())))

    def to_frame(self) -> pd.DataFrame:
        """One row a model, with a column for each coefficient."""
        wide = self.coefficients.pivot(index="model", columns="term", values="estimate")
        wide = wide[self.coefficients["term"].unique()]
        return self.models[["model", "status", "n", "loglik", "llr"]].join(wide, on="model")

    def _headline(self) -> str:
        overall = self._fitted.overall
        counts = f"{overall.presences:,} presences and {overall.absences:,} absences"
        return f"Probit models of {counts}. {overall.message}".strip()

    def _table(self) -> Table:
        table = probit_tables.models_table(self.models, self.coefficients)
        return replace(table, note=probit_tables.CODING)

    def _tables(self) -> list[Table]:
        overall = probit_tables.overall_table(self.models, self.coefficients)
        return [self._table(), overall, probit_tables.correlations_table(self.correlations)]

    def _remarks(self) -> list[str]:
        return probit_tables.remarks(self.models)

    def _flat(self) -> pd.DataFrame:
        """One row a coefficient, and one for a model that has none."""
        coefficients = self.coefficients.drop(columns=["tributary", "season"])
        return self.models.merge(coefficients, on="model", how="left")

    def _document(self) -> dict[str, Any]:
        rows = zip(self.models.to_dict("records"), self._fitted.fits.values(), strict=True)
        models = [
            row | model.coefficients.rename(columns={"estimate": "coefficients"}).to_dict()
            for row, model in rows
        ]
        return {"models": models, "spearman": self.correlations}

    def _curve(self) -> Curve:
        if (curve := self._fitted.overall.curve) is None:
            raise InputError(
                f"The model of all data has no fit. {self._fitted.overall.message}", code="no_fit"
            )
        return curve


def probit_result(fitted: ProbitModels, notes: tuple[str, ...]) -> ProbitResult:
    return ProbitResult(
        models=fitted.table(),
        coefficients=fitted.coefficients(),
        correlations=fitted.correlations,
        notes=notes,
        _fitted=fitted,
    )


def hot_spots(
    points: Input,
    *,
    value: str | None = None,
    area: Input | None = None,
    water: Input | None = None,
    settings: HotSpotSettings | None = None,
    seed: int = 1,
    species: str = "",
    min_length_mm: float = 0,
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
) -> HotSpotResult:
    """Find where captures cluster, by Getis-Ord Gi* at a scale chosen from the data.

    Parameters
    ----------
    points : path, GeoDataFrame or DataFrame
        Positions of fish, one a row unless there is a ``count`` column. They are counted in cells.
    value : str, optional
        A column to test at the points themselves, which then keep their index and CRS.
    area : path or GeoDataFrame, optional
        Polygons of the water that was surveyed. Empty cells count only inside them.
    water : path or GeoDataFrame, optional
        Polygons through which distances are measured. By default they are straight.
    settings : HotSpotSettings, optional
        The cell size, band and test.
    seed : int, default 1
        The same seed gives the same random draws.
    species : str, optional
        Chooses among the rows, or among columns of one species each.
    min_length_mm : float, default 0
        Shorter fish are left out.
    columns : mapping, optional
        Your own heading for a column, as in ``{"date": "Day fished"}``.
    ignore : sequence of str, optional
        Headings that are neither read nor asked about.

    Returns
    -------
    HotSpotResult
        Its ``places`` have a ``bin`` of 1, 2 or 3 where hot at 90, 95 or 99% confidence. With too
        few captures, its ``status`` says so.

    References
    ----------
    Love JW, Newhard JJ, Greenfield B. 2015. Journal of Fish and Wildlife Management 6:145–157.

    Examples
    --------
    >>> x, y = np.random.default_rng(1).uniform(0, 1000, (2, 200))
    >>> fish = gpd.GeoDataFrame(geometry=gpd.points_from_xy(500_000 + x, y), crs=32618)
    >>> hot_spots(fish).status, hot_spots(fish[:20]).status
    ('analysed', 'too few captures')
    """
    notes, settings = call_notes(), settings or HotSpotSettings()
    call_progress()("Looking for hot spots", 0, 1)
    points, wanted = (
        with_choices(points, columns, ignore),
        Selection(species, min_length_mm, must_select=True),
    )
    found, places = hot_spots_of_points(points, value, area, water, settings, seed, wanted, notes)
    if found.status != "analysed":
        notes.warn(found.message, code="hot_spots_not_analysed")
    return HotSpotResult(
        status=found.status,
        places=places,
        cell_size_m=found.cell_size_m,
        band_m=found.band_m,
        notes=announce(notes),
        _found=found,
    )


def probit(
    sites: Input,
    *,
    covariates: Sequence[str] = (),
    categories: Sequence[str] = (),
    seasons: Mapping[str, Sequence[int]] | None = None,
    species: str = "",
    columns: Mapping[str, str] | None = None,
    ignore: Sequence[str] = (),
) -> ProbitResult:
    """Model the presence of fish on the two channel indices, their product and vegetation.

    Parameters
    ----------
    sites : path or DataFrame
        A row for each site, with ``present``, and the ``upstream``, ``mid_channel`` and
        ``sav_cover`` that `channel_indices` gives. With a ``tributary`` column, and a ``season`` or
        ``date``, each of those also gets its own model.
    covariates : sequence of str, optional
        More columns of numbers to use as predictors.
    categories : sequence of str, optional
        Columns of kinds to use as predictors, such as gear.
    seasons : mapping, optional
        The months of each season, as in ``{"wet": [12, 1, 2]}``. By default, the four of the
        northern hemisphere.
    species : str, optional
        The species to count, as the table has it. Needed if it holds several.
    columns : mapping, optional
        Your own heading for a column, as in ``{"date": "Day fished"}``.
    ignore : sequence of str, optional
        Headings that are neither read nor asked about.

    Returns
    -------
    ProbitResult
        The ``models`` and their ``coefficients``. A positive coefficient means more fish.

    References
    ----------
    Love JW, Newhard JJ, Greenfield B. 2015. Journal of Fish and Wildlife Management 6:145–157.

    Examples
    --------
    >>> upstream, mid_channel, luck = np.random.default_rng(1).random((3, 300))
    >>> sites = pd.DataFrame({"upstream": upstream, "mid_channel": mid_channel, "sav_cover": 0})
    >>> fitted = probit(sites.assign(present=luck > mid_channel))  # fish keep to the banks
    >>> bank, middle = fitted.predict(sites[:2].assign(mid_channel=[0.1, 0.9]))["probability"]
    >>> bank > middle
    True
    """
    for names in (covariates, categories):
        if isinstance(names, str):
            raise InputError(
                f"Give predictors as a list of column names: [{names!r}].", code="bad_argument"
            )
    notes = call_notes()
    months = OccurrenceSettings.of({"seasons": seasons}).seasons
    sites = with_choices(sites, columns, ignore)
    fitted = fit_models(*read_sites(sites, covariates, categories, months, notes, species), notes)
    return probit_result(fitted, announce(notes))


def southern_seasons() -> dict[str, list[int]]:
    """For commands."""
    return usual_seasons(southern=True)
