"""Tables of sites whose attributes are already measured."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from habsuit.errors import InputError, Notes, blame
from habsuit.inputs.fish.column_finder import ColumnFinder
from habsuit.inputs.fish.selection import Selection, of_the_species, one_spelling
from habsuit.inputs.source import Input, label
from habsuit.inputs.tables.catalogue import (
    COUNT,
    DATE,
    MEASURED,
    PRESENT,
    SEASON,
    SPECIES,
    TRIBUTARY,
    filled,
)
from habsuit.inputs.tables.columns import Column, take_columns
from habsuit.inputs.tables.doubts import question_unused
from habsuit.inputs.tables.reader import read_cells, read_table
from habsuit.names import loose
from habsuit.occurrence.probit.predictors import INDICES, Predictors
from habsuit.occurrence.seasons import ALL, season_of, usual_seasons
from habsuit.wording import listed

_TAKEN = {*INDICES, "intercept", "sav_cover", "sav_present", "sav_complete", "present", "count"}


def extra_columns(covariates: Sequence[str], categories: Sequence[str]) -> list[Column]:
    """The columns that hold a model's own predictors."""
    names = [loose(name) for name in (*covariates, *categories)]
    if repeats := sorted({name for name in names if names.count(name) > 1}):
        raise InputError(
            f"The predictor {listed(map(repr, repeats))} is named twice. Remove one.",
            code="bad_predictor",
        )
    if taken := [name for name in names if name in _TAKEN]:
        raise InputError(
            f"{listed(map(repr, taken))} is part of the model already. Remove it.",
            code="bad_predictor",
        )
    numbers = [
        Column(n, "depth_m" if n == "depth_m" else "number", blanks=True) for n in covariates
    ]
    return numbers + [Column(name, "text", blanks=True) for name in categories]


def read_sites(
    given: Input,
    covariates: Sequence[str],
    categories: Sequence[str],
    seasons: Mapping[str, Sequence[int]] | None,
    notes: Notes,
    species: str = "",
) -> tuple[pd.DataFrame, Predictors]:
    """Sites to model, and the predictors that they have."""
    name, extras = label(given, "sites"), extra_columns(covariates, categories)
    wanted = [filled(PRESENT), *MEASURED, TRIBUTARY, SEASON, *extras]
    cells = read_cells(given, "sites", notes, columns=[*wanted, COUNT, DATE])
    if SPECIES.name not in map(loose, categories):
        with blame(name):
            cells = of_the_species(ColumnFinder(cells), Selection(species, must_select=True), notes)

    def take(*columns: Column) -> pd.DataFrame:
        with blame(name):
            return take_columns(cells, columns)

    sites = take(*wanted)
    if "present" not in sites:
        if "count" not in (counts := take(filled(COUNT))):
            raise InputError(
                f"{name}: it needs a column 'present' (1 or 0), or else a 'count' of fish; its "
                f"columns are {listed(map(repr, cells.columns), 15)}.",
                code="missing_column",
            )
        sites["present"] = counts["count"] > 0
    sites["present"] = sites["present"].astype(bool)
    if "tributary" in sites:
        sites["tributary"] = one_spelling(sites["tributary"], name, notes)
    dated = take(DATE) if "season" not in sites or seasons is not None else pd.DataFrame()
    if "season" in sites and "date" not in dated:
        with blame(name):
            sites["season"] = named_seasons(one_spelling(sites["season"], name, notes))
    elif "date" in dated:
        if seasons is None:
            notes.info(
                f"{name}: dates were given northern seasons, with spring in March to May.",
                code="northern_seasons_assumed",
            )
        sites["season"] = season_of(dated["date"], seasons or usual_seasons(southern=False))
    elif seasons is not None:
        notes.warn(
            f"{name}: it has no column 'date', so the seasons could not be applied.",
            code="no_seasons",
        )
    question_unused(cells, {"species": "species"})
    has_sav = "sav_cover" in sites and bool(sites["sav_cover"].notna().any())
    if not has_sav:
        notes.warn(
            f"{name}: it gives no sav_cover, so the models leave vegetation out.",
            code="no_sav_cover",
        )
    return sites, Predictors(has_sav, tuple(covariates), tuple(categories))


def read_places(given: Input, predictors: Predictors, notes: Notes) -> pd.DataFrame:
    """The predictors of places to predict for."""
    measured = [replace(c, required=True) for c in MEASURED if c.name in predictors.columns]
    extras = extra_columns(predictors.covariates, predictors.categories)
    return read_table(given, "sites", [*measured, *extras], notes)


def named_seasons(seasons: pd.Series) -> pd.Series:
    """Seasons as the user named them, in the order of the year where the names are the usual."""
    names = list(seasons.dropna().unique())
    if ALL in names:
        raise InputError(
            f"a season is called {ALL!r}, which stands for all seasons. Rename it.",
            code="bad_season_name",
        )
    order = {"spring": 0, "summer": 1, "fall": 2, "autumn": 2, "winter": 3}
    return seasons.astype(pd.CategoricalDtype(sorted(names, key=lambda n: order.get(loose(n), 4))))
