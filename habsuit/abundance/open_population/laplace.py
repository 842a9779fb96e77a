"""Laplace's approximation to a model's posterior and evidence, from one tangent."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy
from scipy.special import erfcx

from habsuit.abundance.open_population.likelihood import Tangent
from habsuit.abundance.open_population.parameters import VARIANCE
from habsuit.abundance.open_population.priors import Departure, Prior
from habsuit.units import Floats


@dataclass(frozen=True)
class Model:
    departures: frozenset[Departure]
    tangent: Tangent
    mode: Floats
    log_fish: Floats
    covariance: Floats  # of the years' log N
    log_evidence: float
    still_to_gain: float  # in log posterior under the quadratic's own prior, up to the mode
    is_refitted: bool = False


class Quadratic:
    """The posterior, if the log-likelihood were the quadratic that touches it at this tangent."""

    def __init__(self, prior: Prior, tangent: Tangent) -> None:
        self._prior, self._tangent = prior, tangent
        curvature = tangent.information + prior.precision
        slope = tangent.score - prior.precision @ (tangent.at - prior.mean)
        self._covariance = np.asarray(np.linalg.inv(curvature), float)
        step = self._covariance @ slope
        self._mean, self._gain = tangent.at + step, float(slope @ step) / 2
        self._score = tangent.score - tangent.information @ step
        self._evidence = tangent.loglik + prior.log_density(tangent.at) + self._gain
        self._evidence -= np.linalg.slogdet(curvature)[1] / 2

    def model(self, added: Sequence[Departure] = ()) -> Model:
        """With the prior's own departures and some more, whose sizes are integrated out."""
        mean, covariance, evidence = self._mean, self._covariance, self._evidence
        if added:
            directions = np.vstack([one.sd * one.direction for one in added])
            sizes = np.concatenate([[one.mean / one.sd] * one.rank for one in added])
            resisted = directions @ self._tangent.information
            moves = directions - resisted @ covariance
            precision = resisted @ moves.T + np.eye(len(sizes))
            pull, spread = directions @ self._score + sizes, np.linalg.inv(precision)
            mean, covariance = mean + pull @ spread @ moves, covariance + moves.T @ (spread @ moves)
            evidence += sum(one.log_odds for one in added)
            evidence += (pull @ spread @ pull - sizes @ sizes - np.linalg.slogdet(precision)[1]) / 2
        room = mean - self._prior.lower
        pressure = _pressure_on_bounds(room, covariance)
        shift = covariance @ pressure
        cost = float(pressure @ shift) / 2
        mode, slopes = np.maximum(mean + shift, self._prior.lower), self._tangent.log_fish_slopes
        return Model(
            self._prior.departures | set(added),
            self._tangent,
            mode,
            self._tangent.log_fish + slopes @ (mode - self._tangent.at),
            _of_fish(covariance, slopes, room + shift, pressure),
            float(evidence - cost),
            self._gain - cost,
        )


def _pressure_on_bounds(room: Floats, covariance: Floats) -> Floats:
    """The Lagrange multipliers that keep a normal's mode within its lower bounds."""
    pressure, is_held = np.zeros(len(room)), np.zeros(len(room), bool)
    while (is_over := (room + covariance @ pressure < 0) & ~is_held).any():
        is_held |= is_over
        root = np.linalg.cholesky(covariance[np.ix_(is_held, is_held)])
        wanted = -np.linalg.solve(root, room[is_held])
        pressure[is_held] = scipy.optimize.nnls(root.T, wanted, maxiter=30 * len(room))[0]
    return pressure


def _of_fish(covariance: Floats, slopes: Floats, room: Floats, pressure: Floats) -> Floats:
    """The covariance of the years' log N, with the spread of catchability cut off at zero.

    Fish cannot be more alike than equal, which a plain normal would allow. That parameter's
    variance becomes the mean square of a truncated normal distribution about its mode.
    """
    sd = np.sqrt(covariance[VARIANCE, VARIANCE])
    z = room[VARIANCE] / sd - pressure[VARIANCE] * sd
    mills = np.sqrt(2 / np.pi) / erfcx(-z / np.sqrt(2))
    moves = slopes @ covariance[VARIANCE] / sd
    cut = z * mills if z > 0 else -z * (z + mills)
    return slopes @ covariance @ slopes.T - cut * np.outer(moves, moves)
