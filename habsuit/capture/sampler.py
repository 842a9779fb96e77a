"""NumPyro's No-U-Turn sampler, in coordinates that a Laplace approximation has made round.

With the shape of the posterior known beforehand, warm-up has only a step size to learn. The data
are arguments of the compiled functions, so trials of one size share one compilation.

This edits NumPyro's state, which its documentation does not promise to keep, so pyproject.toml
bounds its version. It stays because it is three times as fast as NumPyro's own warm-up from the
same start (tests/benchmarks/capture_warm_up.py).
"""

from __future__ import annotations

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpyro.diagnostics import effective_sample_size, split_gelman_rubin
from numpyro.infer import NUTS
from scipy import optimize, stats

from habsuit.capture.candidate_model import Arrays, CandidateModel
from habsuit.capture.forward import filtered, potential
from habsuit.units import Floats

GOOD_R_HAT = 1.01
_BATCH = 25  # draws
_WARM_UP = 3  # batches
_LONGEST = 4  # times the draws asked for
_ACCEPTANCE_RATE, _CAUTIOUS_RATE = 0.8, 0.95


@dataclass(frozen=True, eq=False)
class Chains:
    draws: Floats  # chains × draws × parameters
    divergences: int
    gradients: int


def double_precision() -> AbstractContextManager[Any]:
    """64-bit arithmetic in this thread, leaving the setting of the caller's own JAX code alone."""
    if hasattr(jax, "enable_x64"):
        return jax.enable_x64(True)
    from jax.experimental import enable_x64

    return enable_x64()


def sample(
    model: CandidateModel,
    *,
    chains: int,
    draws: int,
    seed: int,
    advance: Callable[[int, int], None] = lambda done, total: None,
    extend: bool = True,
) -> Chains:
    """Posterior draws. Chains run in threads, and do not depend on how many there are."""
    wanted = -(-draws // _BATCH)
    with double_precision(), ThreadPoolExecutor(min(chains, os.cpu_count() or 1)) as pool:
        runner = _Runner(model, chains, np.random.default_rng(seed), pool)
        for done in range(_WARM_UP):
            advance(done, _WARM_UP + wanted)
            runner.tune(runner.batch())
        batches: list[_Batch] = []
        goal = wanted
        while len(batches) < goal:
            advance(_WARM_UP + len(batches), _WARM_UP + goal)
            batches.append(runner.batch())
            kept = _Batch(*(np.concatenate(field, axis=1) for field in zip(*batches, strict=True)))
            if extend and len(batches) == goal and not _mixed(model.natural(kept.theta)):
                goal = min(goal + -(-wanted // 4), _LONGEST * wanted)
    return Chains(kept.theta, int(kept.diverged.sum()), int(kept.gradients.sum()))


class _Batch(NamedTuple):
    """Each field is chains × draws × …"""

    theta: Any
    diverged: Any
    gradients: Any
    accepted: Any


class _Runner:
    """Chains that share one step size."""

    def __init__(
        self, model: CandidateModel, chains: int, rng: np.random.Generator, pool: ThreadPoolExecutor
    ) -> None:
        arrays = jax.device_put(model.arrays)
        mode, root = laplace(model, arrays)
        self.frame, self.pool, self.step_size = (mode, root, arrays), pool, 0.4
        self.states = []
        for _ in range(chains):
            z = rng.normal(size=len(mode))
            energy, slope = _value_and_gradient(mode + root @ z, arrays)
            while not (np.isfinite(energy) and np.isfinite(slope).all()) and z.any():
                z = np.where(np.abs(z) > 1e-3, z / 2, 0)
                energy, slope = _value_and_gradient(mode + root @ z, arrays)
            key = jax.random.PRNGKey(rng.integers(2**31))
            self.states.append(_begin(key, z, energy, root.T @ np.asarray(slope)))
        self.run = _batch.lower(self.states[0], self.step_size, *self.frame).compile()

    def batch(self) -> _Batch:
        def go_on(state: Any) -> Any:
            with double_precision():
                return jax.block_until_ready(self.run(state, self.step_size, *self.frame))

        states, kept = zip(*self.pool.map(go_on, self.states), strict=True)
        self.states = list(states)
        return _Batch(*map(np.stack, zip(*kept, strict=True)))

    def tune(self, batch: _Batch) -> None:
        """On a round posterior, leapfrog steps of size ε are accepted at the rate 2Φ(−cε²)."""
        rate = np.clip(np.nan_to_num(batch.accepted).mean(), 0.01, 0.99)
        wanted = _CAUTIOUS_RATE if batch.diverged.any() else _ACCEPTANCE_RATE
        self.step_size *= float(np.sqrt(stats.norm.ppf(wanted / 2) / stats.norm.ppf(rate / 2)))


def _mixed(draws: Floats) -> bool:
    return bool(r_hat(draws).max() < GOOD_R_HAT)


def by_chance(model: CandidateModel, draws: Floats) -> tuple[Floats, Floats]:
    """Draws × chances: the log likelihood of each, and its probability of a capture."""
    used = model.slots >= 0
    order = np.argsort(model.slots[used])
    with double_precision():
        arrays = jax.device_put(model.arrays)
        found = np.array([np.array(_filtered(theta, arrays))[:, used][:, order] for theta in draws])
    return found[:, 0], found[:, 1]


def r_hat(draws: Floats) -> Floats:
    """The rank-normalised split R-hat: the worse of that for location and that for spread.

    It is defined by Vehtari et al. (2021).
    """
    folded = np.abs(draws - np.median(draws, axis=(0, 1)))
    return np.maximum(*(split_gelman_rubin(_normal_scores(x)) for x in (draws, folded)))


def effective_draws(draws: Floats) -> Floats:
    """The bulk effective sample size, from rank-normalised split chains."""
    half = draws.shape[1] // 2
    halves = np.concatenate([draws[:, :half], draws[:, -half:]])
    size = effective_sample_size(_normal_scores(halves))
    most = halves[..., 0].size * np.log10(halves[..., 0].size)  # antithetic chains exceed 1 each
    return np.where(size > 0, np.minimum(size, most), most)


def _normal_scores(draws: Floats) -> Floats:
    ranks = stats.rankdata(draws.reshape(-1, draws.shape[-1]), axis=0)
    return stats.norm.ppf((ranks - 0.375) / (len(ranks) + 0.25)).reshape(draws.shape)


def laplace(model: CandidateModel, arrays: Arrays) -> tuple[Floats, Floats]:
    """The mode, and a square root of the covariance there.

    The spread of switching stays at its prior: the joint mode of a random effect and its spread
    lies far from where the posterior's mass is.
    """
    mean, sd = model.arrays.prior_mean, model.arrays.prior_sd
    free = np.ones(len(mean))
    free[model.arrays.switch_at[1:2]] = 0

    def objective(x: Floats) -> tuple[float, Floats]:
        value, gradient = _value_and_gradient(mean + sd * x, arrays)
        if not np.isfinite(gradient).all():
            return 1e30, np.zeros(len(x))
        return float(value), np.asarray(gradient) * sd * free

    start = np.zeros(len(mean))
    start[model.arrays.step_sd_at] = np.log(model.arrays.switch_sites.shape[-1] / 8)  # long steps
    x = optimize.minimize(objective, start, jac=True, method="L-BFGS-B").x
    slope, nudge = objective(x)[1], 1e-5
    hessian = np.array([objective(x + nudge * axis)[1] - slope for axis in np.diag(free)]) / nudge
    curvatures, axes = np.linalg.eigh((hessian + hessian.T) / 2)
    return mean + sd * x, sd[:, None] * axes / np.sqrt(np.maximum(curvatures, 1))


def _kernel(energy: Callable[[Any], Any], key: Any, z: Any) -> tuple[NUTS, Any]:
    kernel = NUTS(
        potential_fn=energy, adapt_step_size=False, adapt_mass_matrix=False, max_tree_depth=8
    )
    return kernel, kernel.init(key, 0, z)


def _begin_chain(key: Any, z: Any, energy: Any, slope: Any) -> Any:
    """A first state, from a gradient that is compiled already."""
    return _kernel(jnp.sum, key, z)[1]._replace(potential_energy=energy, z_grad=slope)


def _run_batch(state: Any, step_size: Any, mode: Any, root: Any, arrays: Arrays) -> Any:
    kernel, _ = _kernel(lambda z: potential(mode + root @ z, arrays), state.rng_key, state.z)
    step_size = jnp.asarray(step_size, dtype=mode.dtype)
    state = state._replace(adapt_state=state.adapt_state._replace(step_size=step_size))

    def draw(state: Any, _: None) -> Any:
        state = kernel.sample(state, (), {})
        return state, (mode + root @ state.z, state.diverging, state.num_steps, state.accept_prob)

    return jax.lax.scan(draw, state, length=_BATCH)


_filtered = jax.jit(filtered)
_value_and_gradient = jax.jit(jax.value_and_grad(potential))
_begin = jax.jit(_begin_chain)
_batch = jax.jit(_run_batch)
