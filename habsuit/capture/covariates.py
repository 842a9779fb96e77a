"""Covariates are centred, as in the paper, and remember the range they were calibrated over."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from habsuit.capture.terms import SWITCHES, Term
from habsuit.capture.trial import Trial
from habsuit.units import Floats

LENGTH_UNIT_MM = 100.0  # length coefficients are per 100 mm


@dataclass(frozen=True)
class Span:
    centre: float
    low: float
    high: float

    @classmethod
    def of(cls, values: pd.Series) -> Span:
        return cls(float(values.mean()), float(values.min()), float(values.max()))


@dataclass(frozen=True)
class Covariates:
    """What the fish and the water were like in a trial."""

    lengths_mm: Mapping[str, Span]  # by species; empty if no fish was measured
    conditions: Mapping[str, Span]  # by variable

    @classmethod
    def of(cls, trial: Trial, chances: pd.DataFrame) -> Covariates:
        """Centres are means over the trial. Ranges are of what tagged fish were exposed to."""
        lengths = {}
        for name, fish in trial.captures.dropna(subset="length").groupby("species", sort=False):
            tested = chances.loc[chances["species"] == name, "length"]
            span = Span.of(tested if len(tested) else fish["length"])
            centre = fish.drop_duplicates("tag")["length"].mean()
            lengths[name] = Span(float(centre), span.low, span.high)
        conditions = {name: Span.of(values) for name, values in trial.subunit_covariates.items()}
        tested = np.intersect1d(chances["at"], np.flatnonzero(trial.fished.any(axis=1)))
        for name, values in trial.occasion_covariates.items():
            span = Span.of(values.iloc[tested])
            conditions[name] = Span(float(values.mean()), span.low, span.high)
        return cls(lengths, conditions)

    def products(self, terms: Sequence[Term], table: pd.DataFrame) -> Floats:
        """For each row and term, the product of those of its variables that the table holds."""
        found = np.ones((len(table), len(terms)))
        for at, term in enumerate(terms):
            for name in term:
                if name in table:
                    found[:, at] *= self._centred(name, table)
        return found

    def _centred(self, name: str, table: pd.DataFrame) -> Floats:
        values = table[name].to_numpy(float)
        if name in SWITCHES:
            return values
        if name == "length":
            centres = {species: span.centre for species, span in self.lengths_mm.items()}
            return (values - table["species"].map(centres).to_numpy(float)) / LENGTH_UNIT_MM
        return values - self.conditions[name].centre
