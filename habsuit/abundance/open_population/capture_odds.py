"""Each survey's odds of capture: between what is usual and what its own catch says.

The log odds x of a middling fish are normal round a usual value μ, which follows the year, the
season and any hours. So a catch is evidence of the number of fish, as far as the surveys are seen
to be alike. Each x is solved for, at its mode.

The scatter is the SD of (x − μ)(1 − p), which is about that of log p, and so of the log catch. If
it were that of x, even catches would pass for evidence that p is near 1.
"""

from __future__ import annotations

import math

import numpy as np
from scipy.special import logit

from habsuit.abundance.open_population.histories import Histories
from habsuit.units import Floats, Ints

# The SD of x has a log-normal prior, as (median, log SD), which decides for one survey a year.
_SCATTER_PRIOR = 0.3, 0.5
_SCATTERS = np.geomspace(0.1, 3, 60)
_UNTIMED_SD = 0.7  # of log hours, for a survey that has none where others do
_MOST_LOG_ODDS = 15.0  # where a catch is more than the fish expected, no odds are enough
_SHARPNESS, _CEILING = 20.0, 0.1  # of `share_caught`, which never passes exp(−0.1/20) = 0.995


def share_caught(catch: Ints | int, fish: Floats) -> Floats:
    """Catch ÷ fish, levelling off below 1, since a catch may by chance exceed the fish expected.

    The curve is within a thousandth of the plain ratio up to 0.8.
    """
    return np.exp(np.logaddexp(_SHARPNESS * np.log(fish / catch), _CEILING) / -_SHARPNESS)


def scatter_variances(histories: Histories, fish: Floats) -> Floats:
    """For each survey, the square of the scatter, from how the catches of each year differ.

    Any pattern within the season counts as scatter too, which errs towards a wider interval.
    """
    share = share_caught(histories.caught, fish)
    untimed = _UNTIMED_SD**2 * histories.is_untimed
    seen = logit(share) - histories.log_effort
    weights = 1 / (_SCATTERS[:, None] ** 2 + untimed + 1 / (histories.caught * (1 - share)))
    is_in = histories.years[:, None] == np.unique(histories.years)
    totals = weights @ is_in
    squares = weights @ seen**2 - (((weights * seen) @ is_in) ** 2 / totals).sum(1)
    deviance = squares - np.log(weights).sum(1) + np.log(totals).sum(1)  # restricted likelihood
    deviance += (np.log(_SCATTERS / _SCATTER_PRIOR[0]) / _SCATTER_PRIOR[1]) ** 2
    variance = np.average(_SCATTERS**2, weights=np.exp((deviance.min() - deviance) / 2))
    return (variance + untimed) * (1 - share.mean()) ** 2


def solve_log_odds(
    pools: Floats, relative_odds: Floats, fish: Floats, catch: int, usual: Floats, variance: float
) -> tuple[Floats, Floats]:
    """Each row's x, and its deviation (x − μ)(1 − p) = (catch − expected catch) × variance.

    That is its mode given the catch, with p taken midway between the usual and the catch's own.
    The first row is solved, and one more Newton step gives the rows that differ slightly from it.
    """
    share = share_caught(catch, fish)
    escapes = (1 + 1 / (1 + np.exp(usual)) - share) / 2
    pull = variance / escapes
    odds, counts = relative_odds[:, 0].ravel(), pools[:, 0].ravel()
    weighted, mean, strength, own = counts * odds, float(usual[0]), float(pull[0]), float(share[0])
    alike = math.log(own / (1 - own) * fish[0] / weighted.sum())  # if all fish were alike
    x = mean + (alike - mean) / (1 + 1 / (strength * catch * (1 - own)))
    for _ in range(100):
        effort = math.exp(x)
        missed = 1 / (1 + effort * odds)
        excess = strength * (catch - effort * float(weighted @ missed)) + mean - x
        step = excess / (1 + strength * effort * float(weighted @ missed**2))
        x = min(x + max(-0.5, min(step, 0.5)), _MOST_LOG_ODDS)
        if abs(step) < 1e-3 or x == _MOST_LOG_ODDS:  # the error is about the square of the step
            break
    missed = 1 / (1 + math.exp(x) * relative_odds)
    caught = pools - pools * missed
    if x == _MOST_LOG_ODDS:
        return np.full_like(usual, x), variance * (catch - caught.sum((0, 2)))
    slope = 1 + strength * (caught[:, 0] * missed[:, 0]).sum()
    solved = x + np.minimum((pull * (catch - caught.sum((0, 2))) + usual - x) / slope, 0.5)
    return solved, (solved - usual) * escapes
