"""The likelihood, with every fish's positions summed out by the forward algorithm. Needs JAX.

A fish in segment i moves to j with probability proportional to exp(−(j − i − drift)² / 2σ²).
Drift is a part d that belongs to the fish plus a part that belongs to its subunit, so that weight
is K[i, j] × exp(j d / σ²) times a factor that cancels, with one kernel K for each species. A step
of all the fish of a species is then two matrix products, and no fish needs a matrix of its own.
"""

from __future__ import annotations

from typing import Any

import jax
import jax.numpy as jnp

from habsuit.capture.candidate_model import Arrays, Steps

_TINY = 1e-150  # keeps a path that underflows from turning the gradient into NaN


def filtered(theta: Any, arrays: Arrays) -> tuple[Any, Any]:
    """For each slot: the log probability of what was seen, given the history so far; and the
    probability of a capture, given that history and the morning's fix.
    """
    of_block = arrays.block_species
    segments = arrays.switch_sites.shape[-1]
    outside = (segments - arrays.capture_sites.shape[-1]) // 2
    grid = jnp.arange(segments) - (segments - 1) / 2
    precision = jnp.exp(-2 * theta[arrays.step_sd_at])
    kernel = _kernel(theta, arrays, grid, precision)
    transfer = kernel[:, :, :, None, :] * _switching(theta, arrays)[None, :, :, :, None]
    kernel, transfer = kernel[of_block], transfer[of_block]
    tilting = (theta[arrays.drift_at] * precision[:, None])[of_block]
    slopes = (theta[arrays.capture_at][:, :, None, None] * arrays.capture_sites)[of_block]

    def widened(in_reach: Any) -> Any:
        return jnp.pad(in_reach, [(0, 0), (0, 0), (outside, outside), (0, 0)])

    # Axes: g block, b and c bank, i and j segment, t term, n lane.
    def advance(belief: Any, step: Steps) -> tuple[Any, tuple[Any, Any]]:
        belief = jnp.where(step.restarts[:, None, None], step.start, belief)
        tilt = jnp.exp(grid[:, None] * (tilting[:, :, None] * step.drift).sum(1, keepdims=True))
        leaving = belief / jnp.einsum("gbij,gjn->gbin", kernel, tilt)
        moved = jnp.einsum("gbicj,gbin->gcjn", transfer, leaving) * tilt[:, None]
        located = jnp.where(step.moves[:, None, None], moved, belief) * step.tracked
        p = jax.nn.sigmoid(jnp.einsum("gtbi,gtn->gbin", slopes, step.capture)) * step.fished
        missed = ~step.caught.any((1, 2), keepdims=True)
        joint = located * (missed + widened(p * (step.caught * 1.0 - missed)))
        total = joint.sum((1, 2)) + _TINY
        chance = (located * widened(p)).sum((1, 2)) / (located.sum((1, 2)) + _TINY)
        return joint / total[:, None, None], (jnp.log(total), chance)

    recomputed = jax.checkpoint(advance, prevent_cse=False)  # faster than storing every array
    return jax.lax.scan(recomputed, arrays.steps.start[0], arrays.steps)[1]


def potential(theta: Any, arrays: Arrays) -> Any:
    """Minus the log posterior density, up to a constant."""
    prior = 0.5 * jnp.sum(((theta - arrays.prior_mean) / arrays.prior_sd) ** 2)
    return prior - filtered(theta, arrays)[0].sum()


def _kernel(theta: Any, arrays: Arrays, grid: Any, precision: Any) -> Any:
    """Species × bank × from × to, before the fish's own drift and before normalising."""
    drift = jnp.einsum("st,tbi->sbi", theta[arrays.drift_at], arrays.drift_sites)
    surprise = grid - grid[:, None] - drift[..., None]
    return jnp.exp(-0.5 * precision[:, None, None, None] * surprise**2)


def _switching(theta: Any, arrays: Arrays) -> Any:
    """Bank × segment × the next bank. Outside the reach, fish switch at the typical rate."""
    _, banks, segments = arrays.switch_sites.shape
    if banks == 1:
        return jnp.ones((1, segments, 1))
    values = theta[arrays.switch_at]
    own = jnp.tensordot(values[2:], arrays.switch_sites, 1)
    switches = jax.nn.sigmoid(values[0] + jnp.exp(values[1]) * own)[:, :, None]
    return jnp.where(jnp.eye(2, dtype=bool)[:, None, :], 1 - switches, switches)
