"""Bias, coverage and width of the open-population estimate, and how often each check speaks.

    python -m tests.benchmarks.open_population [--logs 500] [--first-seed 0] [SCENARIO ...]

The logs are simulated by tests/simulators/individual_based.py. With no scenario named, it runs
the main ones; "variants" runs the rest, "movement" only the checks of movement, "yearly" a
comparison with classical Jolly–Seber on logs like Mack Creek's, and "long" the time for long logs.
"""

import argparse
import time
from dataclasses import replace

import numpy as np
import pandas as pd

from habsuit.abundance.open_population import checks
from habsuit.abundance.open_population.fit import fit_open_population
from habsuit.abundance.open_population.goodness import goodness_of_fit
from habsuit.abundance.open_population.histories import capture_histories
from habsuit.abundance.open_population.search import NoFit
from habsuit.abundance.open_population.unread_tags import without_unread_surveys
from habsuit.errors import Notes
from tests.simulators.individual_based import REALISTIC, SCENARIOS, THOROUGH, VARIANTS, simulate

CODES = ["poor_fit", "shy_fish", "recaptured_soon", "year_departs", "possible_die_off"]
CODES += ["catches_fell"]
ENDS = "low", "high"
HEADINGS = ["Scenario", "Bias", "Covered", "Width", "All years covered", "Growth covered", *CODES]
HEADINGS += ["Any of those three", "below_fish_handled"]


def captures_of(log):
    event = np.where(log["kept"] == "yes", "killed", "released")
    return log.rename(columns={"tag": "fish", "along_m": "x"}).assign(event=event, y=0.0)


def one_log(scenario, seed):
    simulated, notes = simulate(scenario, seed), Notes()
    captures, truth = captures_of(simulated.log), simulated.truth
    captures = without_unread_surveys(captures, "", notes)
    hours = None if simulated.effort is None else simulated.effort.set_index("date")["hours"]
    started = time.process_time()
    try:
        fit = fit_open_population(
            capture_histories(captures, simulated.harvest.set_index("tag")["date"], hours)
        )
    except NoFit:
        return {"covered": False, "failed": True}
    (n, low, high), (_, slowest, fastest) = fit.years.iloc[-1], fit.growth
    seconds = time.process_time() - started
    checks.note_fit(fit, goodness_of_fit(fit), "", notes)
    real = simulated.by_year
    growth = np.exp(np.polyfit(real.index, np.log(real), 1)[0]) if len(real) > 1 else np.nan
    return {
        "bias": n / truth - 1,
        "covered": low <= truth <= high,
        "width": (high - low) / truth,
        "growth": np.nan if np.isnan(growth) else slowest <= growth <= fastest,
        **{code: any(note.code == code for note in notes) for code in CODES},
        "any_sign": any(note.code in CODES[3:] for note in notes),
        "every_year": real.between(*(fit.years[end].reindex(real.index) for end in ENDS)).mean(),
        "handled": round(n) < checks.fish_handled(captures).iloc[-1],
        "failed": False,
        "seconds": seconds,
    }


def measure(name, seeds):
    """A row of percentages: the median bias and width, and shares of the logs."""
    logs = pd.DataFrame([one_log((SCENARIOS | VARIANTS)[name], seed) for seed in seeds])
    median, mean = 100 * logs.astype(float).median(), 100 * logs.astype(float).mean()
    cells = [f"{median.bias:+.1f}", f"{mean.covered:.1f}", f"{median.width:.0f}"]
    cells += [f"{mean[key]:.0f}" for key in ("every_year", "growth", *CODES, "any_sign", "handled")]
    print("|", " | ".join([name, *cells]), f"| {logs.failed.sum()} | {logs.seconds.mean():.2f} |")


def movement(seeds):
    """How often wide ranging is reported, by the SD of a home range as a share of the reach."""
    for spread in (0, 0.02, 0.05, 0.1, 0.25):
        fired = 0
        for seed in seeds:
            log, notes = simulate(replace(REALISTIC, home_range_sd=spread), seed).log, Notes()
            checks.note_ranging(captures_of(log), "", notes)
            fired += len(notes)
        print(f"home range SD {spread}: fish_range_widely in {fired} of {len(seeds)} logs")


def histories_of(simulated):
    return capture_histories(captures_of(simulated.log), simulated.harvest.set_index("tag")["date"])


def jolly_seber(histories):
    """Each survey's fish by Seber's (1982) formulas, which hold for all but the first and last."""
    caught, marked = histories.caught, histories.count(histories.is_recapture)
    seen_again, missed = histories.count(~histories.is_last), histories.known_alive - caught
    at_large = marked + (caught + 1) * missed / (seen_again + 1)
    return (caught + 1) * at_large / (marked + 1)


def yearly(seeds):
    """The median error of the mean over ten years, with 100 fish and one survey a year."""
    like_mack = replace(THOROUGH, fish=100, years=12, survival=0.3)
    for changes in ({}, {"fish_sd": 0}, {"recruit_sd": 0.25}):
        errors = []
        for seed in seeds:
            simulated = simulate(replace(like_mack, **changes), seed)
            histories = histories_of(simulated)
            found = fit_open_population(histories).years["n"], jolly_seber(histories)
            errors.append([np.mean(n[1:-1]) / simulated.by_year[1:-1].mean() - 1 for n in found])
        ours, classical = np.median(errors, axis=0)
        print(f"{changes}: open population {ours:+.1%}, classical {classical:+.1%}")


def long(seeds):
    """CPU seconds to fit many years of 16 surveys."""
    for years in (8, 15, 25):
        seconds = []
        for seed in seeds:
            histories = histories_of(simulate(replace(REALISTIC, years=years, growth=1.05), seed))
            started = time.process_time()
            _ = fit_open_population(histories).years
            seconds.append(time.process_time() - started)
        print(f"{years} years: median {np.median(seconds):.2f} s, most {max(seconds):.2f} s")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*")
    parser.add_argument("--logs", type=int, default=500)
    parser.add_argument("--first-seed", type=int, default=0)
    given = parser.parse_args()
    seeds = range(given.first_seed, given.first_seed + given.logs)
    if other := [one for one in (movement, yearly, long) if [one.__name__] == given.scenarios]:
        other[0](seeds)
    else:
        print("|", " | ".join([*HEADINGS, "No fit", "CPU s"]), "|")
        for name in VARIANTS if given.scenarios == ["variants"] else given.scenarios or SCENARIOS:
            measure(name, seeds)
