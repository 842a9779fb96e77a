"""Catch per hour as evidence of density, calibrated on the creeks that have an estimate too.

A creek's expected catch is hours × k × density × its own catchability. k, the hectares that an
hour's fishing empties, has a flat prior on its logarithm. Catchability differs between creeks as a
log-normal distribution with a median of 1, whose CV has a log-normal prior. For every k, that CV,
mean density and CV of density, each creek's likelihood is summed over the densities that it might
have. So all creeks share the error in k, and the references' errors are part of it.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from habsuit.abundance.density_curves import draw_columns, likely_points, log_gamma_scatter
from habsuit.abundance.evidence import Evidence
from habsuit.units import Floats, Ints

_PRIOR_NODES = np.arange(-2.0, 3.0)  # of the CV of catchability, in standard deviations
_PRIOR_SD = 0.5  # on the log scale, so that it lies within a factor of 2.7 of the setting
_K_NODES = np.linspace(-5, 5, 41)  # in standard errors of log k
_MEANS = 80  # mean densities tabulated
_CLOSE = 0.4  # within this of the references' log density, they are closest together


def can_calibrate(one: Evidence) -> bool:
    """Whether it has both some catch and an estimate with two limits."""
    return bool(one.catches and one.catches.fish and math.isfinite(one.log_se))


@dataclass(frozen=True)
class CatchCalibration:
    """The log-likelihood of all catches, given the estimates, times the priors of k and its CV."""

    table: Floats  # by CV of density, log mean density, and pair of log k and CV of catchability
    log_means: Floats
    log_k: Floats  # by pair
    catchability_cv: Floats  # by pair

    @classmethod
    def fit(
        cls, evidence: Sequence[Evidence], grid: Floats, cvs: Floats, catchability_cv: float
    ) -> CatchCalibration:
        references = [one for one in evidence if can_calibrate(one)]
        log_k, scatter, prior = _pairs(references, catchability_cv)
        centre = np.mean([math.log(one.marks[1]) for one in references])
        ends = np.arcsinh((grid[[0, -1]] - centre) / _CLOSE)
        log_means = centre + _CLOSE * np.sinh(np.linspace(ends[0], ends[1], _MEANS))
        table = np.tile(prior, (len(cvs), _MEANS, 1))
        for one in evidence:
            if one.catches:
                curve = one.curve(grid)
                at = likely_points(curve)
                spread = one.part.scatter(cvs)[:, None, None]
                weight = curve[at] + log_gamma_scatter(grid[at] - log_means[:, None], spread)
                weight = np.exp(weight - weight.max(axis=-1, keepdims=True))
                chance = np.exp(one.catches.log_likelihood(grid[at] + log_k[:, None], scatter))
                mean_chance = weight @ chance.T / weight.sum(axis=-1, keepdims=True)
                table += np.log(np.maximum(mean_chance, 1e-300))
        return cls(table, log_means, log_k, scatter)

    def curves(self, grid: Floats) -> Floats:
        """For each CV of density, what the catches add to the log-likelihood of the mean."""
        return np.array(
            [np.interp(grid, self.log_means, row) for row in logsumexp(self.table, axis=-1)]
        )

    def draw(self, cv_at: Ints, means: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Log k and the CV of catchability, for each pair of a CV's number and a mean density."""
        mean_at = np.rint(np.interp(np.log(means), self.log_means, np.arange(_MEANS))).astype(int)
        pair = draw_columns(self.table[cv_at, mean_at], np.arange(len(means)), rng)
        return self.log_k[pair], self.catchability_cv[pair]


def _pairs(references: Sequence[Evidence], expected_cv: float) -> tuple[Floats, Floats, Floats]:
    """Values of log k round its weighted mean, for each CV of catchability, with log weights."""
    ratios, variances = np.array(
        [
            (
                math.log(one.catches.fish / one.catches.hours / one.marks[1]),
                one.log_se**2 + 1 / one.catches.fish + one.catches.variance,
            )
            for one in references
            if one.catches
        ]
    ).T
    cvs = expected_cv * np.exp(_PRIOR_SD * _PRIOR_NODES)
    weights = 1 / (variances + cvs[:, None] ** 2)
    se = weights.sum(axis=1) ** -0.5
    log_k = (weights @ ratios * se**2)[:, None] + se[:, None] * _K_NODES
    prior = np.log(se) - _PRIOR_NODES**2 / 2  # wider steps in k each stand for more of its range
    return log_k.ravel(), np.repeat(cvs, len(_K_NODES)), np.repeat(prior, len(_K_NODES))
