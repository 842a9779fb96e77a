"""Our warm-up against NumPyro's own: python -m tests.benchmarks.capture_warm_up [SAMPLER]

Each sampler fits the paper's best model to the simulated sample trial, in a process of its own so
that it pays for its own compiling. The score is effective draws of the worst parameter for each
second of CPU. "laplace" is NumPyro's own MCMC, given the same start and covariance as ours.
"""

import subprocess
import sys
import time

import jax
import numpy as np
from numpyro.infer import MCMC, NUTS

from habsuit import sample_path
from habsuit.capture import sampler
from habsuit.capture.forward import potential
from habsuit.capture.settings import FitSettings
from habsuit.errors import Notes
from habsuit.study.calibrating import TrialFiles

CHAINS, DRAWS = 4, 500
WARM_UP = {"numpyro": 500, "laplace": 75}  # 75 is the length of ours


def by_numpyro(model, name, seed):
    with sampler.double_precision():
        arrays, rng = jax.device_put(model.arrays), np.random.default_rng(seed)
        if name == "laplace":
            middle, root = sampler.laplace(model, arrays)
            start = rng.normal(size=(CHAINS, len(middle)))
            options = {"adapt_mass_matrix": False, "step_size": 0.4}
        else:
            middle, root = model.arrays.prior_mean, np.diag(model.arrays.prior_sd)
            start, options = rng.normal(0, 0.1, (CHAINS, len(middle))), {}
        kernel = NUTS(potential_fn=lambda z: potential(middle + root @ z, arrays), **options)
        run = MCMC(
            kernel,
            num_warmup=WARM_UP[name],
            num_samples=DRAWS,
            num_chains=CHAINS,
            chain_method="sequential",
            progress_bar=False,
        )
        run.run(jax.random.PRNGKey(seed), init_params=start)
        return middle + np.asarray(run.get_samples(group_by_chain=True)) @ root.T


def measure(name, seed=1):
    tables = ("subunits", "occasions", "captures", "fixes")
    files = TrialFiles(*(sample_path(f"capture/{table}.csv") for table in tables))
    model = files.prepare(FitSettings(), Notes()).model(0)
    start = time.process_time()
    if name == "ours":
        draws = sampler.sample(model, chains=CHAINS, draws=DRAWS, seed=seed, extend=False).draws
    else:
        draws = by_numpyro(model, name, seed)
    seconds, natural = time.process_time() - start, model.natural(draws)
    worst = sampler.effective_draws(natural).min()
    print(
        f"{name:8} {seconds:4.0f} s of CPU, {worst:5.0f} effective draws, "
        f"{worst / seconds:5.1f} a second, R-hat {sampler.r_hat(natural).max():.3f}"
    )


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(sys.argv[1])
    else:
        for name in ("ours", "laplace", "numpyro"):
            subprocess.run([sys.executable, "-m", __spec__.name, name], check=True)
