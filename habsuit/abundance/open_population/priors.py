"""What is believed of the parameters before the log is read.

The prior is normal, and ties the spells' loss and gain to steady yearly rates. Each `Departure`
loosens it in one way. None of these figures comes from a paper: they are judgements of what fish
populations do, whose effect on bias and coverage docs/open-population.md measures.
"""

from __future__ import annotations

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal, TypeAlias

import numpy as np

from habsuit.abundance.open_population.histories import Histories
from habsuit.abundance.open_population.parameters import (
    LOG_FISH,
    SKEW,
    VARIANCE,
    WARINESS,
    WARY,
    Parameters,
)
from habsuit.units import Floats

Kind: TypeAlias = Literal["shyness", "seasons", "spread", "loss", "gain", "turnover", "catching"]

# Vague priors, some as (mean, SD), which only steady a thin log.
_LOG_FISH_SD = 10.0
_TURNOVER = 0.5, 1.0  # loss and gain a year together: from none to nine fish in ten
_GROWTH_SD = 0.6  # loss or gain alone: from a fifth to five times the fish in a year
# The variance of log catchability, as (mean, SD). Its root is mostly below 0.75, but in one
# population of seven it may be up to 1.5.
_VARIANCE, _WIDE_VARIANCE, _WIDE_CHANCE = (0.25, 0.17), (0.8, 0.6), 0.15
# No log can tell the shape of catchability well (Link 2003), so it is given room. A skew of 0 is
# log-normal and 1/3 is close to a gamma distribution.
_SKEW_SD = 0.15
# Some populations are instead of two kinds, each of like fish, of which the wary are about half.
_TWO_KINDS_CHANCE = 0.08
_TWO_KINDS = {VARIANCE: (0.03, 0.05), WARY: (1.0, 0.4), WARINESS: (1.6, 0.45)}
# In any population a rate differs a little by season and by year. These are shares of the rate.
# Loss and gain also vary together, as when recruits fill the gaps or one year's tags hold badly.
_SEASONAL_CV, _YEARLY_CV, _TURNOVER_CV = 0.3, 0.08, 0.15
# The usual log odds of capture: their level, as (mean, SD); and the SDs of their drift a year, of
# each year's own level and slope, of the yearly wave, and of the power of the hours round 1.
_LOG_ODDS = -2.0, 4.0
_DRIFT_SD, _LEVEL_SD, _SLOPE_SD, _WAVE_SD, _POWER_SD = 0.1, 0.08, 0.15, 0.5, 0.15
_CULL_SD = 1.0  # of their change, between a year when no fish is killed and one when all are
_PINNED_SD = 1e-3


@dataclass(frozen=True, eq=False)
class Departure:
    """One way in which a population may be less simple than steady rates and no shyness."""

    kind: Kind
    chance: float  # before the log is read
    direction: Floats  # in which it moves the parameters; or a row for each of several
    mean: float
    sd: float
    year: int | None = None  # the first whose numbers it moves
    days: int | None = None  # that shyness lasts

    @property
    def rank(self) -> int:
        return len(np.atleast_2d(self.direction))

    @property
    def log_odds(self) -> float:
        return math.log(self.chance / (1 - self.chance))

    def rivals(self, other: Departure) -> bool:
        """Whether the two could be taken for each other, as both change a year's catches."""
        is_close = self.year is None or other.year is None or abs(self.year - other.year) <= 1
        return {self.kind, other.kind} <= {"loss", "gain", "catching"} and is_close


class Priors:
    """Rates vary in proportion to their size in ``steady``, a fit in which they did not vary."""

    def __init__(self, histories: Histories, where: Parameters, steady: Floats | None = None):
        self.lower, self._overall = where.lower, where.overall
        rates = (where.loss, where.gain)
        sizes = [0 if steady is None else where.yearly(steady, rate) for rate in rates]
        loss, gain = (where.along(rate, where.spell_years) for rate in rates)
        # This raises a rate in the seasons and lowers it in the gaps, keeping its total.
        swing = np.average(where.is_gap, weights=where.spell_years) - where.is_gap
        seasonal = [
            size * where.along(rate, where.spell_years * swing)
            for size, rate in zip(sizes, rates, strict=True)
        ]

        self._mean = _TURNOVER[0] * (loss + gain)
        self._mean[[LOG_FISH, VARIANCE]] = np.log(histories.caught.sum()), _VARIANCE[0]
        sd = _YEARLY_CV * (sizes[0] * np.sqrt(loss) + sizes[1] * np.sqrt(gain)) + _PINNED_SD
        sd[[LOG_FISH, VARIANCE, SKEW]] = _LOG_FISH_SD, _VARIANCE[1], _SKEW_SD
        self._mean[[WARY, WARINESS]] = where.lower[WARY], _TWO_KINDS[WARINESS][0]
        self._mean[where.level], self._mean[where.power] = _LOG_ODDS[0], 1
        sd[where.level], sd[where.slope] = _LEVEL_SD, _SLOPE_SD
        sd[where.wave], sd[where.power] = _WAVE_SD, _POWER_SD
        shared = np.array(
            [
                _LOG_ODDS[1] * where.along(where.level),
                _DRIFT_SD * where.drift * (0.5 if histories.has_hours else 1),
                *_culls(histories, where),
                _TURNOVER[1] * (loss + gain),
                *(_GROWTH_SD * rate for rate in (loss, gain)),
                *(_SEASONAL_CV * rate for rate in seasonal),
                *(
                    _TURNOVER_CV * min(sizes) * np.sqrt(years) * _turnover(where, spell)
                    for spell, years in enumerate(where.spell_years)
                ),
            ]
        )
        self._covariance = np.diag(sd**2) + shared.T @ shared
        self.departures = [
            Departure("spread", _WIDE_CHANCE, where.along(VARIANCE), *_WIDE_VARIANCE),
            *_shyness(histories, where),
            *_seasons(*seasonal),
            *_odd_spells(where, sizes[1]),
            *_catching(where, histories.has_hours),
        ]

    def given(self, departures: Collection[Departure] = ()) -> Prior:
        mean, covariance, log_odds = self._mean.copy(), self._covariance.copy(), 0.0
        for one in (one for one in self.departures if one in departures):
            directions = np.atleast_2d(one.direction)
            mean += one.mean * directions.sum(0)
            covariance += one.sd**2 * directions.T @ directions
            log_odds += one.log_odds
        log_peak = log_odds - np.linalg.slogdet(covariance)[1] / 2
        return Prior(frozenset(departures), mean, np.linalg.inv(covariance), self.lower, log_peak)

    def overall(self, prior: Prior, at: Floats) -> Prior:
        """The prior, given that only moves of all years together are made from this point."""
        pinned = (np.eye(len(at)) - self._overall.T @ self._overall) / _PINNED_SD**2
        within = self._overall @ prior.precision
        step = np.linalg.solve(within @ self._overall.T, within @ (prior.mean - at))
        mean = at + step @ self._overall
        precision = self._overall.T @ (within @ self._overall.T) @ self._overall + pinned
        return replace(prior, mean=mean, precision=precision, log_peak=prior.log_density(mean))


def of_two_kinds(prior: Prior) -> Prior:
    """The same model, but with bold and wary fish in place of a smooth range of them."""
    shape, (means, sds) = list(_TWO_KINDS), np.transpose(list(_TWO_KINDS.values()))
    mean, precision = prior.mean.copy(), prior.precision.copy()
    log_peak = prior.log_peak - np.log(sds * np.sqrt(precision[shape, shape])).sum()
    log_peak += math.log(_TWO_KINDS_CHANCE / (1 - _TWO_KINDS_CHANCE))
    mean[shape], precision[shape, shape] = means, sds**-2
    return replace(prior, mean=mean, precision=precision, log_peak=log_peak)


@dataclass(frozen=True)
class Prior:
    """The prior of one model, with that model's own prior probability in its density."""

    departures: frozenset[Departure]
    mean: Floats
    precision: Floats
    lower: Floats
    log_peak: float

    def log_density(self, at: Floats) -> float:
        return self.log_peak - float((at - self.mean) @ self.precision @ (at - self.mean)) / 2


def _shyness(histories: Histories, where: Parameters) -> list[Departure]:
    """In three logs of ten, a capture leaves a fish from a fifth to three times as catchable."""
    chance = 0.3 / max(len(where.shyness), 1)
    return [
        Departure("shyness", chance, where.along(where.shyness[: band + 1]), -0.3, 0.7, days=days)
        for band, days in enumerate(histories.shy_days)
    ]


def _seasons(loss: Floats, gain: Floats) -> list[Departure]:
    """Recruits often, and deaths sometimes, fall wholly in the seasons or wholly between them."""
    both = Departure("seasons", 0.1, loss, 0, 1.5), Departure("seasons", 0.3, gain, 0, 1.5)
    return [one for one in both if one.direction.any()]


def _odd_spells(where: Parameters, yearly_gain: float) -> list[Departure]:
    """One year in ten each has a die-off of about a third, an odd year class, or lost tags."""
    found = []
    for spell, year in enumerate(where.spell_ends_in.tolist() if len(where.loss) > 1 else []):
        chance = 0.07 if where.is_gap[spell] else 0.08 * where.spell_years[spell]
        loss, gain = where.along(where.loss[spell]), where.along(where.gain[spell])
        # The recruits that come after a die-off are a larger share of the fewer fish.
        # Those of later spells count half, since the young may have died too.
        since = np.cumsum(where.spell_years[spell:]) - where.spell_years[spell] / 2
        made_up = np.diff(-np.expm1(-yearly_gain * since), prepend=0)
        made_up[1:] /= 2
        loss += where.along(where.gain[spell:], made_up)
        found.append(Departure("loss", chance, loss, 0.5, 0.5, year))
        found.append(Departure("gain", chance, gain, 0.0, 0.5, year))
        if where.is_gap[spell]:
            found.append(Departure("turnover", 0.1, _turnover(where, spell), 0.4, 0.5, year))
    return found


def _catching(where: Parameters, has_hours: bool) -> list[Departure]:
    """Effort or gear may change by half or double: for good, for a year, or during a season.

    Where the hours are known, only gear and conditions are left to change, which is rarer.
    """
    if len(where.years) == 1:
        return [Departure("catching", 0.5, where.along(where.slope), 0, 0.7)]
    often = 0.3 if has_hours else 1.0
    each_year = np.array([where.along(level) for level in where.level])
    found = [
        Departure("catching", 0.2 * often, where.drift, 0, 0.25),
        Departure("catching", 0.25, each_year, 0, 0.3),
    ]
    slopes = dict(zip(where.years[where.has_season].tolist(), where.slope, strict=True))
    for at, year in enumerate(where.years.tolist()):
        own, later = each_year[at], each_year[at + 1 :].sum(0)
        if at:
            found.append(Departure("catching", 0.08 * often, own + later, 0, 0.6, year))
        if at and later.any():
            found.append(Departure("catching", 0.04 * often, own, 0, 0.6, year))
        if year in slopes:
            during = where.along(slopes[year]) + own / 2 + later
            found.append(Departure("catching", 0.03 * often, during, 0, 0.6, year))
    return found


def _culls(histories: Histories, where: Parameters) -> list[Floats]:
    """A crew that starts or stops killing its catch seldom fishes as it did before."""
    killed = histories.yearly_mean(histories.count(histories.is_killed))
    changes = np.diff(killed / histories.yearly_mean(histories.caught))
    return [_CULL_SD * where.along(where.level[at:], by) for at, by in enumerate(changes, 1)]


def _turnover(where: Parameters, spell: int) -> Floats:
    """More tags are lost in this spell, but the number of fish stays on its trend."""
    return where.along(where.loss[spell]) + where.along(where.gain[spell])
