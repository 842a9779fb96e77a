"""One stream's encounters, arranged as the open-population model reads them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from habsuit.units import Bools, Floats, Ints

DAYS_A_YEAR = 365.25
# How long a fish may stay shy. They double, so that one is near the truth whatever it is, and stop
# at two months, beyond which shyness cannot be told from a loss of tags.
SHY_DAYS = (8, 16, 32, 64)


@dataclass(frozen=True, eq=False)
class Histories:
    """Captures in order of fish and then of survey. An untagged fish is new at each capture."""

    dates: pd.DatetimeIndex  # of the surveys
    fish: Ints  # numbered from 0
    survey: Ints
    is_killed: Bools
    is_tagged: Bools
    reported_before: Ints  # the survey after an angler took this fish; 0 if none did, or not last
    hours: Floats  # of each survey, or NaN

    @cached_property
    def days(self) -> Floats:
        return (self.dates - self.dates[0]).days.to_numpy(float)

    @cached_property
    def years(self) -> Ints:
        return self.dates.year.to_numpy(np.intp)

    @cached_property
    def has_hours(self) -> bool:
        """Whether most surveys of every year have them, so that years can be compared by them."""
        return bool((self.yearly_mean(1 * (self.hours > 0)) >= 0.5).all())

    @cached_property
    def is_untimed(self) -> Bools:
        return ~(self.hours > 0) & self.has_hours

    @cached_property
    def log_effort(self) -> Floats:
        """Log hours, less their mean. A survey with none takes the mean of its year's."""
        if not self.has_hours:
            return np.zeros(len(self.dates))
        logs = pd.Series(np.log(np.where(self.is_untimed, np.nan, self.hours)))
        logs = logs.fillna(logs.groupby(self.years).transform("mean"))
        return (logs - logs.mean()).to_numpy()

    @cached_property
    def is_recapture(self) -> Bools:
        return np.r_[False, self.fish[1:] == self.fish[:-1]]

    @cached_property
    def is_last(self) -> Bools:
        return np.r_[~self.is_recapture[1:], True]

    @cached_property
    def caught(self) -> Ints:
        return np.bincount(self.survey, minlength=len(self.dates))

    @property
    def recaptures(self) -> int:
        return int(self.is_recapture.sum())

    def count(self, which: Bools) -> Ints:
        """How many of these captures each survey made."""
        return np.bincount(self.survey[which], minlength=len(self.dates))

    @cached_property
    def shy_days(self) -> list[int]:
        """The spans of shyness that these surveys can tell apart, and from a loss of tags."""
        ends = [np.arange(len(self.days)), *map(self._last_within, SHY_DAYS)]
        return [
            days
            for days, shorter, end in zip(SHY_DAYS, ends, ends[1:], strict=False)
            if (end > shorter).any() and days < self.days[-1]
        ]

    @cached_property
    def band_edges(self) -> Ints:
        """A fish released at survey j is in band b for surveys edges[b, j] < k ≤ edges[b + 1, j].

        There is a band for each of ``shy_days``, and a last one for all time after them.
        """
        ends = map(self._last_within, [0, *self.shy_days, np.inf])
        return np.array(list(ends))

    def _last_within(self, days: float) -> Ints:
        return np.searchsorted(self.days, self.days + days, side="right") - 1

    @cached_property
    def known_alive(self) -> Ints:
        """At each survey: its catch, and the fish that were seen both before and after it."""
        first, last = self.survey[~self.is_recapture], self.survey[self.is_last]
        until = np.maximum(last + 1, self.reported_before[self.is_last])
        size = len(self.dates) + 1
        change = np.bincount(first, minlength=size) - np.bincount(until, minlength=size)
        return np.cumsum(change)[:-1]

    def yearly_mean(self, by_survey: Floats | Ints) -> Floats:
        """The mean over each year's surveys, along the first axis."""
        is_in = np.unique(self.years)[:, None] == self.years
        return (is_in / is_in.sum(1, keepdims=True)) @ by_survey


def capture_histories(
    captures: pd.DataFrame, reports: pd.Series, hours: pd.Series | None = None
) -> Histories:
    """Arrange one stream's ``captures``: ``fish``, the ``date`` of its survey, and ``event``.

    ``reports`` gives the date on which anglers took a fish, by fish. Those after the last survey
    say nothing of the numbers during the surveys, and are left out. ``hours`` are by survey date.
    """
    survey, dates = pd.factorize(captures["date"], sort=True)
    fish, names = pd.factorize(captures["fish"])
    is_tagged = fish >= 0
    fish[~is_tagged] = len(names) + np.arange((~is_tagged).sum())
    is_killed = (captures["event"] == "killed").to_numpy()
    order = np.lexsort((is_killed, survey, fish))
    # Of a fish's captures in one survey, the last stands for all.
    order = order[np.r_[(np.diff(fish[order]) != 0) | (np.diff(survey[order]) != 0), True]]
    fish, survey, is_killed, is_tagged = (
        one[order] for one in (fish, survey, is_killed, is_tagged)
    )
    # A tag that turns up after its fish was killed is on another fish.
    is_last = np.r_[np.diff(fish) != 0, True] | is_killed
    taken = reports.reindex(names).dropna()
    after = np.zeros(fish.max() + 1, np.intp)
    if len(taken):
        after[names.get_indexer(taken.index)] = dates.searchsorted(taken, side="right")
    after = after[fish]
    is_usable = is_last & ~is_killed & (survey < after) & (after < len(dates))
    renumbered = np.r_[0, np.cumsum(is_last)[:-1]]
    timed = pd.Series(hours, dates, float).to_numpy()
    return Histories(
        pd.DatetimeIndex(dates), renumbered, survey, is_killed, is_tagged, after * is_usable, timed
    )
