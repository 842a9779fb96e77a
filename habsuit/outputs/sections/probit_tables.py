"""Tables of probit models."""

from __future__ import annotations

import re

import pandas as pd

from habsuit.occurrence.probit.predictors import TERMS
from habsuit.outputs.render.blocks import Table
from habsuit.wording import MISSING, coefficient, number, p_value, starred

_SHORT = dict(
    zip(TERMS, ("Intercept", "U", "M", "U × M", "SAV present", "SAV complete"), strict=True)
)
CODING = (
    "U and M are the arcsine square roots of the upstream and mid-channel indices. A positive "
    "coefficient means more fish. SAV present compares any cover with none; SAV complete is added "
    "to it where cover is complete. An asterisk marks P < 0.05."
)


def models_table(models: pd.DataFrame, coefficients: pd.DataFrame) -> Table:
    """The layout of Table 3 in Love et al. (2015)."""
    terms = [term for term in _SHORT if term in set(coefficients["term"]) - {"intercept"}]
    cells = {
        (row["model"], row["term"]): starred(coefficient(row["estimate"]), row["p"])
        for row in coefficients.to_dict("records")
    }
    rows = [
        [
            row["model"],
            f"{row['n']:,}",
            starred(number(row["llr"], 1), row["llr_p"]),
            number(row["loglik"], 1),
            *(cells.get((row["model"], term), MISSING) for term in terms),
        ]
        for row in models.to_dict("records")
    ]
    headings = ["Model", "N", "LLR", "LL", *(_SHORT[term] for term in terms)]
    caption = (
        "Probit models of presence, with their likelihood ratio (LLR) and log-likelihood (LL)."
    )
    return Table(caption, headings, rows)


def overall_table(models: pd.DataFrame, coefficients: pd.DataFrame) -> Table:
    overall = coefficients[coefficients["model"] == models["model"].iloc[0]]
    rows = [
        [
            TERMS.get(row["term"], row["term"]),
            coefficient(row["estimate"]),
            coefficient(row["se"]),
            MISSING
            if pd.isna(row["se"])
            else f"{coefficient(row['low'])} to {coefficient(row['high'])}",
            p_value(row["p"]),
        ]
        for row in overall.to_dict("records")
    ]
    headings = ["Term", "Coefficient", "SE", "95% interval", "P"]
    return Table("The model of all data, in full.", headings, rows)


def correlations_table(correlations: pd.DataFrame) -> Table:
    rows = [
        [TERMS.get(one, one), TERMS.get(other, other), number(r), p_value(p)]
        for one, other, r, p in correlations[["predictor", "other", "r", "p"]].to_numpy()
    ]
    caption = "Spearman's rank correlations between the predictors."
    return Table(caption, ["Predictor", "With", "r", "P"], rows, text_columns=2)


def remarks(models: pd.DataFrame) -> list[str]:
    """What went wrong with each model, if anything did."""
    troubled: dict[str, list[str]] = {}
    for name, message in models[["model", "message"]].to_numpy():
        for sentence in filter(None, re.split(r"(?<=\.) (?=[A-Z])", message)):
            troubled.setdefault(sentence, []).append(name)
    return [f"{sentence[:-1]} ({'; '.join(names)})." for sentence, names in troubled.items()]
