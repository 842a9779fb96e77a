"""Finding the maximum of a likelihood, and its shape there."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy
from scipy.special import logit

from habsuit.markrecap.histories import CAUGHT, UNSAMPLED, Histories
from habsuit.markrecap.likelihood import Likelihood
from habsuit.units import Floats

FLAT = 1e-3  # information below this is a standard error above 30 on the logit scale
_STEP = 1e-5
_MOST_ITERATIONS = 2000
_FEW_COEFFICIENTS = 30  # up to which further starting points are tried
_STARTS = {"S": 0.5, "r": -1.5, "R": -1.5, "R_prime": -1.5, "F": 1.5, "a_double_prime": 1.0}


@dataclass(frozen=True)
class Maximum:
    theta: Floats
    neg2logl: float
    converged: bool
    root: Floats  # the covariance is root @ root.T, with the flat directions held still
    flat: Floats  # orthonormal columns: directions in which the likelihood does not change
    slack: Floats  # the standard error along each of those, as far as it can be told
    k: int


def starting_point(likelihood: Likelihood) -> Floats:
    structure = likelihood.structure
    capture = _crude_logit_p(likelihood.histories)
    starts = _STARTS | {"p": capture, "c": capture, "sigma": -0.5}
    like = structure.links(np.zeros(structure.size))
    return structure.nearest({n: np.full(v.shape, starts.get(n, 0.0)) for n, v in like.items()})


def _crude_logit_p(h: Histories) -> float:
    """From the share of marked fish caught again within a period."""
    hits, chances = 0.5, 1.0
    for span in h.schedule.spans:
        caught = h.live[:, span] == CAUGHT
        marked = (np.cumsum(caught, axis=1) > caught) & (h.live[:, span] != UNSAMPLED)
        hits += h.count @ (marked & caught).sum(axis=1)
        chances += h.count @ marked.sum(axis=1)
    return float(min(logit(hits / chances), 1.0))


def descend(
    likelihood: Likelihood, theta: Floats, root: Floats | None = None, tolerance: float = 1e-5
) -> tuple[float, Floats]:
    """BFGS from a point. ``root`` is that of a guess at the covariance."""
    if not len(theta):
        return likelihood(theta)[0], theta
    if root is None:
        root = np.eye(len(theta)) * min(1, np.sqrt(len(theta) / likelihood.histories.count.sum()))
    guess = root @ root.T
    options = {"gtol": tolerance, "maxiter": _MOST_ITERATIONS, "hess_inv0": (guess + guess.T) / 2}
    with np.errstate(all="ignore"):  # a trial step may overflow, and is then cut back
        found = scipy.optimize.minimize(likelihood, theta, jac=True, method="BFGS", options=options)
    return float(found.fun), found.x


def maximise(likelihood: Likelihood) -> Maximum:
    theta = _best_of_several(likelihood)
    for _ in range(4):
        value, gradient = likelihood(theta)
        curvature, directions = np.linalg.eigh(_hessian(likelihood, theta))
        slope = directions.T @ gradient
        scale = np.maximum(np.abs(curvature), FLAT)
        converged = bool((curvature > -FLAT).all() and (slope**2 / scale).sum() < 1e-4)
        # A ridge that is curved looks flat only from its very crest.
        doubtful = (np.abs(curvature) < 100 * np.abs(slope).max(initial=0)) & (scale > FLAT)
        if converged and not doubtful.any():
            break
        newton = theta - directions @ (slope / np.maximum(scale, 1.0))
        if likelihood(newton)[0] < value + 1e-8:
            theta = newton
        if not converged:
            theta = theta + 0.1 * directions[:, curvature < -FLAT].sum(axis=1)  # off a saddle
            theta = descend(likelihood, theta, directions / np.sqrt(np.maximum(scale, 0.1)))[1]
    firm = curvature > FLAT
    return Maximum(
        theta=theta,
        neg2logl=2 * likelihood(theta)[0],
        converged=converged,
        root=directions[:, firm] / np.sqrt(curvature[firm]),
        flat=directions[:, ~firm],
        slack=np.clip(np.abs(curvature[~firm]), 1e-7, FLAT) ** -0.5,
        k=len(theta) if firm.all() else max(int(firm.sum()), _rank(likelihood)),
    )


def _best_of_several(likelihood: Likelihood) -> Floats:
    structure, start = likelihood.structure, starting_point(likelihood)
    starts = [start]
    if structure.size <= _FEW_COEFFICIENTS:
        starts += list(start + np.random.default_rng(0).normal(size=(2, structure.size)))
    best = descend(likelihood, start)
    for other in starts[1:]:
        best = _better(best, descend(likelihood, other))
    # Far out on a logit the gradient vanishes, even where the maximum lies further in.
    links = structure.links(best[1])
    if any(((np.abs(link) > 9) & (np.abs(link) < 1e3)).any() for link in links.values()):
        near = {name: np.where(abs(v) > 9, 3 * np.sign(v), v) for name, v in links.items()}
        best = _better(best, descend(likelihood, structure.nearest(near)))
    return best[1]


def _better(old: tuple[float, Floats], new: tuple[float, Floats]) -> tuple[float, Floats]:
    return new if new[0] < old[0] - 1e-4 else old


def _hessian(likelihood: Likelihood, theta: Floats) -> Floats:
    steps = _STEP * np.eye(len(theta))
    rows = [likelihood(theta + step)[1] - likelihood(theta - step)[1] for step in steps]
    matrix = np.reshape(rows, steps.shape) / (2 * _STEP)
    return np.nan_to_num(matrix + matrix.T) / 2


def _rank(likelihood: Likelihood) -> int:
    """How many combinations of coefficients the histories depend on, at an ordinary point.

    So a parameter whose estimate lies on a boundary counts, and a confounded pair counts once.
    """
    start = starting_point(likelihood)
    theta = start + 0.3 * np.random.default_rng(1).normal(size=len(start))
    steps = _STEP * np.eye(len(theta))
    rows = [likelihood.by_history(theta + h) - likelihood.by_history(theta - h) for h in steps]
    singular = np.linalg.svd(np.array(rows) / (2 * _STEP), compute_uv=False)
    return int((singular > 1e-7 * max(singular[0], 1)).sum())
