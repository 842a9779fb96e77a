"""Fit the model with and without each departure, and weigh the fits by their evidence.

Each fit is a posterior mode with Laplace's approximation round it. Departures are added, dropped or
exchanged while the evidence rises. A model that is far from the best is not refitted: a
quadratic approximation of the likelihood at its neighbour gives its mode and its small weight.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from habsuit.abundance.open_population.capture_odds import share_caught
from habsuit.abundance.open_population.laplace import Model, Quadratic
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


def steady_fit(likelihood: Likelihood) -> Floats:
    """The parameters, roughly, if rates never vary. They set the scale of the priors."""
    prior = Priors(likelihood.histories, likelihood.parameters).given()
    return _climb(likelihood, prior, _start(likelihood, prior), _ROUGHLY).mode


def weigh_models(likelihood: Likelihood, steady: Floats) -> tuple[list[Model], Floats]:
    """The models worth counting, best first, and their posterior probabilities."""
    priors = Priors(likelihood.histories, likelihood.parameters, steady)
    best = _climb(likelihood, priors.given(), likelihood.tangent(steady))
    models = {best.departures: best}
    base, latest = priors.given(), best
    for _ in range(_MOST_REFITS):
        quadratic = Quadratic(base, latest.tangent)
        for near in _neighbours(latest.departures, priors.departures):
            if near not in models or (latest is best and not models[near].is_refitted):
                models[near] = quadratic.model(sorted(near, key=priors.departures.index))
        rough = [model for model in models.values() if not model.is_refitted]
        rival = max(rough, key=lambda model: model.log_evidence, default=None)
        if rival is None or rival.log_evidence - best.log_evidence < _WORTH_REFITTING:
            break
        latest = _climb(likelihood, priors.given(rival.departures), rival.tangent)
        models[latest.departures] = latest
        best = max(best, latest, key=lambda model: model.log_evidence)
    ranked = sorted(models.values(), key=lambda model: -model.log_evidence)
    weights = np.exp([model.log_evidence - ranked[0].log_evidence for model in ranked])
    return ranked, weights / weights.sum()


def _neighbours(
    model: frozenset[Departure], departures: list[Departure]
) -> Iterator[frozenset[Departure]]:
    """Add or drop one departure, or exchange one for another that could explain the same year."""
    held = [one for one in departures if one in model]
    for one in departures:
        yield model ^ {one}
        if one not in model:
            yield from (model ^ {one, other} for other in held if other.rivals(one))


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
    share = share_caught(caught, likelihood.project(at[None]).fish[:, 0])
    at[where.level] = histories.yearly_mean(np.log(share / (1 - share)) - histories.log_effort)
    return likelihood.tangent(at)


def _climb(
    likelihood: Likelihood, prior: Prior, tangent: Tangent, within: float = _CLOSE_ENOUGH
) -> Model:
    """Fisher scoring, with each step halved until it gains."""
    for _ in range(_MOST_STEPS):
        model = Quadratic(prior, tangent).model()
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
