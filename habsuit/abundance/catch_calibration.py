"""Catch per hour as evidence of density, calibrated on the creeks that have an estimate too.

A creek's expected catch is hours × k × density × hectares^b × its own catchability. With b = 0 an
hour's fishing covers a fixed area. With b = 1 it takes a fixed share of a reach's fish, as Love et
al. (2015) assumed. The two start with equal weight. k has a flat prior on its logarithm.
Catchability is log-normal across creeks, with a median of 1 and a CV that has a log-normal prior.

For every such relation, mean density and CV of density, each creek's likelihood is summed over the
densities that it might have. So all creeks share the relation's error, and the references' errors
are part of it.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from habsuit.abundance.density_curves import FLOOR, draw_columns, likely_points, log_gamma_scatter
from habsuit.abundance.evidence import Evidence
from habsuit.units import Floats, Ints

_PRIOR_NODES = np.arange(-2.0, 3.0)  # of the CV of catchability, in standard deviations
_PRIOR_SD = 0.5  # on the log scale, so that it lies within a factor of 2.7 of the setting
_K_NODES = np.linspace(-4.5, 4.5, 28)  # in standard errors of log k
_MEANS = 80  # mean densities tabulated
_CLOSE = 0.4  # within this of the references' log density, they are closest together


def can_calibrate(one: Evidence) -> bool:
    """Whether it has both some catch and an estimate with two limits."""
    return bool(one.catches and one.catches.fish and math.isfinite(one.log_se))


@dataclass(frozen=True)
class Relations:
    """Ways in which catch may follow density, one to an element."""

    log_k: Floats
    size_power: Floats  # b
    catchability_cv: Floats

    def log_likelihood(self, one: Evidence, log_density: Floats) -> Floats:
        """Of a creek's catches, by relation and density. With no catches it is flat."""
        if one.catches is None:
            return np.zeros((len(self.log_k), len(log_density)))
        log_k = self.log_k + self.size_power * math.log(one.area_ha)
        return one.catches.log_likelihood(log_k[:, None] + log_density, self.catchability_cv)


@dataclass(frozen=True)
class CatchCalibration:
    """The log-likelihood of all catches, given the estimates, plus each relation's log prior."""

    table: Floats  # by CV of density, log mean density and relation
    log_means: Floats
    relations: Floats  # by relation, and field of Relations

    @classmethod
    def fit(
        cls, evidence: Sequence[Evidence], grid: Floats, cvs: Floats, catchability_cv: float
    ) -> CatchCalibration:
        references = [one for one in evidence if can_calibrate(one)]
        relations, prior = _likely_relations(references, catchability_cv)
        centre = np.mean([math.log(one.marks[1]) for one in references])
        ends = np.arcsinh((grid[[0, -1]] - centre) / _CLOSE)
        log_means = centre + _CLOSE * np.sinh(np.linspace(ends[0], ends[1], _MEANS))
        table = np.tile(prior, (len(cvs), _MEANS, 1))
        for one in (one for one in evidence if one.catches):
            curve = one.curve(grid)
            at = likely_points(curve)
            spread = one.part.scatter(cvs)[:, None, None]
            weight = curve[at] + log_gamma_scatter(grid[at] - log_means[:, None], spread)
            weight = _without_tiny(weight - logsumexp(weight, axis=-1, keepdims=True))
            chance = _without_tiny(Relations(*relations.T).log_likelihood(one, grid[at]))
            table += np.log(weight @ chance.T)
        return cls(table, log_means, relations)

    def curves(self, grid: Floats) -> Floats:
        """For each CV of density, what the catches add to the log-likelihood of the mean."""
        return np.array(
            [np.interp(grid, self.log_means, row) for row in logsumexp(self.table, axis=-1)]
        )

    def draw(self, cv_at: Ints, means: Floats, rng: np.random.Generator) -> Relations:
        """A relation for each pair of a CV's number and a mean density."""
        mean_at = np.rint(np.interp(np.log(means), self.log_means, np.arange(_MEANS))).astype(int)
        chosen = draw_columns(self.table[cv_at, mean_at], np.arange(len(means)), rng)
        return Relations(*self.relations[chosen].T)


def _without_tiny(log_values: Floats) -> Floats:
    """The values, held high enough that their products do not underflow, which is slow."""
    return np.exp(np.maximum(log_values, FLOOR / 2))


def _likely_relations(references: Sequence[Evidence], expected_cv: float) -> tuple[Floats, Floats]:
    """For each b and CV, values of log k round the references' weighted mean; and log weights."""
    log_rates, log_areas, variances = np.array(
        [
            (
                math.log(one.catches.fish / one.catches.hours / one.marks[1]),
                math.log(one.area_ha),
                one.log_se**2 + 1 / one.catches.fish + one.catches.variance,
            )
            for one in references
            if one.catches
        ]
    ).T
    rows = []
    for power, z in itertools.product((0, 1), _PRIOR_NODES):
        cv = expected_cv * math.exp(_PRIOR_SD * z)
        weights = 1 / (variances + cv**2)
        mean, se = np.average(log_rates - power * log_areas, weights=weights), weights.sum() ** -0.5
        prior = math.log(se) - z**2 / 2  # wider steps in k each stand for more of its range
        rows += [(mean + se * step, power, cv, prior) for step in _K_NODES]
    table = np.array(rows)
    return table[:, :-1], table[:, -1]
