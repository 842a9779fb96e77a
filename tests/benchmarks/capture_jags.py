"""The same model in JAGS, with every position sampled: python -m tests.benchmarks.capture_jags

Both fit one small simulated trial with the same priors, in two chains side by side. Times include
compiling and warm-up. JAGS gets its data straight from the simulated tables, not from habsuit.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from habsuit.capture import sampler
from habsuit.capture.calibrate import prepare_fit
from habsuit.capture.settings import FitSettings
from habsuit.errors import Notes
from habsuit.inputs.capture.trial_tables import read_trial
from habsuit.simulate.electrofishing import Design, simulate_trial

CHAINS, OUTSIDE, OCCASIONS = 2, 4, 4
SETTINGS = FitSettings(
    capture_models="species + length + radio + wood + secchi",
    movement_models="species",
    outside_segments=OUTSIDE,
)
# theta is in habsuit's order: 2 intercepts, length, radio, wood, Secchi; 2 drifts; 2 log SDs; the
# logit and log spread of switching; then each subunit's standardised effect.
MODEL = """model {
  for (k in 1:P) { theta[k] ~ dnorm(mean[k], 1 / sd[k]^2) }
  for (s in 1:2) { for (i in 1:K) { for (j in 1:K) {
    step[s, i, j] <- exp(-0.5 * ((j - i - theta[6 + s]) / exp(theta[8 + s]))^2)
  } } }
  for (u in 1:U) { logit(swap[u]) <- theta[11] + exp(theta[12]) * theta[12 + u] }
  logit(swap[U + 1]) <- theta[11]
  for (f in 1:N) {
    for (t in (first[f] + 1):T) {
      segment[f, t] ~ dcat(step[species[f], segment[f, t - 1], ])
      leaves[f, t] <- swap[unit[segment[f, t - 1], bank[f, t - 1] + 1]]
      bank[f, t] ~ dbern(abs(bank[f, t - 1] - leaves[f, t]))
      here[f, t] <- unit[segment[f, t], bank[f, t] + 1]
      caught[f, t] ~ dbern((here[f, t] <= U) * ilogit(base[f] + theta[5] * wood[here[f, t]]))
      fixed[f, t] ~ dbern((segment[f, t] >= low[f, t]) * (segment[f, t] <= high[f, t]))
    }
    base[f] <- theta[species[f]] + theta[3] * size[f] + theta[4] * radio[f] + theta[6] * secchi[f]
  }
}"""


def small_trial():
    """300 fish of two species, 120 with radio tags, in 8 subunits over three years."""
    paper = Design()
    species = tuple(replace(s, tagged=(50,) * 3, radio_tagged=(20,) * 3) for s in paper.species[:2])
    water = {
        name: getattr(paper, name)[2:5] for name in ("years", "secchi_m", "conductivity_us_cm")
    }
    return simulate_trial(1, replace(paper, species=species, wood_m3=paper.wood_m3[:8], **water))


def jags_data(trial, priors):
    units, captures = trial.subunits, trial.captures
    top = units["segment"].max() + OUTSIDE
    grid = top + OUTSIDE
    fish = captures.drop_duplicates("tag").set_index("tag")
    fish["size"] = (
        fish["length_mm"] - fish.groupby("species")["length_mm"].transform("mean")
    ) / 100
    names = list(fish["species"].unique())
    fish = fish[fish["occasion"] < OCCASIONS]
    shape = (len(fish), OCCASIONS)
    segment, bank = np.full(shape, np.nan), np.full(shape, np.nan)
    low, high = np.ones(shape), np.full(shape, grid)
    for row in captures[captures["tag"].isin(fish.index)].itertuples():
        at = fish.index.get_loc(row.tag), row.occasion - 1
        segment[at], bank[at] = OUTSIDE + (row.subunit + 1) // 2, (row.subunit + 1) % 2
    for row in trial.fixes.itertuples():
        at = fish.index.get_loc(row.tag), row.occasion - 1
        beyond = {"upstream": (top + 1, grid), "downstream": (1, OUTSIDE)}.get(row.status)
        low[at], high[at] = beyond or (row.from_segment + OUTSIDE, row.to_segment + OUTSIDE)
    unit = np.full((grid, 2), len(units) + 1)
    unit[OUTSIDE:top] = units["subunit"].to_numpy().reshape(-1, 2)
    secchi = trial.occasions.groupby("season")["secchi_m"].first()
    data = {
        **{"P": len(priors), "K": grid, "U": len(units), "N": len(fish), "T": OCCASIONS},
        **{"mean": priors["prior_mean"], "sd": priors["prior_sd"], "unit": unit},
        **{"segment": segment, "bank": bank, "low": low, "high": high},
        **{"caught": ~np.isnan(segment), "fixed": np.ones(shape), "first": fish["occasion"]},
        **{"species": fish["species"].map(names.index) + 1, "size": fish["size"]},
        **{"radio": fish["radio"], "secchi": fish["season"].map(secchi - secchi.mean())},
        "wood": [*(units["wood_m3"] - units["wood_m3"].mean()), 0],
    }
    unknown = np.isnan(segment) & (np.arange(OCCASIONS) >= fish[["occasion"]].to_numpy())
    stays = np.clip(pd.DataFrame(segment).ffill(axis=1).to_numpy(), low, high)
    return data, {"segment": np.where(unknown, stays, np.nan)}


def as_r(values):
    lines = []
    for name, value in values.items():
        array = np.asarray(value, dtype=float)
        cells = ", ".join("NA" if np.isnan(x) else f"{x:.12g}" for x in array.ravel("F"))
        matrix = f"structure(c({cells}), .Dim = c{array.shape})"
        lines.append(f'"{name}" <- {[cells, f"c({cells})", matrix][array.ndim]}\n')
    return "".join(lines)


def run_jags(trial, priors, iterations):
    """Chains × draws × parameters."""
    data, start = jags_data(trial, priors)
    with tempfile.TemporaryDirectory() as name:
        folder, jobs = Path(name), []
        (folder / "model.bug").write_text(MODEL)
        (folder / "data.R").write_text(as_r(data))
        for chain in range(CHAINS):
            generator = '".RNG.name" <- "base::Mersenne-Twister"\n'
            (folder / f"{chain}.R").write_text(generator + as_r(start | {".RNG.seed": chain + 1}))
            (folder / f"{chain}.cmd").write_text(
                f'model in "model.bug"\ndata in "data.R"\ncompile\nparameters in "{chain}.R"\n'
                f"initialize\nadapt 200\nupdate 300\nmonitor theta\nupdate {iterations}\n"
                f'coda *, stem("out{chain}")\nexit\n'
            )
            command = ["jags", f"{chain}.cmd"]
            jobs.append(subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL))
        if any([job.wait() for job in jobs]):  # noqa: C419 (wait for all)
            sys.exit("JAGS failed.")
        files = (folder / f"out{chain}chain1.txt" for chain in range(CHAINS))
        return np.array([np.loadtxt(file)[:, 1].reshape(len(priors), -1).T for file in files])


def timed(work):
    """The result, the seconds on the clock, and the seconds of CPU."""
    clock, cpu = time.perf_counter(), sum(os.times()[:4])
    return work(), time.perf_counter() - clock, sum(os.times()[:4]) - cpu


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=3000, help="in each chain, for both")
    draws = parser.parse_args().draws
    if not shutil.which("jags"):
        sys.exit("This needs the program jags (Debian's package of that name).")
    trial = small_trial()
    tables = trial.subunits, trial.occasions, trial.captures, trial.fixes
    model = prepare_fit(read_trial(*tables, SETTINGS, Notes()), SETTINGS, Notes()).model(0)
    runs = {
        "habsuit": lambda: (
            sampler.sample(model, chains=CHAINS, draws=draws, seed=1, extend=False).draws
        ),
        "JAGS": lambda: run_jags(trial, model.parameters, draws),
    }
    table, rates = model.parameters[["part", "term", "group"]].copy(), {}
    for name, run in runs.items():
        found, clock, cpu = timed(run)
        found = model.natural(found)
        size = sampler.effective_draws(found)
        table[name], table[f"{name} SD"] = found.mean(axis=(0, 1)), found.std(axis=(0, 1))
        table[f"{name} ESS"] = size
        rates[name] = np.array([size.min() / clock, size.min() / cpu, np.median(size) / clock])
        print(f"{name}: {clock:.0f} s, {cpu:.0f} s of CPU, R-hat {sampler.r_hat(found).max():.4f}")
    error = np.sqrt(sum(table[f"{name} SD"] ** 2 / table[f"{name} ESS"] for name in runs))
    difference = (table["habsuit"] - table["JAGS"]).abs()
    spread = table["habsuit SD"] / table["JAGS SD"]
    print(table.round(3).to_string(index=False))
    print(
        f"Means differ by at most {(difference / table['JAGS SD']).max():.3f} posterior SD, and "
        f"{(difference / error).max():.1f} Monte Carlo errors; SDs are in the ratio "
        f"{spread.min():.2f} to {spread.max():.2f}: "
        f"{'they agree' if (difference < 4 * error).all() else 'they DISAGREE'}."
    )
    measures = ("worst parameter", "worst parameter, per CPU second", "median parameter")
    for measure, ours, theirs in zip(measures, *rates.values(), strict=True):
        print(
            f"Effective draws a second, {measure}: {ours:.0f} to {theirs:.1f}, {ours / theirs:.1f}×"
        )


if __name__ == "__main__":
    main()
