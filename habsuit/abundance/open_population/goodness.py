"""Whether the recaptures fall as the fitted model expects."""

from __future__ import annotations

import numpy as np
from scipy.special import chdtrc

from habsuit.abundance.open_population.fit import OpenFit
from habsuit.abundance.open_population.likelihood import band_of
from habsuit.units import Floats, Ints

_LEAST_VARIANCE = 5.0  # of a pooled cell, for Pearson's statistic to be near its χ² distribution
_WAITS_DAYS = 8 * 2 ** np.arange(8)  # the classes of time to recapture


def goodness_of_fit(fit: OpenFit) -> float:
    """The P value of two Pearson tests together, or NaN if the log is too thin for either.

    One compares each survey's recaptures with those expected of its catch. The other compares the
    times from release to recapture. The smaller P is multiplied by their number (Bonferroni).
    """
    histories, expected = fit.histories, fit.expected_recaptures
    binomial = expected * (1 - expected / histories.caught)
    by_survey = _pearson(histories.count(histories.is_recapture), expected, binomial)
    found = [p for p in (by_survey, _pearson(*_waits(fit))) if not np.isnan(p)]
    return min(len(found) * min(found), 1) if found else np.nan


def _waits(fit: OpenFit) -> tuple[Ints, Floats, Floats]:
    """For each class of time to recapture: the number seen, that expected, and its variance."""
    histories, projection = fit.histories, fit.projection
    days, again, size = histories.days, histories.is_recapture, len(_WAITS_DAYS) + 1
    waits = np.diff(days[histories.survey], prepend=0)[again]
    seen = np.bincount(np.searchsorted(_WAITS_DAYS, waits), minlength=size)
    capture, stays = projection.capture[:, :, 0], projection.survival * (1 - projection.taken)
    expected = np.zeros(size)
    for survey in range(len(days) - 1):
        later = np.arange(survey + 1, len(days))
        chance = capture[band_of(histories.band_edges, np.array([survey]), later), later]
        missed = np.cumprod(stays[later] * (1 - chance), axis=0)
        caught_next = (missed * chance / (1 - chance)) @ projection.released[survey, 0]
        classes = np.searchsorted(_WAITS_DAYS, days[later] - days[survey])
        expected += np.bincount(classes, caught_next, size)
    expected *= seen.sum() / expected.sum()
    return seen, expected, expected


def _pearson(seen: Ints, expected: Floats, variance: Floats) -> float:
    """Neighbouring cells are pooled until large enough. The total costs a degree of freedom."""
    cells, pooled = [], np.zeros(2)
    for cell in np.column_stack([seen - expected, variance]):
        pooled = pooled + cell
        if pooled[1] >= _LEAST_VARIANCE:
            cells.append(pooled)
            pooled = np.zeros(2)
    if len(cells) < 2:
        return np.nan
    cells[-1] += pooled
    excess, variance = np.transpose(cells)
    return float(chdtrc(len(cells) - 1, (excess**2 / variance).sum()))
