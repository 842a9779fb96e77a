"""The paper's family of models: all data, each stream, and each stream in each season."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import scipy

from habsuit.errors import Notes
from habsuit.occurrence.probit.fit import ESTIMATES, ProbitModel, fit_probit
from habsuit.occurrence.probit.predictors import INTERACTION, Predictors, ProbitDesign
from habsuit.occurrence.seasons import ALL, seasons_in
from habsuit.wording import counted, listed

_STRONG_CORRELATION = 0.7


@dataclass(frozen=True)
class ProbitModels:
    sites: pd.DataFrame  # those that were modelled
    predictors: Predictors
    fits: dict[tuple[str | None, str], ProbitModel]  # by tributary and season; all data first
    correlations: pd.DataFrame

    @property
    def overall(self) -> ProbitModel:
        return self.fits[None, ALL]

    def table(self) -> pd.DataFrame:
        return pd.DataFrame([_named(*key) | model.summary() for key, model in self.fits.items()])

    def coefficients(self) -> pd.DataFrame:
        rows = [
            _named(*key) | {"term": term} | values
            for key, model in self.fits.items()
            for term, values in model.coefficients.to_dict("index").items()
        ]
        return pd.DataFrame(rows, columns=["model", "tributary", "season", "term", *ESTIMATES])


def fit_models(sites: pd.DataFrame, predictors: Predictors, notes: Notes) -> ProbitModels:
    """Fit every subset. One that cannot be fitted says why, and the others go on."""
    if len(sites) and sites["upstream"].isna().all():
        predictors = replace(predictors, upstream=False)
        notes.info(
            "No site has an upstream index, as in a lake with no mouth, so the probit models leave "
            "out that index and its product with the mid-channel index.",
            code="no_upstream_index",
        )
    gaps = sites[predictors.columns].isna()
    if (lacking := gaps.any(axis=1)).any():
        notes.warn(
            f"The probit models leave out {counted(int(lacking.sum()), 'site')} of "
            f"{len(sites):,}, for lack of {listed(gaps.columns[gaps.any()])}.",
            code="incomplete_sites",
        )
    sites = sites[~lacking]
    fits = {key: fit_probit(subset, predictors) for key, subset in _subsets(sites)}
    models = ProbitModels(sites, predictors, fits, _spearman(sites, predictors))
    if models.overall.message:
        notes.warn(
            f"Probit model of all data: {models.overall.message}", code="overall_probit_faulty"
        )
    if troubled := [model.status for model in list(fits.values())[1:] if model.status != "fitted"]:
        kinds = (f"{troubled.count(status)} {status}" for status in dict.fromkeys(troubled))
        notes.info(
            f"Of {len(fits) - 1} probit models by tributary and season, {len(troubled)} could not "
            f"be fitted in full ({listed(kinds)}). Each one's message says why.",
            code="probit_subsets_faulty",
        )
    for one, other, r, _ in models.correlations.itertuples(index=False):
        if abs(r) > _STRONG_CORRELATION and {one, other} != {"sav_present", "sav_complete"}:
            notes.warn(
                f"The predictors {one} and {other} go together (Spearman r = {r:.2f}), so the "
                "probit models can hardly tell their effects apart.",
                code="correlated_predictors",
            )
    return models


def _named(tributary: str | None, season: str) -> dict[str, Any]:
    name = (tributary or "All data") + ("" if season == ALL else f", {season}")
    return {"model": name, "tributary": tributary, "season": season}


def _subsets(sites: pd.DataFrame) -> Iterator[tuple[tuple[str | None, str], pd.DataFrame]]:
    yield (None, ALL), sites
    streams = list(sites.groupby("tributary", sort=False)) if "tributary" in sites else []
    for name, stream in streams or [(None, sites)]:
        if name is not None and len(stream) < len(sites):
            yield (name, ALL), stream
        if "season" in stream:
            # An absence without a season, as drawn ones are, serves in every season.
            timeless = stream["season"].isna() & ~stream["present"]
            for season in seasons_in(stream["season"]):
                yield (name, season), stream[(stream["season"] == season) | timeless]


def _spearman(sites: pd.DataFrame, predictors: Predictors) -> pd.DataFrame:
    rows = []
    if len(sites) > 2:
        terms = ProbitDesign(sites, predictors).terms(sites)
        terms = terms.drop(columns=INTERACTION, errors="ignore")
        terms = terms.loc[:, np.ptp(terms.to_numpy(), axis=0) > 0]
        for one, other in combinations(terms, 2):
            if one.partition("=")[0] != other.partition("=")[0]:  # not levels of one category
                rows.append(
                    (one, other, *map(float, scipy.stats.spearmanr(terms[one], terms[other])))
                )
    return pd.DataFrame(rows, columns=["predictor", "other", "r", "p"])
