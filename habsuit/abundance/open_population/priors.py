"""What is believed of the parameters before the log is read.

The prior is normal, and ties the spells' loss and gain to steady yearly rates. Each `Departure`
loosens it in one way. None of these figures comes from a paper: they are judgements of what fish
populations do, whose effect on bias and coverage docs/open-population.md measures.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from habsuit.abundance.open_population.histories import Histories
from habsuit.abundance.open_population.parameters import LOG_FISH, SKEW, VARIANCE, Parameters
from habsuit.units import Floats

Kind: TypeAlias = Literal["shyness", "seasons", "spread", "loss", "gain", "turnover"]

# Vague priors, some as (mean, SD), which only steady a thin log.
_LOG_FISH_SD = 10.0
_TURNOVER = 0.5, 1.0  # loss and gain a year together: from none to nine fish in ten
_GROWTH_SD = 0.6  # loss or gain alone: from a fifth to five times the fish in a year
# The variance of log catchability, as (mean, SD). Its root is mostly below 0.9, but in one
# population of seven it may be up to 1.5.
_VARIANCE, _WIDE_VARIANCE, _WIDE_CHANCE = (0.25, 0.3), (0.6, 0.8), 0.15
# No log can tell the shape of catchability well (Link 2003), so it is given room: 0 is log-normal
# and 1/3 is close to a gamma distribution. One population in five is more lopsided still.
_SKEW_SD, _LOPSIDED_SKEW, _LOPSIDED_CHANCE = 0.2, (0.6, 0.5), 0.2
# In any population a rate differs a little by season and by year. These are shares of the rate.
# Loss and gain also vary together, as when recruits fill the gaps or one year's tags hold badly.
_SEASONAL_CV, _YEARLY_CV, _TURNOVER_CV = 0.3, 0.08, 0.15
_PINNED_SD = 1e-3


@dataclass(frozen=True, eq=False)
class Departure:
    """One way in which a population may be less simple than steady rates and no shyness."""

    kind: Kind
    chance: float  # before the log is read
    direction: Floats  # in which it moves the parameters
    mean: float
    sd: float
    year: int | None = None  # the first whose numbers it moves
    days: int | None = None  # that shyness lasts


class Priors:
    """Rates vary in proportion to their size in ``steady``, a fit in which they did not vary."""

    def __init__(self, histories: Histories, where: Parameters, steady: Floats | None = None):
        self.lower = where.lower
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
        shared = np.array(
            [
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
            Departure("spread", _LOPSIDED_CHANCE, where.along(SKEW), *_LOPSIDED_SKEW),
            *_shyness(histories, where),
            *_seasons(*seasonal),
            *_odd_spells(where, sizes[1]),
        ]

    def given(self, departures: Collection[Departure] = ()) -> Prior:
        mean, covariance, log_odds = self._mean.copy(), self._covariance.copy(), 0.0
        for one in (one for one in self.departures if one in departures):
            mean += one.mean * one.direction
            covariance += one.sd**2 * np.outer(one.direction, one.direction)
            log_odds += np.log(one.chance / (1 - one.chance))
        log_peak = log_odds - np.linalg.slogdet(covariance)[1] / 2
        return Prior(frozenset(departures), mean, np.linalg.inv(covariance), self.lower, log_peak)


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
        chance = 0.07 if where.is_gap[spell] else 0.05 * where.spell_years[spell]
        loss, gain = where.along(where.loss[spell]), where.along(where.gain[spell])
        # The recruits that come after a die-off are a larger share of the fewer fish.
        later_recruits = -np.expm1(-yearly_gain * where.spell_years[spell] / 2)
        found.append(Departure("loss", chance, loss + later_recruits * gain, 0.5, 0.5, year))
        found.append(Departure("gain", chance, gain, 0.0, 0.5, year))
        if where.is_gap[spell]:
            found.append(Departure("turnover", 0.1, _turnover(where, spell), 0.4, 0.5, year))
    return found


def _turnover(where: Parameters, spell: int) -> Floats:
    """More tags are lost in this spell, but the number of fish stays on its trend."""
    return where.along(where.loss[spell]) + where.along(where.gain[spell])
