"""Whether mark-recapture intervals hold the truth, and median c-hat finds a known c.

python -m tests.benchmarks.markrecap_coverage [STUDIES]
"""

import sys
import warnings
from dataclasses import replace

import numpy as np

from habsuit import markrecap
from habsuit.markrecap import Model
from habsuit.markrecap.schedule import make_schedule
from habsuit.markrecap.simulation import simulate_population

BARKER = {"S": 0.65, "r": 0.3, "R": 0.1, "R_prime": 0.05, "p": 0.3, "sigma": 0.6}
STAYING = Model(F=1, a_double_prime=1, a_prime=1, sigma="1")
CASES = {
    "300 fish, 5 occasions, p 0.2, M0": ("closed", [5], {"p": 0.2}, [300], "M0"),
    "the same with sigma 0.8, Mh": ("closed", [5], {"p": 0.2, "sigma": 0.8}, [300], "Mh"),
    "the same with sigma 0.8, M0": ("closed", [5], {"p": 0.2, "sigma": 0.8}, [300], "M0"),
    "Barker robust, as the sample": (
        "barker-robust",
        [3] * 4,
        BARKER,
        [500, 250, 300, 350],
        STAYING,
    ),
}


def coverage(studies):
    for name, (design, secondaries, rates, arrivals, model) in CASES.items():
        schedule, rng, held, ratios = (
            make_schedule(design, secondaries),
            np.random.default_rng(1),
            [],
            [],
        )
        for _ in range(studies):
            fish, true = simulate_population(schedule, rates, arrivals, rng)
            last = markrecap.fit(fish, model).abundance.iloc[-1]
            if last["status"] == "ok":
                held.append(last["low"] <= true[-1] <= last["high"])
                ratios.append(last["estimate"] / true[-1])
        print(
            f"{name}: {len(held)} of {studies} sound; {np.mean(held):.1%} of intervals hold N; "
            f"median N is {np.median(ratios):.2f} of the truth",
            flush=True,
        )


def overdispersion(studies):
    """Schools of one size, or of a mixture whose average fish has c - 1 companions."""
    schedule, rng = make_schedule("closed", [6]), np.random.default_rng(1)
    for c, sizes in {1: [1], 1.5: [1, 1, 2], 2: [2], 3: [3]}.items():
        found = []
        for seed in range(studies):
            schools = simulate_population(schedule, {"p": 0.35}, [800], rng)[0]
            fish = replace(schools, count=rng.choice(sizes, len(schools.count)))
            found.append(markrecap.fit(fish, "M0", c_hat="median", seed=seed).c_hat)
        print(f"true c {c}: median c-hat {np.mean(found):.2f} (SD {np.std(found):.2f})", flush=True)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    studies = int(sys.argv[1]) if sys.argv[1:] else 200
    coverage(studies)
    overdispersion(max(studies // 10, 2))
