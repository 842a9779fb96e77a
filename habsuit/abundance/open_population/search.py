"""Fit the model with and without each departure, and weigh the fits by their evidence.

Each fit is a posterior mode with Laplace's approximation round it. Departures are added, dropped or
exchanged while the evidence rises. A model that is far from the best is not refitted: a
quadratic approximation of the likelihood at its neighbour gives its mode and its small weight.
The best is then refitted with two kinds of fish, which is taken to move every model alike.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
from scipy.special import logit

from habsuit.abundance.open_population.capture_odds import share_caught
from habsuit.abundance.open_population.laplace import Model, Quadratic
from habsuit.abundance.open_population.likelihood import Likelihood, Tangent
from habsuit.abundance.open_population.parameters import LOG_FISH, VARIANCE, WARINESS, WARY
from habsuit.abundance.open_population.priors import Departure, Prior, Priors, of_two_kinds
from habsuit.units import Floats

# The log-likelihood left for a last step, which is taken unchecked: half a standard error. The
# steady fit only sets the scale of the priors, so it may stop sooner.
_CLOSE_ENOUGH, _ROUGHLY = 0.125, 2.0
_CLOSE_FOR_EACH = 0.003  # parameter, since in a long log what is left is spread over many
_WORTH_REFITTING = np.log(1 / 3)  # a model's evidence against the best's
_HOPELESS = -8.0  # likewise, for one whose search is given up
_MOST_STEPS, _MOST_REFITS = 60, 20
_LONGEST_STEP = 1.0  # in any parameter, all of which are logarithms or near 1
# Where the search for two kinds of fish starts: what they usually add to log N and the log odds.
_MORE_FISH, _BOLDER = 0.12, 0.45


class NoFit(ArithmeticError):
    """The search found no mode."""


def steady_fit(likelihood: Likelihood) -> Floats:
    """The parameters, roughly, if rates never vary. They set the scale of the priors."""
    where = likelihood.parameters
    priors, overall = Priors(likelihood.histories, where), where.overall
    start = _start(likelihood, priors.given())
    prior = priors.overall(priors.given(), start)
    return _climb(likelihood, prior, likelihood.tangent(start, overall), _ROUGHLY, overall).mode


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
    both = [*models.values(), *_with_two_kinds(likelihood, priors, best, models.values())]
    ranked = sorted(both, key=lambda model: -model.log_evidence)
    weights = np.exp([model.log_evidence - ranked[0].log_evidence for model in ranked])
    return ranked, weights / weights.sum()


def _with_two_kinds(
    likelihood: Likelihood, priors: Priors, best: Model, models: Iterable[Model]
) -> list[Model]:
    """Each model, changed as the best one is by having bold and wary fish."""
    where, prior = likelihood.parameters, priors.overall(priors.given(best.departures), best.mode)
    smooth, prior = Quadratic(prior, best.tangent).model(), of_two_kinds(prior)
    start, shape = best.mode.copy(), [VARIANCE, WARY, WARINESS]
    start[shape] = prior.mean[shape]
    start[LOG_FISH] += _MORE_FISH
    start[where.level] += _BOLDER
    try:
        tangent = likelihood.tangent(start, where.overall)
        floor = smooth.log_evidence + _HOPELESS
        two = _climb(likelihood, prior, tangent, directions=where.overall, floor=floor)
    except NoFit:
        return []
    return [
        replace(
            model,
            mode=np.maximum(model.mode + two.mode - smooth.mode, where.lower),
            log_fish=model.log_fish + two.log_fish - smooth.log_fish,
            covariance=model.covariance + max((two.covariance - smooth.covariance).mean(), 0),
            log_evidence=model.log_evidence + two.log_evidence - smooth.log_evidence,
        )
        for model in models
    ]


def _neighbours(
    model: frozenset[Departure], departures: list[Departure]
) -> Iterator[frozenset[Departure]]:
    """Add or drop one departure, or exchange one for another that could explain the same year."""
    held = [one for one in departures if one in model]
    for one in departures:
        yield model ^ {one}
        if one not in model:
            yield from (model ^ {one, other} for other in held if other.rivals(one))


def _start(likelihood: Likelihood, prior: Prior) -> Floats:
    """From the prior's rates and twice a rough Jolly–Seber count, which runs low."""
    histories = likelihood.histories
    caught, again = histories.caught, histories.count(histories.is_recapture)
    marked = histories.known_alive - caught + again
    at = np.maximum(prior.mean, prior.lower)
    at[LOG_FISH] = np.log(2 * max(caught @ marked / max(again.sum(), 1), caught.max()))
    where, killed = likelihood.parameters, histories.count(histories.is_killed)
    at[where.gain] += np.bincount(where.spell, killed[:-1]) / np.exp(at[LOG_FISH])  # replace them
    for _ in range(_MOST_STEPS):  # where anglers take many, until the fish last out the log
        fish = likelihood.project(at[None]).fish[:, 0]
        if (fish >= histories.known_alive).all():
            break
        at[LOG_FISH] += 0.1
        at[where.gain] += 0.2 * where.spell_years
        at[where.loss] = np.maximum(0.8 * at[where.loss], where.lower[where.loss])
    at[where.level] = logit(share_caught(caught, fish)).mean()
    return at


def _climb(
    likelihood: Likelihood,
    prior: Prior,
    tangent: Tangent,
    within: float = _CLOSE_ENOUGH,
    directions: Floats | None = None,
    floor: float = -np.inf,
) -> Model:
    """Fisher scoring, with each step halved until it gains.

    It gives up if the evidence would stay under ``floor`` even with half as much gain again.
    """
    within = max(within, _CLOSE_FOR_EACH * len(tangent.at))
    for _ in range(_MOST_STEPS):
        model = Quadratic(prior, tangent).model()
        if model.log_evidence + model.still_to_gain / 2 < floor:
            raise NoFit
        if model.still_to_gain < within:
            return replace(model, is_refitted=True)
        step = model.mode - tangent.at
        step *= min(1, _LONGEST_STEP / np.abs(step).max())
        height = tangent.loglik + prior.log_density(tangent.at)
        for halvings in range(8):
            trial = likelihood.tangent(tangent.at + step / 2**halvings, directions)
            if trial.loglik + prior.log_density(trial.at) > height:
                tangent = trial
                break
        else:
            break
    if model.still_to_gain > max(within, _ROUGHLY):
        raise NoFit
    # It is on a ridge that no step climbs.
    return replace(model, mode=tangent.at, log_fish=tangent.log_fish, is_refitted=True)
