"""A simulated stock, followed fish by fish while a removal plan is carried out.

It shares no code with habsuit. Each fish has a lifelong catchability; births, deaths and captures
are random; and a crew with a quota fishes until it has it.
"""

from dataclasses import dataclass

import numpy as np

STEPS = 24  # a year


@dataclass(frozen=True)
class World:
    fish: int = 2000
    growth: float = 1.3
    compensation: float = 0.2  # added to the yearly rate as the stock falls to nothing
    loss: float = 0.35  # the share that dies in a year
    catchability_sd: float = 0.7
    catch_per_hour: float = 4.0  # today
    shape: str = "lognormal"  # or "gamma", or "two kinds", with the same CV
    summer_only: bool = False  # all removal is from May to August
    spring_recruits: bool = False  # all recruits arrive in April
    lag_years: int = 0  # recruits are born of the stock as it was this long ago
    yearly_sd: float = 0.0  # of the log of a year's recruitment


def _catchabilities(world, count, rng):
    variance = np.expm1(world.catchability_sd**2)
    if world.shape == "gamma":
        return rng.gamma(1 / variance, variance, count)
    if world.shape == "two kinds":
        return 1 + np.sqrt(variance) * rng.choice([-1, 1], count)
    return rng.lognormal(-(world.catchability_sd**2) / 2, world.catchability_sd, count)


def carry_out(world, unit, amount, years, rng):
    """The fish at the start and at the end of each year, and each year's boat-hours."""
    per_hour, death = world.catch_per_hour / world.fish, -np.log(1 - world.loss)
    fish, counts, hours = _catchabilities(world, world.fish, rng), [world.fish], np.zeros(years)
    past = [
        world.fish * world.growth ** (-at / STEPS) for at in range(world.lag_years * STEPS, 0, -1)
    ]
    season = range(8, 16) if world.summer_only else range(STEPS)
    for year in range(years):
        luck = rng.lognormal(-(world.yearly_sd**2) / 2, world.yearly_sd)
        quota, taken = amount * (len(fish) if unit == "share" else 1), 0
        for step in range(STEPS):
            past.append(len(fish))
            crowd = past[-1 - world.lag_years * STEPS] / world.fish
            crowd *= world.growth**world.lag_years  # so that growth today is as stated
            birth = max(death + np.log(world.growth) + world.compensation * (1 - crowd), 0) * luck
            if world.spring_recruits:
                born = len(fish) * np.expm1(birth) * (step == 6)
            else:
                born = crowd * world.fish * np.expm1(birth / STEPS)
            fish = np.append(fish, _catchabilities(world, rng.poisson(born), rng))
            fish = fish[rng.random(len(fish)) < np.exp(-death / STEPS)]
            if step in season and len(fish):
                caught_after = rng.exponential(size=len(fish)) / (per_hour * fish)
                if unit == "hours":
                    spent = amount / len(season)
                else:
                    due = round(quota * (step - season[0] + 1) / len(season)) - taken
                    spent = np.sort(caught_after)[min(due, len(fish)) - 1] if due > 0 else 0.0
                taken += int((caught_after <= spent).sum())
                fish, hours[year] = fish[caught_after > spent], hours[year] + spent
        counts.append(len(fish))
    return np.array(counts), hours
