"""Fit the model with and without each departure, and weigh the fits by their evidence.

Each fit is a posterior mode with Laplace's approximation round it. Departures are added or dropped
one at a time while the evidence rises. A model that is far from the best is not refitted: a
quadratic approximation of the likelihood at its neighbour gives its mode and its small weight.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import nnls

from habsuit.abundance.open_population.likelihood import Likelihood, Tangent
from habsuit.abundance.open_population.parameters import LOG_FISH
from habsuit.abundance.open_population.priors import Departure, Prior, Priors
from habsuit.units import Floats

# The log-likelihood left for a last step, which is taken unchecked: half a standard error. The
# steady fit only sets the scale of the priors, so it may stop sooner.
_CLOSE_ENOUGH, _ROUGHLY = 0.125, 2.0
_WORTH_REFITTING = np.log(1 / 3)  # a model's evidence against the best's
_MOST_STEPS, _MOST_REFITS = 60, 20
_LONGEST_STEP = 1.0  # in any parameter, all of which are logarithms or near 1


class NoFit(ArithmeticError):
    """The search found no mode."""


@dataclass(frozen=True)
class Model:
    departures: frozenset[Departure]
    tangent: Tangent
    mode: Floats
    covariance: Floats
    log_evidence: float
    still_to_gain: float  # in log posterior, from the tangent's parameters to the mode
    is_refitted: bool = False

    @property
    def log_fish(self) -> Floats:
        return self.tangent.log_fish + self.tangent.log_fish_slopes @ (self.mode - self.tangent.at)


def weigh_models(likelihood: Likelihood) -> tuple[list[Model], Floats]:
    """The models worth counting, best first, and their posterior probabilities."""
    prior = Priors(likelihood.histories, likelihood.parameters).given()
    steady = _climb(likelihood, prior, _start(likelihood, prior), _ROUGHLY)
    priors = Priors(likelihood.histories, likelihood.parameters, steady.mode)
    best = _climb(likelihood, priors.given(), steady.tangent)
    models = {best.departures: best}
    is_new_best = True
    for _ in range(_MOST_REFITS):
        for departure in priors.departures if is_new_best else ():
            near = best.departures ^ {departure}
            if near not in models or not models[near].is_refitted:
                models[near] = _posterior(priors.given(near), best.tangent)
        rough = [model for model in models.values() if not model.is_refitted]
        rival = max(rough, key=lambda model: model.log_evidence, default=None)
        if rival is None or rival.log_evidence - best.log_evidence < _WORTH_REFITTING:
            break
        rival = _climb(likelihood, priors.given(rival.departures), rival.tangent)
        models[rival.departures] = rival
        if is_new_best := rival.log_evidence > best.log_evidence:
            best = rival
    ranked = sorted(models.values(), key=lambda model: -model.log_evidence)
    weights = np.exp([model.log_evidence - ranked[0].log_evidence for model in ranked])
    return ranked, weights / weights.sum()


def _start(likelihood: Likelihood, prior: Prior) -> Tangent:
    """From the prior's rates and twice a rough Jolly–Seber count, which runs low."""
    histories = likelihood.histories
    caught, again = histories.caught, histories.count(histories.is_recapture)
    marked = histories.known_alive - caught + again
    at = np.maximum(prior.mean, prior.lower)
    at[LOG_FISH] = np.log(2 * max(caught @ marked / max(again.sum(), 1), caught.max()))
    where, killed = likelihood.parameters, histories.count(histories.is_killed)
    at[where.gain] += np.bincount(where.spell, killed[:-1]) / np.exp(at[LOG_FISH])  # replace them
    for _ in range(_MOST_STEPS):  # where anglers take many, until the fish last out the log
        if (likelihood.project(at[None]).fish[:, 0] >= histories.known_alive).all():
            break
        at[LOG_FISH] += 0.1
        at[where.gain] += 0.2 * where.spell_years
        at[where.loss] = np.maximum(0.8 * at[where.loss], where.lower[where.loss])
    return likelihood.tangent(at)


def _climb(
    likelihood: Likelihood, prior: Prior, tangent: Tangent, within: float = _CLOSE_ENOUGH
) -> Model:
    """Fisher scoring, with each step halved until it gains."""
    for _ in range(_MOST_STEPS):
        model = _posterior(prior, tangent)
        if model.still_to_gain < within:
            return replace(model, is_refitted=True)
        step = model.mode - tangent.at
        step *= min(1, _LONGEST_STEP / np.abs(step).max())
        height = tangent.loglik + prior.log_density(tangent.at)
        for halvings in range(8):
            trial = likelihood.tangent(tangent.at + step / 2**halvings)
            if trial.loglik + prior.log_density(trial.at) > height:
                tangent = trial
                break
        else:
            break
    if model.still_to_gain > _ROUGHLY:
        raise NoFit
    return replace(model, mode=tangent.at, is_refitted=True)  # on a ridge that no step climbs


def _posterior(prior: Prior, tangent: Tangent) -> Model:
    """The posterior, if the log-likelihood were the quadratic that touches it at this tangent."""
    at, curvature = tangent.at, tangent.information + prior.precision
    slope = tangent.score - prior.precision @ (at - prior.mean)
    step = _bounded_step(curvature, slope, prior.lower - at)
    gain = float(slope @ step - step @ curvature @ step / 2)
    evidence = tangent.loglik + prior.log_density(at) + gain - np.linalg.slogdet(curvature)[1] / 2
    covariance = np.asarray(np.linalg.inv(curvature), float)
    return Model(prior.departures, tangent, at + step, covariance, evidence, gain)


def _bounded_step(curvature: Floats, slope: Floats, least: Floats) -> Floats:
    """The step ≥ least that maximises slope·step − step·curvature·step / 2."""
    step = np.asarray(np.linalg.solve(curvature, slope), float)
    if (step >= least).all():
        return step
    root = np.linalg.cholesky(curvature).T
    return least + nnls(root, root @ (step - least), maxiter=30 * len(step))[0]
