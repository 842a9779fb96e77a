"""Median ĉ: the overdispersion at which a model's simulated data fit as badly as the real ones."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy
from scipy.special import expit, log_expit, xlogy

from habsuit.errors import InputError
from habsuit.markrecap.fitting import Fit
from habsuit.markrecap.histories import (
    CAUGHT,
    DEAD,
    MISSED,
    UNSAMPLED,
    Histories,
    distinct,
    subset,
)
from habsuit.markrecap.likelihood import Likelihood
from habsuit.markrecap.optimise import descend
from habsuit.markrecap.simulation import simulate_cohorts
from habsuit.progress import Progress, silently
from habsuit.units import Floats, Ints
from habsuit.wording import listed

_SCOUTS = 12  # simulations at each doubling of c, to find where the grid should lie
_GRID = 8
_LARGEST = 32


@dataclass(frozen=True)
class MedianCHat:
    value: float
    se: float  # of the simulation, which more replicates would shrink
    simulations: int


def median_c_hat(
    fit: Fit, seed: int, replicates: int = 25, progress: Progress = silently
) -> MedianCHat:
    """Simulate at a grid of c, refit, and regress "fits worse than the data" on log c.

    ĉ is where that logistic curve is one half: Program MARK's procedure, as Fabrizio et al. (2018)
    used it.
    """
    structure, rng = fit.likelihood.structure, np.random.default_rng(seed)
    if structure.continuous:
        raise InputError(
            f"median c-hat cannot judge a model with {listed(structure.continuous)}, since no two "
            "fish are then alike. Add a model without it, or give c-hat as a number.",
            code="c_hat_not_estimable",
            about="markrecap.c_hat",
        )
    h, classes = _without_final_dots(fit.likelihood.histories), fit.likelihood.classes
    first, cohort = _cohorts(h, classes)
    cohorts = replace(subset(h, first), count=np.bincount(cohort, h.count).astype(np.intp))
    if len(h.count) - len(first) <= fit.maximum.k:
        raise InputError(
            "there are too few different histories for median c-hat to judge the fit of a model "
            f"with {fit.maximum.k} parameters. Give c-hat as a number.",
            code="c_hat_not_estimable",
            about="markrecap.c_hat",
        )
    links, losses = structure.links(fit.maximum.theta), _loss_rates(h)
    observed = _misfit(fit, h, classes)

    def fits_worse(c: float) -> bool:
        drawn, kinds = _overdispersed(cohorts, classes[first], c, links, losses, rng)
        return _misfit(fit, drawn, kinds) > observed

    low, high, scouts = _bracket(fits_worse, progress)
    if high == 1:
        return MedianCHat(1.0, 0.0, scouts)
    grid = np.repeat(np.geomspace(low, high, _GRID), replicates)
    worse = []
    for done, c in enumerate(grid):
        progress("Simulating for median c-hat", done, len(grid))
        worse.append(fits_worse(c))
    log_c, se = _half_way(np.log(grid), np.array(worse))
    value = float(np.exp(np.clip(log_c, 0, np.log(high))))
    return MedianCHat(value, value * se, scouts + len(grid))


def _bracket(fits_worse: Callable[[float], bool], progress: Progress) -> tuple[float, float, int]:
    """Values of c at which few, and nearly all, simulations fit worse than the data."""
    low, done = 1.0, 0
    for c in 2.0 ** np.arange(0, np.log2(_LARGEST) + 0.1, 0.5):
        progress("Finding the range for median c-hat", 0, 1)
        share, done = np.mean([fits_worse(c) for _ in range(_SCOUTS)]), done + _SCOUTS
        if share < 0.1:
            low = c
        elif share == 1 or (share > 0.8 and c > 1):
            return low, c, done
    raise InputError(
        f"median c-hat is above {_LARGEST}, or the data are too sparse to measure it. Try a model "
        "that lets capture vary by occasion and between fish, or give c-hat as a number.",
        code="c_hat_not_estimable",
        about="markrecap.c_hat",
    )


def _half_way(x: Floats, outcome: Floats) -> tuple[float, float]:
    """Where a logistic regression crosses one half, with its standard error.

    A slight penalty keeps the slope finite where the outcomes are perfectly separated.
    """
    design = np.column_stack([np.ones(len(x)), (x - x.mean()) / x.std()])
    penalty, sign = 1e-3, 2.0 * outcome - 1

    def loss(beta: Floats) -> float:
        return penalty / 2 * beta @ beta - log_expit(sign * (design @ beta)).sum()

    intercept, slope = beta = scipy.optimize.minimize(
        loss, [0.0, 1.0], bounds=[(None, None), (1e-3, None)]
    ).x
    chance = expit(design @ beta)
    information = (design.T * chance * (1 - chance)) @ design + penalty * np.eye(2)
    gradient = np.array([-1 / slope, intercept / slope**2]) * x.std()
    se = np.sqrt(gradient @ np.linalg.solve(information, gradient))
    return x.mean() - x.std() * intercept / slope, float(se)


def _overdispersed(
    cohorts: Histories,
    classes: Ints,
    c: float,
    links: dict[str, Floats],
    losses: Floats,
    rng: np.random.Generator,
) -> tuple[Histories, Ints]:
    """Fish that share their histories in schools, the average fish's school holding c."""
    size, rows = int(c), np.tile(np.arange(len(classes)), 2)
    sizes = np.repeat([size, size + 1], len(classes))
    shares = np.repeat([size + 1 - c, c - size], len(classes))
    schools = (cohorts.count[rows] * shares / sizes + rng.random(len(rows))).astype(np.intp)
    schools[0] += not schools.any()
    leaders = replace(subset(cohorts, rows), count=schools)
    drawn = simulate_cohorts(leaders, links, classes[rows], losses, rng)
    return replace(drawn, count=sizes.repeat(schools)), classes[rows].repeat(schools)


def _misfit(fit: Fit, histories: Histories, classes: Ints) -> float:
    """Deviance per degree of freedom, once the model has been fitted to these histories."""
    likelihood = Likelihood(fit.likelihood.structure, histories, classes)
    root = np.column_stack([fit.maximum.root, fit.maximum.flat])
    value = descend(likelihood, fit.maximum.theta, root, tolerance=1e-2)[0]
    h = likelihood.histories
    cohort = _cohorts(h, likelihood.classes)[1]
    saturated = h.count @ np.log(h.count / np.bincount(cohort, h.count)[cohort])
    caught, rate = h.count @ (h.live == CAUGHT), _loss_rates(h)
    of_losses = (xlogy(caught * rate, rate) + xlogy(caught * (1 - rate), 1 - rate)).sum()
    return 2 * (saturated + value - of_losses) / max(len(h.count) - fit.maximum.k, 1)


def _cohorts(h: Histories, classes: Ints) -> tuple[Ints, Ints]:
    return distinct(np.column_stack([h.first_period, classes, h.live == UNSAMPLED]))


def _loss_rates(h: Histories) -> Floats:
    lost = np.bincount(h.last_capture, h.count * h.lost, h.live.shape[1])
    return lost / np.maximum(h.count @ (h.live == CAUGHT), 1)


def _without_final_dots(h: Histories) -> Histories:
    """Dots that follow from a fish's death would make a cohort in which every fish dies."""
    ended = h.lost | (h.fate == DEAD).any(axis=1)
    after = ended[:, None] & (np.arange(h.live.shape[1]) > h.last_capture[:, None])
    return replace(h, live=np.where(after & (h.live != UNSAMPLED).any(axis=0), MISSED, h.live))
