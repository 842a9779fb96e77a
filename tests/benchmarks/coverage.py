"""Coverage of the river total: python -m tests.benchmarks.coverage [RIVERS] [LOGS] [SEED]

Realistic tagging logs are simulated fish by fish and estimated as a study would. Fitting is the
slow part, so each river takes its reference creeks at random from one stock of fitted logs.
"""

import sys
import time
import warnings
from dataclasses import replace

import numpy as np
import pandas as pd

import habsuit
from habsuit.abundance.catch_rate import catch_rates
from habsuit.abundance.extrapolate import extrapolate
from habsuit.abundance.gather_evidence import Creeks
from habsuit.abundance.references import form_groups, gather_bases
from habsuit.abundance.settings import AbundanceSettings
from habsuit.errors import Notes
from tests.simulators.individual_based import REALISTIC, simulate
from tests.simulators.rivers import Counted, Design, simulate_river

DESIGNS = {
    "7 creeks, 3 references, true CV 0.4": Design(),
    "The other 4 fished": Design(fished=4),
    "True CV 0.25": Design(cv=0.25),
    "True CV 0.8": Design(cv=0.8),
    "22 creeks, 5 references": Design(creeks=22, references=5),
    "22 creeks, 2 references": Design(creeks=22, references=2),
    "40% of each reference surveyed": Design(stretches=8),
    "4 fished, catches follow number": Design(fished=4, by_number=True),
    "True CV 0.15": Design(cv=0.15),
    "4 fished, each empty 1 time in 3": Design(fished=4, empty=1 / 3),
    "The same, none fished": Design(empty=1 / 3),
    "1 other creek fished": Design(fished=1),
    "7 references": Design(references=7),
    "4 fished, catchability CV 0.6": Design(fished=4, catchability_cv=0.6),
    "1 reference": Design(references=1),
}
FISH = 150, 400  # the range in a reference reach


def counted_reach(seed):
    rng = np.random.default_rng(seed)
    scenario = replace(REALISTIC, fish=rng.uniform(*FISH))
    made = simulate(scenario, rng, "Reach")
    with warnings.catch_warnings(action="ignore", category=habsuit.HabsuitWarning):
        estimate = habsuit.estimate(made.log).pooled["Reach"]
    catches = made.log.groupby("date").size().reindex(made.present.index, fill_value=0)
    return Counted(made.truth, estimate, catches, scenario.capture)


def estimated(river):
    """The river as a study with default settings finds it."""
    settings, names, notes = AbundanceSettings(), list(river.tributaries.index), Notes()
    estimates = [replace(one.estimate, stream=name) for name, one in river.counts.items()]
    groups = form_groups(gather_bases(None, estimates, names, settings, notes), names, settings)
    fishing = catch_rates(river.effort, None, notes)
    return extrapolate(
        Creeks(river.tributaries, river.reaches), groups, fishing, settings, 1, notes
    )


def one_river(design, stock, seed):
    """The total's error and its interval's width, whether it held, and the share of creeks held."""
    rng = np.random.default_rng(seed)
    counts = [stock[at] for at in rng.choice(len(stock), design.references, replace=False)]
    river = simulate_river(design, counts, rng)
    found, fish = estimated(river), river.tributaries["fish"]
    best, low, high = (
        found.totals[key] / fish.sum() for key in ("pooled", "pooled_low", "pooled_high")
    )
    creeks = found.tributaries.round()  # as people read them, so that a limit of 0.1 holds no fish
    held = fish.between(creeks["pooled_low"], creeks["pooled_high"])
    return best - 1, high / low, low <= 1 <= high, held.mean()


def main(rivers=250, logs=200, seed=1):
    stock = [counted_reach([seed, 0, number]) for number in range(logs)]
    held = np.mean([one.estimate.low <= one.fish <= one.estimate.high for one in stock])
    bias = np.median([one.estimate.n / one.fish for one in stock]) - 1
    print(f"{logs} reaches: {held:.1%} covered, bias {bias:+.1%}, {time.process_time():.0f} CPU s")
    print("| River | Total covered | Bias | High ÷ low | Creeks covered |")
    for row, (name, design) in enumerate(DESIGNS.items(), 1):
        found = pd.DataFrame(one_river(design, stock, [seed, row, n]) for n in range(rivers))
        (bias, width), (total, creeks) = found[[0, 1]].median(), found[[2, 3]].mean()
        print(f"| {name} | {total:.1%} | {bias:+.0%} | {width:.1f} | {creeks:.1%} |", flush=True)
    print(f"{time.process_time():.0f} CPU s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
