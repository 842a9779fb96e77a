"""A fitted calibration: all that predicting and correcting need, without the trial or JAX."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from habsuit.capture.covariates import Covariates
from habsuit.capture.terms import SWITCHES, Term, column_of
from habsuit.errors import Notes
from habsuit.units import Bools, Floats
from habsuit.wording import counted

FORMAT, FORMAT_VERSION = "habsuit capture calibration", 1
UNNAMED = "fish"  # the species of a trial whose captures name none
_UNITS = {"length": " mm", "wood": " m³", "secchi": " m", "conductivity": " µS/cm"}
_NAMES = {"secchi": "Secchi depth"}
_CURVE_POINTS = 41


@dataclass(frozen=True, eq=False)
class Posterior:
    """Draws of the coefficients of logit capture probability.

    logit p is the sum of coefficients × terms, in covariates centred on the trial (Lyon et al.
    2014).
    """

    species: tuple[str, ...]
    terms: tuple[Term, ...]
    draws: Floats  # draws × species × terms
    covariates: Covariates

    @property
    def variables(self) -> list[str]:
        """What must be known of an untagged fish and its water."""
        names = (name for term in self.terms for name in term if name not in SWITCHES)
        return list(dict.fromkeys(names))

    def log_odds(self, table: pd.DataFrame) -> Floats:
        """Draws × rows, for a table of ``species`` and every variable. Switches default to off."""
        table = table.assign(**{name: 0.0 for name in SWITCHES if name not in table})
        products = self.covariates.products(
            self.terms, table[["species", *self.variables, *SWITCHES]]
        )
        found = np.full((len(self.draws), len(table)), np.nan)
        for at, name in enumerate(self.species):
            rows = (table["species"] == name).to_numpy()
            found[:, rows] = self.draws[:, at] @ products[rows].T
        return found

    def typical(self, table: pd.DataFrame) -> pd.DataFrame:
        """The table, with the trial's mean wherever a variable is missing."""
        filled = {}
        for name in self.variables:
            if name == "length":
                lengths = self.covariates.lengths_mm
                mean = table["species"].map({s: span.centre for s, span in lengths.items()})
            else:
                mean = self.covariates.conditions[name].centre
            filled[name] = table[name].fillna(mean) if name in table else mean
        return table.assign(**filled)

    def summary(self, table: pd.DataFrame, level: float = 0.95) -> pd.DataFrame:
        """The table with the posterior mean ``probability``, and its ``low`` and ``high``."""
        table = self.typical(table)
        p = expit(self.log_odds(table))
        low, high = np.quantile(p, [(1 - level) / 2, (1 + level) / 2], axis=0)
        return table.assign(probability=p.mean(axis=0), low=low, high=high)

    def beyond(self, table: pd.DataFrame, notes: Notes) -> Bools:
        """Which rows lie outside the conditions of the trial, with a warning for each variable."""
        found = np.zeros(len(table), dtype=bool)
        for name in self.variables:
            spans = self.covariates.lengths_mm
            spans = spans if name == "length" else {"": self.covariates.conditions[name]}
            for species, span in spans.items():
                values = table[name].to_numpy(float)
                out = (values < span.low) | (values > span.high)
                out &= (table["species"] == species).to_numpy() if species else True
                if out.any():
                    seen = "–".join(dict.fromkeys(f"{f(values[out]):g}" for f in (min, max)))
                    unit, of = _UNITS.get(name, ""), f" of {species}" if species else ""
                    notes.warn(
                        f"The {_NAMES.get(name, name)}{of} is outside the calibrated "
                        f"{span.low:g}–{span.high:g}{unit} in {counted(out.sum(), 'row')} "
                        f"({seen}{unit}). Capture probability there is extrapolated, and its "
                        "interval may be too narrow.",
                        code="extrapolated",
                    )
                found |= out
        return found


@dataclass(frozen=True, eq=False)
class FittedCalibration:
    """The averaged posterior, and the record of how it was reached."""

    posterior: Posterior
    models: pd.DataFrame  # one row a candidate, best first
    parameters: pd.DataFrame  # averaged over the candidates
    model_parameters: pd.DataFrame  # of each candidate, with diagnostics
    seasons: pd.DataFrame  # season, and the mean of each variable of the occasions
    trial: Mapping[str, int]  # counts of fish, recaptures and the like
    settings: Mapping[str, Any]
    provenance: Mapping[str, Any]  # versions and checksums
    warnings: tuple[str, ...]
    simulated: bool

    def by_season(self) -> pd.DataFrame:
        """The paper's Figure 2: a fish of average size in each season's water, 95% intervals."""
        species = pd.DataFrame({"species": self.posterior.species})
        return with_columns(self.posterior.summary(species.merge(self.seasons, how="cross")))

    def by_length(self) -> pd.DataFrame:
        """The paper's Figure 3: the calibrated lengths in average water, with 90% intervals."""
        rows = [
            {"species": name, "length": length}
            for name, span in self.posterior.covariates.lengths_mm.items()
            for length in np.linspace(span.low, span.high, _CURVE_POINTS)
        ]
        columns = ["species", "length_mm", "probability", "low", "high"]
        if "length" not in self.posterior.variables:
            return pd.DataFrame(columns=columns)
        return with_columns(self.posterior.summary(pd.DataFrame(rows), 0.9))[columns]


def with_columns(table: pd.DataFrame) -> pd.DataFrame:
    """A table with its variables under the headings that carry their units."""
    return table.rename(columns=column_of)
