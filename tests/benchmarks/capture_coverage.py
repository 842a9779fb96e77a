"""Do the intervals cover the truth, on simulated trials of the paper's size?

    python -m tests.benchmarks.capture_coverage CASE TRIALS [--laplace] [--save FILE]

Each trial is fitted by NUTS with one chain of 300 draws. --laplace takes the normal approximation
at the posterior's mode instead, which is ten times quicker but says nothing of bank switching.
With --save, finished trials are kept in a file of JSON lines and are not fitted again. The cases:

    full        the model as it is
    closed      emigration ignored: no radio fixes, and no way out of the reach
    continuous  the full model, on fish whose positions are not rounded to segments
"""

import argparse
import json
from pathlib import Path

import jax
import numpy as np
import pandas as pd

from habsuit.capture import sampler
from habsuit.capture.calibrate import named_draws, posterior_of, prepare_fit
from habsuit.capture.correction import correct_catches
from habsuit.capture.settings import FitSettings
from habsuit.errors import Notes
from habsuit.inputs.capture.conditions import as_variables
from habsuit.inputs.capture.trial_tables import read_trial
from habsuit.simulate.electrofishing import Design, simulate_survey, simulate_trial

FISH = 1000  # of each species, in the later surveys
WATERS = {"clear": (1.35, 45.0), "muddy": (0.65, 45.0)}


def approximate(model, seed):
    with sampler.double_precision():
        mode, root = sampler.laplace(model, jax.device_put(model.arrays))
    draws = mode + np.random.default_rng(seed).normal(size=(1, 300, len(mode))) @ root.T
    return sampler.Chains(draws, divergences=0, gradients=0)


def one_trial(case, seed, laplace):
    design, closed = Design(continuous=case == "continuous"), case == "closed"
    made = simulate_trial(seed, design)
    settings = FitSettings(outside_segments=0) if closed else FitSettings()
    tables = made.subunits, made.occasions, made.captures, None if closed else made.fixes
    prepared = prepare_fit(read_trial(*tables, settings, Notes()), settings, Notes())
    model = prepared.model(0)
    if laplace:
        chains = approximate(model, seed)
    else:
        chains = sampler.sample(model, chains=1, draws=300, seed=seed, extend=False)
    draws = named_draws(model, chains.draws)
    quantiles = np.quantile(draws, [0.025, 0.25, 0.5, 0.75, 0.975], axis=0, method="weibull")
    names = ("low", "q25", "median", "q75", "high")
    found = model.parameters[["part", "term", "group"]].assign(**dict(zip(names, quantiles)))  # noqa: B905
    found = found[found["part"] != "switching"] if laplace else found

    surveys = [
        simulate_survey([seed, i, j], design, species, FISH, *water).assign(survey=name)
        for i, species in enumerate(design.species)
        for j, (name, water) in enumerate(WATERS.items())
    ]
    catches = as_variables(pd.concat(surveys, ignore_index=True)).assign(count=1)
    posterior = posterior_of(draws, prepared)
    corrected = correct_catches(
        posterior, catches, posterior.species, min_length_mm=0, seed=seed, notes=Notes()
    )
    return {
        "seed": seed,
        "divergences": chains.divergences,
        "parameters": found.merge(made.truth).to_dict("records"),
        "surveys": corrected.table[["survey", "species", "caught", "n", "low", "high"]].to_dict(
            "records"
        ),
    }


def show(trials):
    rows = pd.DataFrame([row | {"seed": t["seed"]} for t in trials for row in t["parameters"]])
    rows["in 95%"] = rows["value"].between(rows["low"], rows["high"])
    rows["in 50%"] = rows["value"].between(rows["q25"], rows["q75"])
    rows["bias"] = rows["median"] - rows["value"]
    rates = ["in 95%", "in 50%"]
    print(f"{len(trials)} trials, {sum(t['divergences'] for t in trials)} divergent transitions")
    for name, part in [("all", rows), *rows.groupby("part")]:
        each = part.groupby("seed")[rates].mean()
        print(f"{name:10}", *(f"{r}: {each[r].mean():.3f} (SE {each[r].sem():.3f})" for r in rates))
    rows.loc[rows["term"] == "subunit", "group"] = "each"
    by_parameter = rows.groupby(["part", "term", "group"], sort=False)[["value", "bias", *rates]]
    print(by_parameter.mean().round(3).to_string())

    surveys = pd.DataFrame([row for t in trials for row in t["surveys"]])
    surveys["in 95%"] = (surveys["low"] <= FISH) & (surveys["high"] >= FISH)
    print(f"\nLater surveys of {FISH:,} fish, in 95%: {surveys['in 95%'].mean():.3f}")
    summary = {"caught": "median", "n": "median", "in 95%": "mean"}
    print(surveys.groupby(["species", "survey"], sort=False).agg(summary).round(2).to_string())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", choices=["full", "closed", "continuous"])
    parser.add_argument("trials", type=int)
    parser.add_argument("--save", type=Path)
    parser.add_argument("--laplace", action="store_true")
    options = parser.parse_args()
    name = options.case + " by Laplace" * options.laplace
    lines = options.save.read_text().splitlines() if options.save and options.save.exists() else []
    done = {t["seed"]: t for t in map(json.loads, lines) if t["case"] == name}
    for seed in range(options.trials):
        if seed not in done:
            done[seed] = {"case": name} | one_trial(options.case, seed, options.laplace)
            if options.save:
                with options.save.open("a") as file:
                    print(json.dumps(done[seed]), file=file)
    show([done[seed] for seed in range(options.trials)])


if __name__ == "__main__":
    main()
