"""How long mark-recapture models take to fit: python -m tests.benchmarks.markrecap

Each time covers everything that ``markrecap.fit`` does, standard errors included. The catfish
histories are read from ../shared/data if they are there, and are otherwise simulated.
"""

import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from habsuit import markrecap
from habsuit.markrecap import Model
from habsuit.markrecap.histories import subset
from habsuit.markrecap.schedule import make_schedule
from habsuit.markrecap.simulation import simulate_population
from tests.markrecap.catfish import CATFISH_MODELS, TOP, read_catfish

CATFISH = Path(__file__).parents[3] / "shared/data/markrecap/catfish_reconstructed/histories.csv"
RATES = {
    "S": 0.8,
    "r": 0.25,
    "R": 0.3,
    "R_prime": 0.15,
    "F": 0.9,
    "a_double_prime": 0.7,
    "a_prime": 0.55,
    "p": 0.3,
    "c": 0.4,
    "sigma": 0.8,
}


def catfish():
    if CATFISH.exists():
        return "catfish, reconstructed", read_catfish(CATFISH)
    schedule, rng = make_schedule("barker-robust", [2, 4, 2]), np.random.default_rng(1)
    rates = {
        "S": np.array([0.16, 0.44, 0.44]),
        "r": np.array([0, 0.017, 0.017]),
        "p": np.array([0.01, 0, 0.00223, 0.002, 0.0014, 0.00103, 0, 0]),
        "sigma": np.array([0, 1.05, 0]),
    }
    fish = simulate_population(schedule, rates, [1_572_000, 1_388_000, 0], rng)[0]
    return "catfish, simulated", read_catfish(fish.to_frame())


def long_study(fish=6000, periods=25, occasions=4):
    schedule = make_schedule("barker-robust", [occasions] * periods)
    rng = np.random.default_rng(1)
    drawn = simulate_population(schedule, RATES, [1200] + [300] * (periods - 1), rng, 0.01)[0]
    table = subset(drawn, np.sort(rng.choice(len(drawn.count), fish, replace=False))).to_frame()
    table["length"] = pd.Series(rng.normal(450, 80, fish)).round()
    return markrecap.read_histories(table, design="barker-robust", secondaries=schedule.secondaries)


def timed(name, histories, model):
    wall, cpu = time.perf_counter(), time.process_time()
    (found,) = markrecap.fit(histories, model).models.to_dict("records")
    print(
        f"{name}: {histories.count.sum():,} fish, k = {found['k']}, "
        f"{'converged' if found['converged'] else 'UNCONVERGED'} in "
        f"{time.perf_counter() - wall:.1f} s ({time.process_time() - cpu:.1f} s of CPU)",
        flush=True,
    )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    name, histories = catfish()
    timed(f"{name}, top model", histories, CATFISH_MODELS[TOP])
    study = long_study()
    yearly = dict.fromkeys(("S", "r", "R", "p", "c"), "period")
    timed("25 periods, all constant, heterogeneity", study, Model(c="1", sigma="1"))
    timed("25 periods, S r R p c by period, heterogeneity", study, Model(**yearly, sigma="1"))
    timed("25 periods, S by period, p on length", study, Model(S="period", p="length", c="length"))
