"""The predictors of the probit model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from habsuit.errors import InputError
from habsuit.units import Bools

INDICES = ("upstream", "mid_channel")
INTERACTION = "upstream:mid_channel"
TERMS = {
    "intercept": "Intercept",
    "upstream": "Upstream",
    "mid_channel": "Mid-channel",
    INTERACTION: "Upstream × mid-channel",
    "sav_present": "SAV present",
    "sav_complete": "SAV complete",
}
SAV_RANKS = ("none", "partial", "complete")
_COMPLETE = 1 - 1e-6
_MOST_LEVELS = 30
_LEEWAY = 0.01  # of the surveyed range; no survey lands on the very mouth or centreline


def sav_rank(cover: pd.Series) -> pd.Series:
    """None, partial or complete; missing where the cover is."""
    ranks = np.array(SAV_RANKS, dtype=object)[(cover > 0).astype(int) + (cover >= _COMPLETE)]
    return pd.Series(ranks, cover.index, dtype=object).where(cover.notna())


@dataclass(frozen=True)
class Predictors:
    """The columns that a model uses, and the mid-channel index."""

    sav: bool = True
    covariates: Sequence[str] = ()
    categories: Sequence[str] = ()
    upstream: bool = True  # water with no mouth has no such index

    @property
    def indices(self) -> tuple[str, ...]:
        return INDICES if self.upstream else ("mid_channel",)

    @property
    def columns(self) -> list[str]:
        return [*self.indices, *["sav_cover"] * self.sav, *self.covariates, *self.categories]


class ProbitDesign:
    """Turns sites into model terms, and remembers the conditions that were surveyed."""

    def __init__(self, sites: pd.DataFrame, predictors: Predictors) -> None:
        self.predictors = predictors
        numbers = sites[[*predictors.indices, *predictors.covariates]].astype(float)
        leeway = _LEEWAY * (numbers.max() - numbers.min())
        self._low, self._high = numbers.min() - leeway, numbers.max() + leeway
        self._ranks = set(sav_rank(sites["sav_cover"])) if predictors.sav else set()
        self._levels = {name: _levels(sites[name]) for name in predictors.categories}
        self.typical: dict[str, Any] = {n: float(numbers[n].mean()) for n in predictors.covariates}
        self.typical |= {name: levels[0] for name, levels in self._levels.items()}

    def terms(self, sites: pd.DataFrame) -> pd.DataFrame:
        """One column a coefficient. A category is compared with its commonest level."""
        terms: dict[str, Any] = {"intercept": np.ones(len(sites))}
        terms |= {n: np.arcsin(np.sqrt(sites[n].to_numpy(float))) for n in self.predictors.indices}
        if self.predictors.upstream:
            terms[INTERACTION] = terms["upstream"] * terms["mid_channel"]
        if self.predictors.sav:
            cover = sites["sav_cover"].to_numpy(float)
            terms |= {"sav_present": cover > 0, "sav_complete": cover >= _COMPLETE}
        terms |= {name: sites[name].to_numpy(float) for name in self.predictors.covariates}
        for name, levels in self._levels.items():
            terms |= {f"{name}={one}": (sites[name] == one).to_numpy(bool) for one in levels[1:]}
        return pd.DataFrame(terms, index=sites.index).astype(float)

    def outside(self, sites: pd.DataFrame) -> Bools:
        """Where some predictor lies beyond the values that it took in the survey."""
        numbers = sites[self._low.index].astype(float)
        outside = ((numbers < self._low - 1e-9) | (numbers > self._high + 1e-9)).any(axis=1)
        if self.predictors.sav:
            outside |= ~sav_rank(sites["sav_cover"]).isin(self._ranks)
        for name, levels in self._levels.items():
            outside |= ~sites[name].isin(levels)
        return outside.to_numpy(bool)


def _levels(values: pd.Series) -> list[str]:
    counts = values.astype(object).value_counts()
    if len(counts) > _MOST_LEVELS:
        raise InputError(
            f"The category {values.name!r} has {len(counts):,} different values, and the limit is "
            f"{_MOST_LEVELS}. If it is a measurement, give it as a covariate.",
            code="too_large",
            about="occurrence.categories",
        )
    return sorted(counts.index, key=lambda level: (-counts[level], level))
