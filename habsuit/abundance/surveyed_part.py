"""From the part of a creek that was surveyed to the whole of it.

Take a creek as K equal patches, whose densities are gamma-distributed with a coefficient of
variation c. A part with a share f of its hectares then holds a share B ~ Beta(fK/c², (1 − f)K/c²)
of its fish, however many it has. So the creek holds (fish in the part) ÷ B, which is never fewer,
and the part's density departs from the creek's with a CV² of (1 − f) / (f (K/c² + 1)).
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, ndtr

from habsuit.abundance.density_curves import draw_columns, log_gamma_scatter
from habsuit.units import Floats

# Neighbouring hectares are alike, so one unbroken reach tells less than scattered plots of its
# area. This is an assumption: with c = 1, it lets a creek's halves differ by a CV of 0.3 each.
_STRETCHES = 20.0
_ALL = 0.995  # a reach drawn round a whole creek can miss slivers of it
_NODES = np.linspace(-4.5, 4.5, 61)  # normal scores, at which B is tabulated


@dataclass(frozen=True)
class SurveyedPart:
    share: float = 1.0  # f
    evenness: float = math.inf  # K/c²

    @classmethod
    def of(cls, part_ha: float, creek_ha: float, cv: float, *, is_reach: bool) -> SurveyedPart:
        """Patches are hectares, but no larger than the part; a reach's are long stretches."""
        if not 0 < part_ha < _ALL * creek_ha:
            return WHOLE
        patches = max(min(creek_ha, _STRETCHES) if is_reach else creek_ha, creek_ha / part_ha)
        return cls(part_ha / creek_ha, patches / cv**2 if cv else math.inf)

    @property
    def cv(self) -> float:
        """How far the part's density departs from the creek's."""
        return math.sqrt((1 - self.share) / self.share / (self.evenness + 1))

    def scatter(self, between_creek_cv: Floats | float) -> Floats:
        """How far it departs from the mean over creeks: the CV of a product of the two factors."""
        between = np.square(between_creek_cv)
        return np.sqrt(between + self.cv**2 * (1 + between))

    def factors(self, shares: Floats) -> Floats:
        """The creek's density over the part's, f ÷ B, at these quantiles of B."""
        if not self.cv:
            return np.ones_like(shares)
        inside, outside = self.share * self.evenness, (1 - self.share) * self.evenness
        return self.share / np.maximum(betaincinv(inside, outside, shares), 1e-12)

    def random_factors(self, count: int, rng: np.random.Generator) -> Floats:
        """Draws of f ÷ B, from the creek's patchiness alone."""
        scores = rng.standard_normal(count)
        return np.exp(np.interp(scores, _NODES, np.log(self.factors(ndtr(_NODES)))))

    def likely_factors(self, log_ratio: Floats, cv: Floats, rng: np.random.Generator) -> Floats:
        """Draws of f ÷ B, given how the part's density compares with the mean over creeks.

        Where a part is far denser than creeks usually are, the rest is probably less so.
        """
        factors = self.factors(ndtr(_NODES))
        weight = log_gamma_scatter(log_ratio[:, None] + np.log(factors), cv[:, None])
        return factors[draw_columns(weight - _NODES**2 / 2, np.arange(len(cv)), rng)]


WHOLE = SurveyedPart()
