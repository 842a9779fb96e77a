"""Log-likelihoods for a density, held as curves over an even grid of log densities."""

from __future__ import annotations

import math

import numpy as np
from scipy.special import ndtri

from habsuit.units import Floats, Ints

FLOOR = -690.0  # the least log-likelihood whose exponential a float holds
_NEGLIGIBLE = -20.0  # two billionths of the greatest likelihood
_MOST_POINTS = 250  # of a curve, for sums over it: even a flat one gets a point every 8% or so


def density_grid(marks: Floats, room_below: float) -> Floats:
    """Log densities, fine enough for the sharpest estimate. The top one stands for infinity.

    ``marks`` has each estimate's lower limit, best value and upper limit in a row.
    """
    usable = np.log(marks[np.isfinite(marks) & (marks > 0)])
    start, stop = usable.min() - room_below, usable.max() + 9
    with np.errstate(divide="ignore"):
        narrowest = float(np.log(marks[:, 2] / marks[:, 0]).min())
    return np.linspace(start, stop, int((stop - start) / np.clip(narrowest / 40, 0.002, 0.02)))


def log_gamma_scatter(log_ratio: Floats, cv: Floats | float) -> Floats:
    """How likely a gamma variable is to lie this far from its mean: (r − e^r + 1) / CV².

    It is the log density of r, the logarithm of the variable over its mean, less that at r = 0.
    """
    return (log_ratio - np.expm1(log_ratio)) / cv**2


def smeared(curve: Floats, grid: Floats, cv: float) -> Floats:
    """A curve for one creek's density, turned into one for the mean that creeks scatter round."""
    if not cv:
        return curve
    step = grid[1] - grid[0]
    reach = min(len(grid), math.ceil((12 * cv + 10 * cv**2) / step))
    kernel = np.exp(log_gamma_scatter(step * np.arange(-reach, reach + 1), cv))
    padded = np.pad(np.exp(curve), reach, mode="edge")
    return np.log(np.maximum(np.correlate(padded, kernel / kernel.sum(), "valid"), 1e-300))


def quantiles(curve: Floats, grid: Floats, shares: Floats) -> Floats:
    """Densities at which the signed root of the likelihood ratio has these normal quantiles."""
    peak = len(grid) - 1 if curve[-1] >= curve.max() - 1e-6 else int(curve.argmax())
    top, at = curve[peak], grid[peak]
    if 0 < peak < len(grid) - 1 and curve[peak - 1] > top - 1:  # the peak lies between points
        before, after = curve[peak - 1] - top, curve[peak + 1] - top
        shift = (before - after) / min(2 * (before + after), -1e-300)
        top, at = top + (after - before) * shift / 4, at + shift * (grid[1] - grid[0])
    root = np.sign(grid - at) * np.sqrt(2 * np.maximum(top - curve, 0))
    found = np.interp(ndtri(shares), np.maximum.accumulate(root), grid, right=np.inf)
    return np.where(found < grid[-1] - 1e-9, np.exp(found), np.inf)


def likely_points(curve: Floats) -> Ints:
    """Evenly spaced places on the grid that cover all but a negligible part of a curve."""
    likely = np.flatnonzero(curve > _NEGLIGIBLE)
    return likely[:: len(likely) // _MOST_POINTS + 1]


def is_unbounded(curve: Floats) -> bool:
    return bool(curve[-1] > _NEGLIGIBLE)


def draw_columns(log_weight: Floats, rows: Ints, rng: np.random.Generator) -> Ints:
    """For each of these rows of a table of log weights, a column drawn by its weight."""
    total = np.cumsum(np.exp(log_weight - log_weight.max(axis=1, keepdims=True)), axis=1)
    # One sorted array holds all rows' distribution functions, each raised by its number.
    stacked = (total / total[:, -1:] + np.arange(len(total))[:, None]).ravel()
    return np.searchsorted(stacked, rows + rng.uniform(1e-9, 1, len(rows))) % total.shape[1]
