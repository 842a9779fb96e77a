"""A survey's probit models, and their validation."""

from __future__ import annotations

import numpy as np
import pandas as pd

from habsuit.errors import Notes
from habsuit.occurrence.field_data import FieldSurvey
from habsuit.occurrence.findings import Findings
from habsuit.occurrence.probit.fit import Curve
from habsuit.occurrence.probit.subsets import ProbitModels, fit_models
from habsuit.occurrence.probit.surface import response_surface
from habsuit.occurrence.probit.validation import cross_validate, map_auc, residual_moran
from habsuit.units import Ints

_POOR_AUC = 0.6


def add_models(
    found: Findings, survey: FieldSurvey, sites: pd.DataFrame, folds: Ints, notes: Notes
) -> None:
    if not found.totals["absences_from"]:
        return
    has_absences = ~sites.groupby("tributary")["present"].transform("all")
    models = fit_models(sites[has_absences | survey.recorded], survey.predictors, notes)
    found.models, curve, modelled = models, models.overall.curve, models.sites
    found.tables["probit_models"] = models.table()
    found.tables["probit_coefficients"] = models.coefficients()
    if curve is None:
        return
    found.tables["probit_correlations"] = models.correlations
    found.tables["probit_surface"] = response_surface(curve)
    found.totals["held_at"] = curve.design.typical
    sites["probability"] = curve.predict(modelled)["probability"]

    _validate(found, survey, models, curve, pd.Series(folds, sites.index), notes)


def _validate(
    found: Findings,
    survey: FieldSurvey,
    models: ProbitModels,
    curve: Curve,
    folds: pd.Series,
    notes: Notes,
) -> None:
    modelled = models.sites
    schemes = {"blocks": folds[modelled.index]}
    if modelled["tributary"].nunique() > 1:
        schemes["tributaries"] = modelled["tributary"]
    scores = {
        name: cross_validate(modelled, models.predictors, held, recorded=survey.recorded)
        for name, held in schemes.items()
    }
    table = pd.concat(scores, names=["held_out"]).reset_index(0).reset_index(drop=True)
    found.tables["validation"] = table
    moran = residual_moran(modelled, modelled[["x", "y"]].to_numpy(float), curve)
    found.totals["residual_moran"] = moran
    auc = found.map_auc = float(table["auc"][table["fold"].isna()].min())
    if curve.design.typical or "gear" in modelled:
        found.map_auc = float(np.fmin(auc, map_auc(modelled, models.predictors, schemes["blocks"])))
    if auc < _POOR_AUC:
        notes.warn(
            f"On places that it had not seen, the probit model did little better than guessing "
            f"(AUC {auc:.2f}, where 0.5 is a guess). Do not rely on its map.",
            code="probit_predicts_poorly",
        )
    if moran["i"] > 0 and moran["p"] < 0.05:
        notes.info(
            f"The probit model errs alike at neighbouring sites (Moran's I {moran['i']:.2f}), so "
            "its intervals are too narrow. Trust the held-out scores over its P values.",
            code="residuals_correlated",
        )
