"""The river total from counts by period: python -m tests.benchmarks.window_coverage [STUDIES]"""

import sys

import numpy as np
import pandas as pd

from habsuit.abundance.extrapolate import extrapolate
from habsuit.abundance.gather_evidence import Creeks
from habsuit.abundance.references import form_groups, gather_bases
from habsuit.abundance.settings import AbundanceSettings
from habsuit.abundance.streams import estimate_streams
from habsuit.errors import Notes
from tests.simulators.window_studies import simulate_study

# Reference creeks, true density, true CV between creeks.
DESIGNS = [(creeks, density, 0.4) for creeks in (5, 2) for density in (2, 5, 12)]
DESIGNS += [(creeks, 5, cv) for creeks in (5, 2) for cv in (0.15, 0.8)]


def one_study(seed, references, density, cv):
    """The truth, the paper's total, and the pooled total with its limits, by default settings."""
    study = simulate_study(np.random.default_rng(seed), density, references=references, cv=cv)
    settings, names = AbundanceSettings(), list(study.tributaries.index)
    counts = estimate_streams(study.periods, settings, Notes())
    groups = form_groups(gather_bases(counts, [], names, settings, Notes()), names, settings)
    totals = extrapolate(
        Creeks(study.tributaries, pd.DataFrame()), groups, {}, settings, 1, Notes()
    ).totals
    keys = "population", "pooled", "pooled_low", "pooled_high"
    return study.tributaries["adults"].sum(), *(totals[key] for key in keys)


def main(studies=500):
    print("| Reference creeks | True density | True CV | Coverage | Pooled bias | Paper's bias |")
    for number, (references, density, cv) in enumerate(DESIGNS):
        found = [one_study([1, number, seed], references, density, cv) for seed in range(studies)]
        truth, paper, pooled, low, high = np.array(found).T
        covered = np.mean((low <= truth) & (truth <= high))
        biases = (f"{np.nanmedian(estimate / truth) - 1:+.0%}" for estimate in (pooled, paper))
        cells = references, density, cv, f"{covered:.1%}", *biases
        print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
