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
    last_effort: float = 1.0  # the factor on them from effort_day on
    effort_day: int = -75  # days after 1 April of the last year
    effort_swing: float = 0.0  # added to the logit in midsummer, and taken off in midwinter
    effort_sd: float = 0.0  # of log hours, between surveys
    year_sd: float = 0.0  # of the logit between years, which the hours do not show
    has_hours: bool = False  # the hours of each survey are recorded
    fish_sd: float = 0.0  # of its logit, between fish
    shape: str = "normal"  # or "two_point", "gamma", "beta", "uniform", "size"
    bold: float = 0.5  # the share of fish that are the bolder kind, for "two_point"
    survival: float = 1.0  # a year
    growth: float = 1.0  # the factor a year
    boom: float = 0.0  # extra recruits on cull_day, as a share of the fish
    recruit_sd: float = 0.0  # of log recruits, between years
    pulse_day: int | None = None  # all recruits arrive on this day of the year
    shed: float = 0.0  # the share of tags lost in a year
    shyness: float = 1.0  # the factor on capture probability for shy_days after a capture
    shy_days: int = 21
    killed: float = 0.0  # the share of each catch
    removal_year: int | None = None  # in which the odds of capture double, and all are killed
    tagging_deaths: float = 0.0  # the share of newly tagged fish that die unseen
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
    effort: pd.DataFrame | None  # stream, date, hours

    @property
    def by_year(self):
        """The mean number in the reach over each year's surveys."""
        return self.present.groupby(self.present.index.year).mean()

    @property
    def truth(self):
        return float(self.by_year.iloc[-1])


REALISTIC = Scenario(fish_sd=0.5, survival=0.6, growth=1.3, shed=0.2)
THOROUGH = replace(REALISTIC, fish=120, years=10, surveys=1, capture=0.85, survival=0.4, growth=1)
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
    "cold winter, with hours": replace(REALISTIC, cull=0.5, has_hours=True, effort_sd=0.3),
    "summer cull, with hours": replace(
        REALISTIC, cull=0.5, cull_day=100, has_hours=True, effort_sd=0.3
    ),
    "cold winter in a middle year": replace(REALISTIC, years=5, cull=0.5, cull_day=-805),
    "recorded cull": replace(REALISTIC, removal_year=2023),
    "recorded cull a year before": replace(REALISTIC, removal_year=2022),
    "boom year": replace(REALISTIC, boom=0.8),
    "uneven year classes": replace(REALISTIC, years=5, recruit_sd=0.5),
    "anglers": replace(REALISTIC, angled=0.25),
    "two kinds of fish": replace(REALISTIC, shape="two_point", fish_sd=0.7),
    "a few bold fish": replace(REALISTIC, shape="two_point", fish_sd=0.7, bold=0.2),
    "a few wary fish": replace(REALISTIC, shape="two_point", fish_sd=0.5, bold=0.75),
    "two kinds, less unlike": replace(REALISTIC, shape="two_point", fish_sd=0.4),
    "two kinds, very unlike": replace(REALISTIC, shape="two_point", fish_sd=1.0),
    "beta catchability": replace(REALISTIC, shape="beta", fish_sd=0.5),
    "uniform catchability": replace(REALISTIC, shape="uniform", fish_sd=0.45),
    "gamma catchability": replace(REALISTIC, shape="gamma", fish_sd=0.7),
    "catchability by size": replace(REALISTIC, shape="size"),
    "winter recruits": replace(REALISTIC, pulse_day=30),
    "summer recruits": replace(REALISTIC, pulse_day=200),
    "irregular surveys": replace(REALISTIC, is_irregular=True),
    "rising effort": replace(REALISTIC, capture=0.09, effort_growth=1.6),
    "effort halved": replace(REALISTIC, last_effort=0.5),
    "effort halved, with hours": replace(REALISTIC, last_effort=0.5, has_hours=True),
    "effort halved in midsummer": replace(REALISTIC, last_effort=0.5, effort_day=100),
    "effort drifts up": replace(REALISTIC, effort_growth=1.15),
    "effort drifts down": replace(REALISTIC, effort_growth=0.87),
    "seasonal effort": replace(REALISTIC, capture=0.04, effort_swing=0.8),
    "erratic effort": replace(REALISTIC, capture=0.045, effort_sd=0.8),
    "good and bad years for catching": replace(REALISTIC, year_sd=0.25),
    "a tenth die of tagging": replace(REALISTIC, tagging_deaths=0.1),
    "half untagged": replace(REALISTIC, untagged=0.5),
    "tags unread in a tenth of surveys": replace(REALISTIC, unread=0.1),
    "realistic, shy for 40 days": replace(REALISTIC, shyness=0.5, shy_days=40),
    "realistic, monthly": replace(REALISTIC, surveys=8, days_apart=30),
    "60 fish": replace(REALISTIC, fish=60),
    "3,000 fish": replace(REALISTIC, fish=3000, capture=0.02),
    "one year": replace(REALISTIC, years=1),
    "eight years": replace(REALISTIC, years=8, growth=1.1),
    "one survey a year": replace(REALISTIC, years=8, surveys=1, capture=0.5, growth=1.0),
    "one thorough survey a year": THOROUGH,
    "the same, uneven year classes": replace(THOROUGH, recruit_sd=0.3),
    "one erratic survey a year": replace(THOROUGH, capture=0.5, survey_sd=0.8, survival=0.6),
}


def simulate(scenario, seed, stream="Simulated Creek"):
    """One stream's log. Its tags begin with the stream's name."""
    rng = np.random.default_rng(seed)
    days = _survey_days(scenario, rng)
    fish = _Population(scenario, days, rng)
    catches, present, previous = [], [], days[0]
    hours = _hours(scenario, days, rng)
    luck = np.repeat(_noise(scenario.year_sd, scenario.years, rng), scenario.surveys)
    for day, effort in zip(days, np.log(hours) + luck, strict=True):
        inside = fish.in_reach(day, day - previous)
        present.append(inside.sum())
        catches.append(fish.survey(day, inside, effort))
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
    effort = pd.DataFrame({"stream": stream, "date": dated(days), "hours": 4 * hours})
    present = pd.Series(present, dated(days))
    return Simulated(log, harvest, present, effort if scenario.has_hours else None)


def _noise(sd, size, rng):
    return rng.normal(0, sd, size) if sd else np.zeros(size)


def _year(scenario, day):
    return scenario.last_year + (day + 90) // YEAR


def _hours(scenario, days, rng):
    """Each survey's effort, as a multiple of the usual."""
    hours = scenario.effort_growth ** (days / YEAR)
    hours *= np.where(days >= scenario.effort_day, scenario.last_effort, 1)
    hours *= np.where(_year(scenario, days) == scenario.removal_year, 2, 1)
    season = scenario.effort_swing * np.cos(2 * np.pi * (days - 90) / YEAR)
    return hours * np.exp(season + _noise(scenario.effort_sd, len(days), rng))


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
    classes = np.exp(_noise(scenario.recruit_sd, scenario.years, rng) - scenario.recruit_sd**2 / 2)
    recruits *= classes[(_year(scenario, calendar[1:]) - scenario.last_year).astype(int) - 1]
    recruits += scenario.boom * expected[1:] * (calendar[1:] == scenario.cull_day)
    return np.repeat(calendar, rng.poisson(np.r_[expected[0], recruits])), deaths


def _catchability(scenario, size, rng):
    """What each fish adds to the logit of capture. For the last three, fish_sd is a CV."""
    sd = scenario.fish_sd
    if scenario.shape == "two_point":
        bold = scenario.bold
        return sd * ((rng.random(size) < bold) - bold) / np.sqrt(bold * (1 - bold))
    if scenario.shape == "gamma":
        return np.log(rng.gamma(sd**-2, sd**2, size))
    if scenario.shape == "beta":
        odds = scenario.capture / (1 - scenario.capture)
        shape = (1 - scenario.capture) / sd**2 - scenario.capture
        chance = rng.beta(shape, shape / odds, size)
        return np.log(chance / (1 - chance) / odds)
    if scenario.shape == "uniform":
        return np.log(1 + sd * np.sqrt(3) * rng.uniform(-1, 1, size))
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

    def survey(self, day, inside, log_effort):
        """The day, tag (0 for none), length, fate and place of each fish caught."""
        scenario, rng = self.scenario, self.rng
        age = np.maximum(day - self.matured, 0) / YEAR
        length = self.largest_mm - (self.largest_mm - ADULT_MM - 10) * np.exp(-0.4 * age)
        logit = np.log(scenario.capture / (1 - scenario.capture)) + self.boldness
        logit += rng.normal(0, scenario.survey_sd) + log_effort
        if scenario.shape == "size":  # lengths have an SD of about 120 mm
            logit += scenario.fish_sd * (length - 470) / 120
        chance = 1 / (1 + np.exp(-logit))
        chance[day - self.caught_on <= scenario.shy_days] *= scenario.shyness
        caught = np.flatnonzero(inside & (rng.random(self.size) < chance))
        self.caught_on[caught] = day
        self.tag[caught[self.shed_on[caught] <= day]] = 0
        kept = rng.random(len(caught)) < scenario.killed
        kept |= _year(scenario, day) == scenario.removal_year
        self.death[caught[kept]], self.is_angled[caught[kept]] = day, False
        is_new = (self.tag[caught] == 0) & ~kept & (rng.random(len(caught)) >= scenario.untagged)
        new = caught[is_new]
        self.tag[new] = self.tags_used + 1 + np.arange(len(new))
        self.tags_used += len(new)
        self.shed_on[new] = day + self._wait(-np.log(1 - scenario.shed) / YEAR, len(new))
        if scenario.tagging_deaths:
            dead = new[rng.random(len(new)) < scenario.tagging_deaths]
            self.death[dead], self.is_angled[dead] = day, False
        along_m = (self.place[caught] * scenario.reach_m).round()
        is_read = not (scenario.unread and rng.random() < scenario.unread)
        return np.full(len(caught), day), self.tag[caught] * is_read, length[caught], kept, along_m

    def reported_by(self, day):
        wears_tag = (self.tag > 0) & (self.shed_on > self.death)
        is_told = self.rng.random(self.size) < self.scenario.reported
        return self.is_angled & wears_tag & is_told & (self.death <= day)
