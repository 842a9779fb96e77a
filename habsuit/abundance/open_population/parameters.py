"""Where each of the model's parameters lies in the vector of them.

Time is cut into spells: each year's season of surveys, and each gap between two seasons. A spell
has its own loss (−log of the share of tags that outlast it) and its own gain (the log of the
factor by which recruits raise the number of fish). The usual log odds of capture have a level in
each year and a slope through its season, a yearly wave, and a power of the hours.
"""

from __future__ import annotations

import numpy as np

from habsuit.abundance.open_population.histories import DAYS_A_YEAR, Histories
from habsuit.units import Floats, Ints

# Fish at the first survey; the spread of log catchability; wary fish for each of the others; and
# how much lower their log odds of capture are.
LOG_FISH, VARIANCE, SKEW, WARY, WARINESS = range(5)

# Just above zero, where derivatives exist: a catchability SD of 0.05, and one tag lost in 10,000.
_LEAST_VARIANCE, _LEAST_LOSS, _LEAST_WARY = 0.0025, 1e-4, 1e-4
_UNBOUNDED = -50.0  # in effect, for a logarithm


class Parameters:
    def __init__(self, histories: Histories) -> None:
        years, elapsed = histories.years, np.diff(histories.days) / DAYS_A_YEAR
        # The spell of each interval between two surveys.
        labels, self.spell = np.unique(2 * years[1:] - (np.diff(years) > 0), return_inverse=True)
        self.spell_years = np.bincount(self.spell, elapsed).astype(float)
        self.share_of_spell = elapsed / self.spell_years[self.spell]
        self.is_gap, self.spell_ends_in = labels % 2 == 1, (labels + 1) // 2

        self.shyness = WARINESS + 1 + np.arange(len(histories.shy_days))  # log factors on the odds
        self.loss = WARINESS + 1 + len(self.shyness) + np.arange(len(labels))
        self.gain = self.loss + len(labels)

        self.years = np.unique(years)
        is_in = years[:, None] == self.years
        time = histories.days / DAYS_A_YEAR
        self.year_times = histories.yearly_mean(time)
        self.season_years = np.array([np.ptp(time[one]) for one in is_in.T])
        self.has_season = self.season_years > 0
        since_middle = is_in * (time[:, None] - self.year_times)
        angle = 2 * np.pi * time
        blocks = (
            is_in,
            since_middle[:, self.has_season] / self.season_years[self.has_season],
            np.column_stack([np.sin(angle), np.cos(angle)]),
            histories.log_effort[:, None],
        )
        self.usual_odds = np.hstack(blocks)  # by survey, the weights of the parameters `odds`
        self.odds = self.gain[-1] + 1 + np.arange(self.usual_odds.shape[1])
        ends = np.cumsum([block.shape[1] for block in blocks])
        self.level, self.slope, self.wave, self.power = np.split(self.odds, ends[:-1])

        self.size = int(self.odds[-1]) + 1
        self.lower = np.full(self.size, _UNBOUNDED)
        self.lower[VARIANCE], self.lower[self.gain] = _LEAST_VARIANCE, 0
        self.lower[self.loss], self.lower[WARY] = _LEAST_LOSS, _LEAST_WARY

    def along(self, where: Ints | int, values: Floats | float = 1.0) -> Floats:
        """A vector that is zero but for some parameters."""
        direction = np.zeros(self.size)
        direction[where] = values
        return direction

    @property
    def drift(self) -> Floats:
        """The log odds of capture rise by 1 a year."""
        levels = self.along(self.level, self.year_times - self.year_times.mean())
        return levels + self.along(self.slope, self.season_years[self.has_season])

    @property
    def overall(self) -> Floats:
        """The few directions, at right angles and of unit length, that move all years together."""
        rows = [self.along(one) for one in (LOG_FISH, VARIANCE, SKEW, WARY, WARINESS, self.level)]
        rows += [self.along(rate, self.spell_years) for rate in (self.loss, self.gain)]
        return np.array([row / np.linalg.norm(row) for row in (*rows, self.drift)])

    def yearly(self, vector: Floats, where: Ints) -> float:
        """The mean rate a year of loss or gain."""
        return float(vector[where].sum() / self.spell_years.sum())
