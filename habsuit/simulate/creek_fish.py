"""The simulated fish of one reach, followed one by one, and the log that surveys keep of them.

The stock grows and turns over, fish differ in catchability for life, and tags are shed. Figures
from Love et al. (2015) say so. The rest are assumptions about a young invasion.
"""

from __future__ import annotations

import datetime as dt
import itertools
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from habsuit.units import Floats, Ints

GROWTH = 1.3  # the factor a year
_LOSS = -math.log(0.6)  # 60% of adults survive a year
_SHEDDING = -math.log(0.8)  # 20% of tags are shed in a year
_REPORTED = 0.15  # of deaths, as anglers' harvest. The paper had 2-7% of its tags returned
_CLEARED_HA_PER_HOUR = 1.25  # the paper's 6 fish an hour, at the 4.7 a hectare of its Table 4
_SHARE_CAUGHT = 0.06  # in a survey, which sets its hours: the paper's 12-14 fish of about 240
_FISH_SD, _SURVEY_SD, _CREEK_SD = 0.5, 0.3, 0.2  # of log catchability
_YOUNG = 0.12  # caught for each adult
_GPS_ERROR_M = 2.0
_HOME_RANGE_SD_M = 20.0  # small beside any reach, since no simulated fish leaves its own
_YEAR_DAYS = 365.25


@dataclass(frozen=True)
class Tagging:
    tables: dict[str, pd.DataFrame]  # effort, captures, harvest and periods
    adults: float  # the mean number present over the last year's surveys


@dataclass(frozen=True)
class _Stock:
    """Every fish that is ever an adult. Times are in years from the middle of the last season."""

    arrives: Floats
    dies: Floats
    catchability: Floats
    length_mm: Floats

    @classmethod
    def simulate(cls, rng: np.random.Generator, adults: float, start: float, end: float) -> _Stock:
        """Recruits arrive at the rate that makes the expected number ``adults`` × GROWTH^t."""
        rate = math.log(GROWTH)
        first, last = adults * GROWTH**start, adults * GROWTH**end
        recruits = rng.poisson((last - first) * (1 + _LOSS / rate))
        later = np.log(rng.uniform(first, last, recruits) / adults) / rate
        arrives = np.concatenate([np.full(round(first), start), later])
        count = len(arrives)
        return cls(
            arrives,
            arrives + rng.exponential(1 / _LOSS, count),
            _factor(rng, _FISH_SD, count),
            np.clip(rng.normal(540, 115, count), 300, 900).round(),
        )

    def present(self, time: float) -> Ints:
        return np.flatnonzero((self.arrives <= time) & (time < self.dies))


class _Homes:
    """Where fish are caught. Each keeps to a home range, and together they fill the ``places``.

    A home is a normal step from where its fish was first caught. Later places are drawn given the
    home, by Bayes' rule, so each capture taken alone follows the chances of ``places``.
    """

    def __init__(self, rng: np.random.Generator, places: tuple[Floats, Floats]) -> None:
        self._rng, (self._steps,), (self._xy, self._chances) = rng, rng.spawn(1), places
        self._centres: dict[int, Floats] = {}

    def place(self, fish: int | None) -> Floats:
        """Of one capture. A young fish, which is never known again, is None."""
        chances = self._chances
        if fish in self._centres:
            squares = ((self._xy - self._centres[fish]) ** 2).sum(axis=1)
            chances = chances * np.exp(-squares / (2 * _HOME_RANGE_SD_M**2))
        xy = self._xy[self._rng.choice(len(chances), p=chances / chances.sum())]
        if fish is not None and fish not in self._centres:
            self._centres[fish] = self._steps.normal(xy, _HOME_RANGE_SD_M)
        return xy


def _factor(rng: np.random.Generator, sd: float, count: int = 1) -> Floats:
    """Log-normal, with a mean of 1."""
    return rng.lognormal(-(sd**2) / 2, sd, count)


def simulate_tagging(
    rng: np.random.Generator,
    stream: str,
    density_per_ha: float,
    area_ha: float,
    dates: Sequence[dt.date],
    places: tuple[Floats, Floats],
    first_tag: int | None,
) -> Tagging:
    """Survey a reach on these dates, tagging its adults if there is a ``first_tag``.

    A fish that has shed its tag passes for a new one, and gets another.
    """
    times = np.array([(date - dates[0]).days for date in dates]) / _YEAR_DAYS
    last_year = np.array([date.year == dates[-1].year for date in dates])
    times -= times[last_year].mean()
    stock = _Stock.simulate(rng, density_per_ha * area_ha, times[0], times[-1])
    hourly = _CLEARED_HA_PER_HOUR / area_ha * _factor(rng, _CREEK_SD) * stock.catchability
    worn: dict[int, tuple[str, float]] = {}  # each fish's tag, and when it will be shed
    rows: dict[str, list[dict[str, Any]]] = defaultdict(list)
    next_tag, homes = first_tag or 0, _Homes(rng, places)
    for date, time in zip(dates, times, strict=True):
        usual_hours = max(_SHARE_CAUGHT * area_ha / _CLEARED_HA_PER_HOUR, 1)
        hours, present = round(usual_hours * rng.uniform(0.8, 1.2), 1), stock.present(time)
        chance = -np.expm1(-hourly[present] * hours * _factor(rng, _SURVEY_SD))
        caught = present[rng.random(len(present)) < chance].tolist()
        for fish in caught if first_tag else ():
            if fish not in worn or worn[fish][1] < time:
                worn[fish] = f"{next_tag:05d}", time + rng.exponential(1 / _SHEDDING)
                next_tag += 1
        event = {"stream": stream, "date": date}
        rows["effort"].append(event | {"hours": hours})
        adults = [
            (fish, worn[fish][0] if first_tag else None, stock.length_mm[fish]) for fish in caught
        ]
        rows["captures"] += [event | row for row in _catch(rng, adults, homes)]
    for fish, (tag, shed) in worn.items():
        if stock.dies[fish] < min(shed, times[-1]) and rng.random() < _REPORTED:
            day = dates[0] + dt.timedelta(math.ceil((stock.dies[fish] - times[0]) * _YEAR_DAYS))
            rows["harvest"].append({"stream": stream, "date": day, "tag": tag})
    rows["harvest"].sort(key=lambda row: row["date"])
    rows["periods"] = _periods(rows) if first_tag else []
    adults_present = float(np.mean([len(stock.present(time)) for time in times[last_year]]))
    return Tagging({name: pd.DataFrame(found) for name, found in rows.items()}, adults_present)


def _catch(
    rng: np.random.Generator, adults: list[tuple[int, str | None, float]], homes: _Homes
) -> list[dict[str, Any]]:
    """A survey's rows: its adults and a few young, each where the GPS put it."""
    young = [(None, None, mm) for mm in rng.integers(120, 300, rng.poisson(_YOUNG * len(adults)))]
    caught = [*adults, *young]
    spots = np.reshape([homes.place(fish) for fish, _, _ in caught], (-1, 2))
    spots = spots + rng.normal(0, _GPS_ERROR_M, spots.shape)
    return [
        {"tag": tag, "length_mm": int(mm), "x": x, "y": y}
        for (_, tag, mm), (x, y) in zip(caught, spots, strict=True)
    ]


def _periods(rows: dict[str, list[dict[str, Any]]]) -> list[dict[str, Any]]:
    """The paper's counts, for each survey within a fortnight of the one before."""
    tags: dict[dt.date, set[str]] = defaultdict(set)
    for row in rows["captures"]:
        tags[row["date"]] |= {row["tag"]} - {None}
    periods = []
    for before, survey in itertools.pairwise(rows["effort"]):
        date, marked = survey["date"], tags[before["date"]]
        if marked and tags[date] and (date - before["date"]).days <= 14:
            taken = {row["tag"] for row in rows["harvest"] if row["date"] <= date}
            counts = {"marked": len(marked), "harvested": len(marked & taken)}
            counts |= {"caught": len(tags[date]), "recaptured": len(marked & tags[date])}
            periods.append({"stream": survey["stream"], "date": date, "year": date.year} | counts)
    return periods
