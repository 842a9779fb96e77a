"""Projections against a simulation that carries out the plan: python -m tests.benchmarks.control"""

import math
from dataclasses import replace

import numpy as np

from habsuit.control.outlook import control_outlook
from habsuit.control.premises import Premises
from habsuit.control.settings import ControlSettings
from habsuit.control.stock import Stock, needed
from tests.simulators.removal import World, carry_out

WORLDS = {
    "As modelled": World(),
    "Shrinking 5% a year": World(growth=0.95),
    "Gamma catchability": World(shape="gamma"),
    "Two kinds of fish": World(shape="two kinds"),
    "Removal in summer, recruits in April": World(summer_only=True, spring_recruits=True),
    "Young escape for 2 years, as set": World(lag_years=2),
    "Good and bad years": World(yearly_sd=0.3),
}


def known(world):
    """The stock as the projection has it, with every premise right."""
    values = world.fish, math.log(world.growth), world.compensation, -math.log(1 - world.loss)
    values += world.catchability_sd, world.fish / world.catch_per_hour
    return Stock(*(np.array([float(value)]) for value in values), world.lag_years)


def left(world, unit, amount, runs, rng):
    ends = [carry_out(world, unit, amount, 5, rng)[0][-1] for _ in range(runs)]
    return float(np.median(ends)) / world.fish


def goals(runs=30):
    print("Share left after 5 years: hold by fish, by hours; halve by fish, by hours")
    cases = [(name, world, world) for name, world in WORLDS.items()]
    cases.append(("Young escape for 2 years, not set", World(lag_years=2), World()))
    cases.append(
        (
            "As modelled, with no allowance for easy fish or thinning",
            World(),
            World(compensation=0, catchability_sd=0),
        )
    )
    for name, world, believed in cases:
        rng = np.random.default_rng(0)
        found = [
            left(world, unit, needed(known(believed), unit, goal, 5)[0], runs, rng)
            for goal in (1.0, 0.5)
            for unit in ("fish", "hours")
        ]
        print(f"| {name} |", " | ".join(f"{share:.2f}" for share in found), "|", flush=True)


def coverage(runs=100):
    """Each run's truth is drawn from the stated uncertainty, and the median effort is fished."""
    print("Halved in 5 years; inside the 95% range after 5 and 10 years")
    ranges = (0.0, 0.4), (0.3, 1.0), (0.2, 0.5)
    premises = Premises((600, 300, 1200), (1.3, 1.3 / 1.15, 1.3 * 1.15), "data", *ranges)
    premises = replace(premises, sweep_hours=150.0, catchability_cv=0.3, sampling_share=1.0)
    found = control_outlook(premises, ControlSettings(), 1)
    band = found.projection.query("scenario == 'halving'").set_index("year").loc[[5, 10]]
    for name in "As modelled", "Removal in summer, recruits in April", "Good and bad years":
        world = WORLDS[name]
        halved, inside, rng = [], [], np.random.default_rng(0)
        for _ in range(runs):
            size, growth, catch = rng.lognormal(
                0, [math.log(2) / 1.96, math.log(1.15) / 1.96, 0.294]
            )
            compensation, sd, loss = (rng.uniform(*limits) for limits in ranges)
            true = replace(
                world,
                fish=round(600 * size),
                growth=1.3 * growth,
                catch_per_hour=4 * catch,
                compensation=compensation,
                catchability_sd=min(sd, 0.8) if world.shape == "two kinds" else sd,
                loss=loss,
            )
            fish = carry_out(true, "hours", found.totals["halve"]["hours"], 10, rng)[0]
            halved.append(fish[5] <= fish[0] / 2)
            inside.append(
                (band["fish_low"] <= fish[[5, 10]]) & (fish[[5, 10]] <= band["fish_high"])
            )
        shares = np.mean(halved), *np.mean(inside, axis=0)
        print(f"| {name} |", " | ".join(f"{share:.0%}" for share in shares), "|", flush=True)


if __name__ == "__main__":
    goals()
    coverage()
