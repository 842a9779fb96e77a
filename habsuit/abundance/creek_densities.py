"""Densities across tributaries, given what was measured in a few of them.

Creek densities scatter round a mean as a gamma distribution with some coefficient of variation
(CV). Each reference creek's likelihood is averaged over that scatter. For a given CV, the mean is
drawn from the signed root of the joint likelihood ratio, which reproduces the profile interval
and leaves it unbounded where the data do. The CV has a log-normal prior, which the data update.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, ndtri

from habsuit.abundance.estimate import Estimate, log_likelihood
from habsuit.units import Floats, Ints

DRAWS = 10_000
_BORROWED = "reference creeks"
BLENDED = "own data and reference creeks"
# The prior's nodes, in standard deviations of 1 on the log scale. It is wide, so that a handful of
# creeks can overrule it, and stops at 3.3 times the setting, where most creeks would be empty.
_PRIOR_NODES = np.arange(-2.8, 1.3, 0.4)
_SCENARIOS = 1_000  # pairs of CV and mean; each is drawn from several times
# Scenarios take the mean's quantiles in order. Stepping through the CV's by the golden ratio, the
# number worst approximated by fractions, covers all pairs of the two evenly (a Fibonacci lattice).
_GOLDEN = 0.6180339887
_SHARP = 5.0  # a creek's own estimate stands alone if its limits are within this factor


@dataclass(frozen=True)
class Evidence:
    """An estimate and the hectares it covers. It may speak for a tributary on the map."""

    estimate: Estimate
    area_ha: float
    tributary: str | None = None
    is_mean: bool = False  # it is of the mean over creeks, and not of one creek


@dataclass(frozen=True)
class Densities:
    """Fish per hectare: the best value, and joint draws (infinite where unbounded)."""

    best: Floats  # by tributary
    draws: Floats  # by draw and tributary
    basis: list[str]
    mean_draws: Floats  # of the mean over creeks
    cv: float  # the median, after the data

    def limits(self) -> Floats:
        """Each tributary's 95% limits. Those without data of their own share theirs."""
        found = np.array(limits(self.draws))
        if (alike := np.array(self.basis) == _BORROWED).any():
            found[:, alike] = np.array(limits(self.draws[:, alike].ravel()))[:, None]
        return found


def creek_densities(
    evidence: Sequence[Evidence],
    tributaries: Sequence[str],
    cv: float,
    learn_cv: bool,
    rng: np.random.Generator,
) -> Densities:
    grid = _grid(evidence)
    curves = np.array(
        [log_likelihood(one.estimate, np.exp(grid) * one.area_ha) for one in evidence]
    )
    curves = np.maximum(curves - curves.max(axis=1, keepdims=True), -690)
    z = _PRIOR_NODES if cv and learn_cv else np.zeros(1)
    cvs = cv * np.exp(z)
    is_mean = np.array([one.is_mean for one in evidence])
    joint = np.array([_smeared(curves[~is_mean], grid, one).sum(axis=0) for one in cvs])
    joint = joint + curves[is_mean].sum(axis=0)
    weight = logsumexp(joint, axis=1) - z**2 / 2
    weight = np.cumsum(np.exp(weight - logsumexp(weight)))

    steps = (np.arange(_SCENARIOS) + 0.5) / _SCENARIOS
    node = np.searchsorted(weight[:-1], (np.arange(_SCENARIOS) * _GOLDEN + 0.5) % 1)
    means = np.empty(_SCENARIOS)
    for at in np.unique(node):
        means[node == at] = _quantiles(joint[at], grid, steps[node == at])
    scenario = rng.permutation(DRAWS) % _SCENARIOS
    mean = float(np.quantile(means, 0.5, method="inverted_cdf"))
    if len(evidence) == 1 or all(math.isinf(one.estimate.n) for one in evidence):
        mean = evidence[0].estimate.n / evidence[0].area_ha
    elif not cv:
        mean = float(_quantiles(joint[0], grid, np.array([0.5]))[0])

    best = np.full(len(tributaries), mean)
    draws = np.repeat(means[scenario, None], len(tributaries), axis=1)
    basis = [_BORROWED] * len(tributaries)
    if cv:
        shape = cvs[node] ** -2
        scatter = rng.gamma(shape[scenario, None], 1 / shape[scenario, None], draws.shape)
        draws *= np.maximum(scatter, 1e-300)
        for one, curve in zip(evidence, curves, strict=True):
            if one.tributary and one.tributary in tributaries:
                at = list(tributaries).index(one.tributary)
                blended = _blended(curve, grid, means, shape, scenario, rng)
                is_vague = one.estimate.high > _SHARP * one.estimate.low
                if is_vague and len(evidence) > 1 and math.isfinite(mean):
                    draws[:, at], basis[at] = blended, BLENDED
                    best[at] = np.quantile(blended, 0.5, method="inverted_cdf")
                else:  # its own interval, keeping its correlation with the other creeks
                    rank = np.argsort(np.argsort(blended, kind="stable"), kind="stable")
                    draws[:, at] = _quantiles(curve, grid, (rank + 0.5) / DRAWS)
                    best[at], basis[at] = one.estimate.n / one.area_ha, "own data"
    return Densities(best, draws, basis, means[scenario], float(np.median(cvs[node])))


def limits(draws: Floats) -> tuple[Floats, Floats]:
    """The 95% interval of each column. An infinite draw stays infinite."""
    low, high = np.quantile(draws, [0.025, 0.975], axis=0, method="inverted_cdf")
    return low, high


def _grid(evidence: Sequence[Evidence]) -> Floats:
    """Log densities, fine enough for the sharpest estimate. The top one stands for infinity."""
    marks = np.array([(e.estimate.low, e.estimate.n, e.estimate.high) for e in evidence])
    marks = marks / np.array([[one.area_ha] for one in evidence])
    usable = np.log(marks[np.isfinite(marks) & (marks > 0)])
    start, stop = usable.min() - 5, usable.max() + 9
    with np.errstate(divide="ignore"):
        narrowest = float(np.log(marks[:, 2] / marks[:, 0]).min())
    return np.linspace(start, stop, int((stop - start) / np.clip(narrowest / 40, 0.002, 0.02)))


def _smeared(curves: Floats, grid: Floats, cv: float) -> Floats:
    """Log-likelihoods for creeks' own densities turned into ones for the mean."""
    if not cv or not len(curves):
        return curves
    step = grid[1] - grid[0]
    reach = min(len(grid), math.ceil((12 * cv + 10 * cv**2) / step))
    ratio = step * np.arange(-reach, reach + 1)
    kernel = np.exp((ratio - np.expm1(ratio)) / cv**2)
    padded = np.pad(np.exp(curves), ((0, 0), (reach, reach)), mode="edge")
    smeared = [np.correlate(row, kernel / kernel.sum(), "valid") for row in padded]
    return np.log(np.maximum(smeared, 1e-300))


def _quantiles(curve: Floats, grid: Floats, shares: Floats) -> Floats:
    """Densities at which the signed root of the likelihood ratio has these normal quantiles."""
    peak = len(grid) - 1 if curve[-1] >= curve.max() - 1e-6 else int(curve.argmax())
    top, at = curve[peak], grid[peak]
    if 0 < peak < len(grid) - 1 and curve[peak - 1] > top - 1:  # the peak lies between points
        before, after = curve[peak - 1] - top, curve[peak + 1] - top
        shift = (before - after) / min(2 * (before + after), -1e-300)
        top, at = top + (after - before) * shift / 4, at + shift * (grid[1] - grid[0])
    root = np.sign(grid - at) * np.sqrt(2 * np.maximum(top - curve, 0))
    found = np.interp(ndtri(shares), np.maximum.accumulate(root), grid, right=np.inf)
    return np.where(found < grid[-1] - 1e-9, np.exp(found), np.inf)


def _blended(
    curve: Floats,
    grid: Floats,
    means: Floats,
    shape: Floats,
    scenario: Ints,
    rng: np.random.Generator,
) -> Floats:
    """Draws of one creek's density, given both its own data and the scatter round the mean."""
    likely = np.flatnonzero(curve > -20)
    likely = likely[:: len(likely) // 400 + 1]
    ratio = grid[likely] - np.minimum(np.log(means), grid[-1])[:, None]
    weight = curve[likely] + shape[:, None] * (ratio - np.expm1(ratio))
    total = np.cumsum(np.exp(weight - weight.max(axis=1, keepdims=True)), axis=1)
    # One sorted array holds all scenarios' distribution functions, each raised by its number.
    stacked = (total / total[:, -1:] + np.arange(len(means))[:, None]).ravel()
    cell = np.searchsorted(stacked, scenario + rng.uniform(1e-9, 1, len(scenario))) % len(likely)
    step = (grid[likely[-1]] - grid[likely[0]]) / max(len(likely) - 1, 1)
    found = np.exp(grid[likely][cell] + step * rng.uniform(-0.5, 0.5, len(cell)))
    return np.where(np.isinf(means[scenario]) & (curve[-1] > -20), np.inf, found)
