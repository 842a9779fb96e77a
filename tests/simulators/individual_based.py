"""Simulated tagging logs from a population followed fish by fish, with the true numbers.

It shares no code with habsuit. Each fish has its own dates of arrival and death, a lifelong
catchability, and a tag that it may shed. Recruits arrive in the numbers that would keep the
population on its trend, and do not make up for fish that are killed or culled.
"""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

YEAR = 365.25
ADULT_MM = 300


@dataclass(frozen=True)
class Scenario:
    fish: float = 300  # expected in the middle of the last season, if none were killed or culled
    years: int = 3
    surveys: int = 16  # a year, from 1 April
    days_apart: int = 14
    is_irregular: bool = False  # surveys fall on any days of the same season
    capture: float = 0.06  # the probability for a middling fish in a middling survey
    survey_sd: float = 0.3  # of its logit, between surveys
    effort_growth: float = 1.0  # the factor a year on the odds of capture
    fish_sd: float = 0.0  # of its logit, between fish
    shape: str = "normal"  # or "two_point", "few_bold", "gamma", "size"
    survival: float = 1.0  # a year
    growth: float = 1.0  # the factor a year
    pulse_day: int | None = None  # all recruits arrive on this day of the year
    shed: float = 0.0  # the share of tags lost in a year
    shyness: float = 1.0  # the factor on capture probability for shy_days after a capture
    shy_days: int = 21
    killed: float = 0.0  # the share of each catch
    untagged: float = 0.0  # the share of unmarked fish released without a tag
    unread: float = 0.0  # the share of surveys whose record has no tags
    cull: float = 0.0  # the share that dies unrecorded on cull_day
    cull_day: int = -75  # days after 1 April of the last year
    angled: float = 0.0  # the share that anglers take in a year, besides other deaths
    reported: float = 0.7  # the share of the tags taken that anglers report
    outside: float = 0.0  # the share of its time that a fish spends outside the reach
    outside_days: float = 60  # at a stretch
    home_range_sd: float = 0.0  # as a share of the reach's length
    reach_m: float = 3000
    last_year: int = 2023


@dataclass(frozen=True)
class Simulated:
    log: pd.DataFrame  # stream, date, tag, length_mm, kept, along_m
    harvest: pd.DataFrame  # date, tag
    present: pd.Series  # the fish in the reach at each survey, by date

    @property
    def by_year(self):
        """The mean number in the reach over each year's surveys."""
        return self.present.groupby(self.present.index.year).mean()

    @property
    def truth(self):
        return float(self.by_year.iloc[-1])


REALISTIC = Scenario(fish_sd=0.5, survival=0.6, growth=1.3, shed=0.2)
SCENARIOS = {
    "ideal": Scenario(),
    "monthly": Scenario(surveys=8, days_apart=30),
    "catchability SD 0.5": Scenario(fish_sd=0.5),
    "catchability SD 1": Scenario(fish_sd=1.0),
    "growing": Scenario(survival=0.6, growth=1.3),
    "declining": Scenario(survival=0.4, growth=0.6),
    "30% shed": Scenario(shed=0.3),
    "shy": Scenario(shyness=0.5),
    "realistic": REALISTIC,
    "30% killed": Scenario(killed=0.3),
    "realistic, 30% killed": replace(REALISTIC, killed=0.3),
    "time outside": Scenario(outside=0.3),
    "home ranges": Scenario(home_range_sd=0.25),
}
VARIANTS = {
    "cold winter": replace(REALISTIC, cull=0.5),
    "mild cull": replace(REALISTIC, cull=0.25),
    "summer cull": replace(REALISTIC, cull=0.5, cull_day=100),
    "anglers": replace(REALISTIC, angled=0.25),
    "two kinds of fish": replace(REALISTIC, shape="two_point", fish_sd=0.7),
    "a few bold fish": replace(REALISTIC, shape="few_bold", fish_sd=0.7),
    "gamma catchability": replace(REALISTIC, shape="gamma", fish_sd=0.7),
    "catchability by size": replace(REALISTIC, shape="size"),
    "winter recruits": replace(REALISTIC, pulse_day=30),
    "summer recruits": replace(REALISTIC, pulse_day=200),
    "irregular surveys": replace(REALISTIC, is_irregular=True),
    "rising effort": replace(REALISTIC, capture=0.09, effort_growth=1.6),
    "half untagged": replace(REALISTIC, untagged=0.5),
    "tags unread in a tenth of surveys": replace(REALISTIC, unread=0.1),
    "realistic, shy for 40 days": replace(REALISTIC, shyness=0.5, shy_days=40),
    "realistic, monthly": replace(REALISTIC, surveys=8, days_apart=30),
    "60 fish": replace(REALISTIC, fish=60),
    "3,000 fish": replace(REALISTIC, fish=3000, capture=0.02),
    "one year": replace(REALISTIC, years=1),
    "eight years": replace(REALISTIC, years=8, growth=1.1),
    "one survey a year": replace(REALISTIC, years=8, surveys=1, capture=0.5, growth=1.0),
}


def simulate(scenario, seed, stream="Simulated Creek"):
    """One stream's log. Its tags begin with the stream's name."""
    rng = np.random.default_rng(seed)
    days = _survey_days(scenario, rng)
    fish = _Population(scenario, days, rng)
    catches, present, previous = [], [], days[0]
    for day in days:
        inside = fish.in_reach(day, day - previous)
        present.append(inside.sum())
        catches.append(fish.survey(day, inside))
        previous = day
    day, tag, length, kept, along = map(np.concatenate, zip(*catches, strict=True))
    origin = pd.Timestamp(scenario.last_year, 4, 1)

    def dated(days):
        return origin + pd.to_timedelta(days, "D")

    def named(tags):
        return [f"{stream.replace(' ', '')}-{tag}" if tag else None for tag in tags]

    log = pd.DataFrame({"stream": stream, "date": dated(day), "tag": named(tag)})
    log = log.assign(length_mm=length.round(), kept=np.where(kept, "yes", "no"), along_m=along)
    told = fish.reported_by(days[-1])
    harvest = pd.DataFrame(
        {"date": dated(np.floor(fish.death[told])), "tag": named(fish.tag[told])}
    )
    return Simulated(log, harvest, pd.Series(present, dated(days)))


def _survey_days(scenario, rng):
    """Days from 1 April of the last year."""
    days = []
    for back in range(scenario.years - 1, -1, -1):
        season = scenario.days_apart * np.arange(scenario.surveys)
        if scenario.is_irregular:
            season = np.sort(rng.choice(season[-1] + 1, scenario.surveys, replace=False))
        days.append(season - round(back * YEAR))
    return np.concatenate(days)


def _arrivals(scenario, days, rng):
    """The day on which each fish joins the adults. The first are there before any survey."""
    growth = np.log(scenario.growth) / YEAR
    deaths = -np.log(scenario.survival * (1 - scenario.angled)) / YEAR
    calendar = np.arange(days[0] - 1, days[-1] + 1)
    middle = days[-scenario.surveys :].mean()
    expected = scenario.fish * np.exp(growth * (calendar - middle))
    if scenario.pulse_day is not None:
        since_pulse = (calendar + 90 - scenario.pulse_day) % YEAR
        expected *= np.exp((growth + deaths) * (YEAR / 2 - since_pulse))
    recruits = np.maximum(expected[1:] - expected[:-1] * np.exp(-deaths), 0)
    return np.repeat(calendar, rng.poisson(np.r_[expected[0], recruits])), deaths


def _catchability(scenario, size, rng):
    """What each fish adds to the logit of capture. For "gamma", fish_sd is the odds' CV."""
    sd = scenario.fish_sd
    if scenario.shape == "two_point":
        return sd * rng.choice([-1.0, 1.0], size)
    if scenario.shape == "few_bold":
        return sd * rng.choice([-0.5, 2.0], size, p=[0.8, 0.2])
    if scenario.shape == "gamma":
        return np.log(rng.gamma(sd**-2, sd**2, size))
    return rng.normal(0, sd if scenario.shape == "normal" else 0, size)


class _Population:
    def __init__(self, scenario, days, rng):
        self.scenario, self.rng = scenario, rng
        self.arrival, deaths = _arrivals(scenario, days, rng)
        margin = 4 * scenario.home_range_sd  # fish centred this far beyond the reach visit it
        crowd = (1 + 2 * margin) / (1 - scenario.outside)
        if crowd > 1:
            self.arrival, _ = _arrivals(replace(scenario, fish=scenario.fish * crowd), days, rng)
        size = self.size = len(self.arrival)
        self.death = self.arrival + self._wait(deaths, size)
        angling = -np.log(1 - scenario.angled) / YEAR
        self.is_angled = rng.random(size) * deaths < angling
        culled = (self.arrival < scenario.cull_day) & (self.death > scenario.cull_day)
        culled &= rng.random(size) < scenario.cull
        self.death[culled], self.is_angled[culled] = scenario.cull_day, False
        self.boldness = _catchability(scenario, size, rng)
        ages = np.where(self.arrival < days[0], rng.exponential(1.3 * YEAR, size), 0)
        self.matured = self.arrival - ages
        self.largest_mm = rng.normal(800, 70, size)
        self.centre = rng.uniform(-margin, 1 + margin, size)
        self.place = self.centre
        self.is_out = rng.random(size) < scenario.outside
        self.tag, self.tags_used = np.zeros(size, int), 0
        self.shed_on, self.caught_on = np.full(size, np.inf), np.full(size, -np.inf)

    def _wait(self, daily_rate, size):
        return self.rng.exponential(1 / daily_rate, size) if daily_rate else np.full(size, np.inf)

    def in_reach(self, day, elapsed):
        """Move the fish, and say which are alive and in the reach."""
        scenario, rng = self.scenario, self.rng
        if scenario.outside:  # a two-state Markov chain forgets its state at this rate
            rate = 1 / scenario.outside_days / (1 - scenario.outside)
            forgets = rng.random(self.size) > np.exp(-rate * elapsed)
            self.is_out = np.where(forgets, rng.random(self.size) < scenario.outside, self.is_out)
        spread = scenario.home_range_sd
        self.place = rng.normal(self.centre, spread) if spread else self.centre
        is_alive = (self.arrival <= day) & (day < self.death)
        return is_alive & ~self.is_out & (self.place >= 0) & (self.place <= 1)

    def survey(self, day, inside):
        """The day, tag (0 for none), length, fate and place of each fish caught."""
        scenario, rng = self.scenario, self.rng
        age = np.maximum(day - self.matured, 0) / YEAR
        length = self.largest_mm - (self.largest_mm - ADULT_MM - 10) * np.exp(-0.4 * age)
        logit = np.log(scenario.capture / (1 - scenario.capture)) + self.boldness
        logit += rng.normal(0, scenario.survey_sd) + np.log(scenario.effort_growth) * day / YEAR
        if scenario.shape == "size":  # lengths have an SD of about 120 mm
            logit += scenario.fish_sd * (length - 470) / 120
        chance = 1 / (1 + np.exp(-logit))
        chance[day - self.caught_on <= scenario.shy_days] *= scenario.shyness
        caught = np.flatnonzero(inside & (rng.random(self.size) < chance))
        self.caught_on[caught] = day
        self.tag[caught[self.shed_on[caught] <= day]] = 0
        kept = rng.random(len(caught)) < scenario.killed
        self.death[caught[kept]], self.is_angled[caught[kept]] = day, False
        is_new = (self.tag[caught] == 0) & ~kept & (rng.random(len(caught)) >= scenario.untagged)
        new = caught[is_new]
        self.tag[new] = self.tags_used + 1 + np.arange(len(new))
        self.tags_used += len(new)
        self.shed_on[new] = day + self._wait(-np.log(1 - scenario.shed) / YEAR, len(new))
        along_m = (self.place[caught] * scenario.reach_m).round()
        is_read = not (scenario.unread and rng.random() < scenario.unread)
        return np.full(len(caught), day), self.tag[caught] * is_read, length[caught], kept, along_m

    def reported_by(self, day):
        wears_tag = (self.tag > 0) & (self.shed_on > self.death)
        is_told = self.rng.random(self.size) < self.scenario.reported
        return self.is_angled & wears_tag & is_told & (self.death <= day)
