"""Densities across tributaries, given what was measured in a few of them.

Creek densities scatter round a mean as a gamma distribution with some coefficient of variation
(CV). Each creek's likelihood is averaged over that scatter. For a given CV, the mean is drawn from
the signed root of the joint likelihood ratio, which reproduces the profile interval and leaves it
unbounded where the data do. The CV has a log-normal prior, which the data update.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import logsumexp

from habsuit.abundance.catch_calibration import CatchCalibration, Relations
from habsuit.abundance.density_curves import (
    density_grid,
    draw_columns,
    is_unbounded,
    likely_points,
    log_gamma_scatter,
    quantiles,
    smeared,
)
from habsuit.abundance.evidence import Evidence
from habsuit.abundance.settings import AbundanceSettings
from habsuit.abundance.surveyed_part import WHOLE
from habsuit.units import Floats, Ints

DRAWS = 10_000
OWN = "own data"
BLENDED = "own data and reference creeks"
BY_CATCHES = "own catch rates and reference creeks"
BORROWED = "reference creeks"
# The prior's nodes, in standard deviations of 1 on the log scale. It is wide, so that a handful of
# creeks can overrule it, and stops at 3.3 times the setting, where most creeks would be empty.
_PRIOR_NODES = np.arange(-2.8, 1.3, 0.4)
_SCENARIOS = 1_000  # pairs of CV and mean; each is drawn from several times
# Scenarios take the mean's quantiles in order. Stepping through the CV's by the golden ratio, the
# number worst approximated by fractions, covers all pairs of the two evenly (a Fibonacci lattice).
_GOLDEN = 0.6180339887
# Log densities below the least estimate. Catches can show that a creek is all but empty.
_ROOM_BELOW, _ROOM_FOR_EMPTY = 5.0, 10.0


@dataclass(frozen=True)
class Densities:
    """Fish per hectare: the best value, and joint draws (infinite where unbounded)."""

    best: Floats  # by tributary
    draws: Floats  # by draw and tributary
    basis: list[str]
    given_limits: dict[int, Floats]  # of tributaries that were counted throughout, by position
    mean: float  # over creeks
    mean_draws: Floats
    cv: float  # the median, after the data
    catchability_cv: float  # the same; NaN unless catch rates were used

    def limits(self) -> Floats:
        """Each tributary's 95% limits. Those without data of their own share theirs."""
        found = np.array(limits(self.draws))
        if (alike := np.array(self.basis) == BORROWED).any():
            found[:, alike] = np.array(limits(self.draws[:, alike].ravel()))[:, None]
        for at, given in self.given_limits.items():
            found[:, at] = given
        return found


@dataclass(frozen=True)
class _River:
    """Equally likely scenarios for what all creeks share."""

    grid: Floats
    best_mean: float
    mean: Floats
    cv: Floats
    relations: Relations | None  # of catch to density
    scenario: Ints  # of each draw


def creek_densities(
    evidence: Sequence[Evidence],
    tributaries: Sequence[str],
    settings: AbundanceSettings,
    rng: np.random.Generator,
) -> Densities:
    """Each tributary's density. If any evidence has catches, some must be able to calibrate."""
    river = _scenarios([one.unshared() for one in evidence], settings, rng)
    cv = float(np.median(river.cv))
    shift = _shared_error_of_mean(evidence, cv)
    mean_draws = river.mean[river.scenario] * shift
    best, basis = np.full(len(tributaries), river.best_mean), [BORROWED] * len(tributaries)
    draws = np.repeat(mean_draws[:, None], len(tributaries), axis=1)
    given_limits = {}
    if cv:
        shape = river.cv[river.scenario, None] ** -2
        draws *= np.maximum(rng.gamma(shape, 1 / shape, draws.shape), 1e-300)
        can_borrow = len(evidence) > 1 and math.isfinite(river.best_mean)
        for one in evidence:
            if one.tributary and one.tributary in tributaries:
                at = list(tributaries).index(one.tributary)
                found = _blended(one.unshared(), river, rng)
                found *= np.exp(one.shared.draws) if one.shared else shift
                if one.estimate and (one.is_sharp or not can_borrow):
                    draws[:, at] = _own(one, river.grid, found, rng)
                    best[at], basis[at] = one.marks[1], OWN
                    if not one.part.cv:
                        given_limits[at] = one.marks[[0, 2]]
                else:
                    draws[:, at], best[at] = found, _median(one, found)
                    basis[at] = BLENDED if one.estimate else BY_CATCHES
    catchability_cv = (
        float(np.median(river.relations.catchability_cv)) if river.relations else math.nan
    )
    return Densities(
        best, draws, basis, given_limits, river.best_mean, mean_draws, cv, catchability_cv
    )


def limits(draws: Floats) -> tuple[Floats, Floats]:
    """The 95% interval of each column. An infinite draw stays infinite."""
    low, high = np.quantile(draws, [0.025, 0.975], axis=0, method="inverted_cdf")
    return low, high


def _scenarios(
    evidence: Sequence[Evidence], settings: AbundanceSettings, rng: np.random.Generator
) -> _River:
    counted = [one for one in evidence if one.estimate]
    has_catches = any(one.catches for one in evidence)
    marks = np.array([one.marks for one in counted])
    grid = density_grid(marks, _ROOM_FOR_EMPTY if has_catches else _ROOM_BELOW)
    cv = settings.between_creek_cv
    z = _PRIOR_NODES if cv and settings.learn_cv else np.zeros(1)
    cvs, joint = cv * np.exp(z), np.zeros((len(z), len(grid)))
    for one in counted:
        curve = one.curve(grid)
        joint += curve if one.is_mean else [smeared(curve, grid, s) for s in one.part.scatter(cvs)]
    if has_catches:
        fitted = CatchCalibration.fit(evidence, grid, cvs, settings.catchability_cv)
        joint += fitted.curves(grid)
    weight = logsumexp(joint, axis=1) - z**2 / 2
    weight = np.cumsum(np.exp(weight - logsumexp(weight)))

    steps = (np.arange(_SCENARIOS) + 0.5) / _SCENARIOS
    node = np.searchsorted(weight[:-1], (np.arange(_SCENARIOS) * _GOLDEN + 0.5) % 1)
    means = np.empty(_SCENARIOS)
    for at in np.unique(node):
        means[node == at] = quantiles(joint[at], grid, steps[node == at])
    best = float(np.quantile(means, 0.5, method="inverted_cdf"))
    if len(evidence) == 1 or np.isinf(marks[:, 1]).all():
        best = float(marks[0, 1])
    elif not cv:
        best = float(quantiles(joint[0], grid, np.array([0.5]))[0])
    relations = fitted.draw(node, means, rng) if has_catches else None
    return _River(grid, best, means, cvs[node], relations, rng.permutation(DRAWS) % _SCENARIOS)


def _shared_error_of_mean(evidence: Sequence[Evidence], cv: float) -> Floats:
    """Draws of the factor by which shared errors move the mean.

    Each estimate counts in the mean by the inverse of its variance, and so does its error.
    """
    weights = [
        1 / (one.unshared().log_se ** 2 + one.part.scatter(cv) ** 2 + 1e-12) for one in evidence
    ]
    shift = np.zeros(DRAWS)
    for one, weight in zip(evidence, weights, strict=True):
        if one.shared:
            shift += one.shared.draws * weight / sum(weights)
    return np.exp(shift)


def _blended(one: Evidence, river: _River, rng: np.random.Generator) -> Floats:
    """Draws of one creek's density, given both its own data and the scatter round the mean."""
    curve, scenario = one.curve(river.grid), river.scenario
    at = likely_points(curve)
    points, log_mean = river.grid[at], np.minimum(np.log(river.mean), river.grid[-1])
    spread = one.part.scatter(river.cv)[:, None]
    weight = curve[at] + log_gamma_scatter(points - log_mean[:, None], spread)
    if river.relations:
        weight += river.relations.log_likelihood(one, points)
    step = (points[-1] - points[0]) / max(len(points) - 1, 1)
    surveyed = points[draw_columns(weight, scenario, rng)] + step * rng.uniform(-0.5, 0.5, DRAWS)
    found = np.exp(surveyed)
    if one.part.cv:
        found *= one.part.likely_factors(surveyed - log_mean[scenario], river.cv[scenario], rng)
    is_open = is_unbounded(curve) and not one.catches
    return np.where(np.isinf(river.mean[scenario]) & is_open, np.inf, found)


def _own(one: Evidence, grid: Floats, blended: Floats, rng: np.random.Generator) -> Floats:
    """Draws from a creek's own interval, ordered to keep its correlation with other creeks."""
    own = quantiles(one.curve(grid), grid, (np.arange(DRAWS) + 0.5) / DRAWS)
    own = np.sort(own * one.part.random_factors(DRAWS, rng))
    return own[np.argsort(np.argsort(blended, kind="stable"), kind="stable")]


def _median(one: Evidence, draws: Floats) -> float:
    """A creek's median density, but no fewer fish than a sound count found in a part of it."""
    median = float(np.quantile(draws, 0.5, method="inverted_cdf"))
    is_sound = replace(one, part=WHOLE).is_sharp
    return max(median, one.marks[1] * one.part.share) if is_sound else median
