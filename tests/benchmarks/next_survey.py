"""Are the gains promised from a survey had? python -m tests.benchmarks.next_survey [RIVERS] [SEED]

In each simulated river of 7 creeks with 3 counted, the creeks ranked first, second and last are
each surveyed in turn, and the total is estimated again.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

from habsuit import Estimate
from habsuit.abundance.next_survey import SURVEY_SE, next_surveys
from tests.benchmarks.coverage import estimated
from tests.simulators.rivers import Counted, Design, simulate_river

RANKS = 1, 2, 7
TOTAL = "pooled", "pooled_low", "pooled_high"


def counted(fish, se, rng):
    n, factor = fish * rng.lognormal(0, se), np.exp(1.96 * se)
    return Counted(fish, Estimate(n, low=n / factor, high=n * factor))


def surveyed_again(river, name, rng):
    """The river with a new count of one creek. Two counts of a creek are weighted together."""
    new = counted(river.tributaries["fish"][name], SURVEY_SE, rng)
    if old := river.counts.get(name):
        n = np.sqrt(old.estimate.n * new.estimate.n)
        factor = np.exp(1.96 * SURVEY_SE / np.sqrt(2))
        new = Counted(new.fish, Estimate(n, low=n / factor, high=n * factor))
    return replace(river, counts=river.counts | {name: new})


def one_river(seed):
    """For each rank, the narrowing promised and that had, with widths as shares of the total."""
    rng = np.random.default_rng(seed)
    counts = [counted(fish, SURVEY_SE, rng) for fish in rng.uniform(150, 400, 3)]
    river = simulate_river(Design(), counts, rng)
    before = estimated(river)
    best, low, high = total = tuple(before.totals[key] for key in TOTAL)
    table = next_surveys(before.draws, total, rng).set_index("rank")
    for rank in RANKS:
        after = estimated(surveyed_again(river, table["tributary"][rank], rng)).totals
        left = np.log(after["pooled_high"] / after["pooled_low"]) / np.log(high / low)
        width = best * ((high / best) ** left - (low / best) ** left)
        yield rank, table["narrowing"][rank], 1 - width / (high - low)


def main(rivers=150, seed=1):
    rows = [row for number in range(rivers) for row in one_river([seed, number])]
    found = pd.DataFrame(rows, columns=["rank", "promised", "had"]).groupby("rank")
    print(found.mean().join(found["had"].quantile([0.1, 0.9]).unstack()).round(2))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
