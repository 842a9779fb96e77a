"""Histories drawn from a model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from habsuit.markrecap.histories import (
    CAUGHT,
    DEAD,
    RESIGHTED,
    UNSAMPLED,
    UNSEEN,
    Histories,
    subset,
)
from habsuit.markrecap.model import NEUTRAL, OPEN
from habsuit.markrecap.schedule import Schedule
from habsuit.markrecap.structure import Links
from habsuit.markrecap.survival import over_intervals
from habsuit.markrecap.within_period import quadrature, sigma_of
from habsuit.units import Bools, Floats, Ints

_AVAILABLE, _AWAY, _EMIGRATED, _GONE = range(4)


def simulate_population(
    schedule: Schedule,
    rates: Mapping[str, float | Floats],
    arrivals: Sequence[int],
    rng: np.random.Generator,
    loss: float = 0.0,
) -> tuple[Histories, Ints]:
    """The histories of the fish caught, and the true number available in each period.

    ``arrivals`` join before each period. A rate is one number, one for each period (for p and c,
    each occasion), or a row of those for each fish. ``loss`` is the share of captures that kill.
    """
    entry = np.repeat(np.arange(len(arrivals)), arrivals)
    links = {}
    for name, value in (NEUTRAL | {"c": rates["p"]} | dict(rates)).items():
        width = len(schedule.period_of if name in ("p", "c") else schedule.periods)
        with np.errstate(divide="ignore"):
            link = np.log(value) if name == "sigma" else logit(value)
        links[name] = np.atleast_2d(link) + np.zeros(width)
    sampled = np.ones((len(entry), len(schedule.period_of)), dtype=bool)
    losses = np.full(sampled.shape[1], loss)
    everyone, available = _lives(
        schedule, links, np.arange(len(entry)), entry, sampled, losses, rng
    )
    return subset(everyone, np.flatnonzero(everyone.caught_in.any(axis=1))), available


def simulate_cohorts(
    cohorts: Histories, links: Links, classes: Ints, losses: Floats, rng: np.random.Generator
) -> Histories:
    """For each history, ``count`` new ones of its class, first period and unsampled occasions."""
    schedule, sampled = cohorts.schedule, cohorts.live != UNSAMPLED
    nodes, weights = quadrature(bool((links["sigma"] > -100).any()))
    first, effect = [], []
    for row, period in enumerate(cohorts.first_period):
        span = schedule.spans[period]
        p, sigma = (_of(links[name], classes[row]) for name in ("p", "sigma"))
        chance = expit(p[span] + sigma_of(sigma[period]) * nodes[:, None]) * sampled[row, span]
        missed_so_far = np.cumprod(np.insert(1 - chance[:, :-1], 0, 1, axis=1), axis=1)
        joint = weights[:, None] * missed_so_far * chance
        drawn = rng.choice(joint.size, cohorts.count[row], p=joint.ravel() / joint.sum())
        first.append(span.start + drawn % joint.shape[1])
        effect.append(nodes[drawn // joint.shape[1]])
    rows = np.repeat(np.arange(len(classes)), cohorts.count)
    given = np.concatenate(first), np.concatenate(effect)
    entry = cohorts.first_period[rows]
    return _lives(schedule, links, classes[rows], entry, sampled[rows], losses, rng, given)[0]


def _of(values: Floats, classes: Ints | int) -> Floats:
    return values[classes if len(values) > 1 else 0]


def _lives(
    schedule: Schedule,
    links: Links,
    classes: Ints,
    entry: Ints,
    sampled: Bools,
    losses: Floats,
    rng: np.random.Generator,
    given: tuple[Ints, Floats] | None = None,
) -> tuple[Histories, Ints]:
    """Follow each fish from its entry. ``given`` is its first capture, and its effect then."""
    fish = len(entry)
    live = np.where(sampled, 0, UNSAMPLED)
    fate = np.full((fish, len(schedule.periods)), UNSEEN)
    state, lost, marked = np.full(fish, _GONE), np.zeros(fish, bool), np.zeros(fish, bool)
    rates, available = over_intervals(links, schedule.intervals)[0], []

    def happens(chance: Floats) -> Bools:
        return rng.random(fish) < chance

    for period, span in enumerate(schedule.spans):
        new = entry == period
        state[new] = _AVAILABLE
        available.append((state == _AVAILABLE).sum())
        effect = rng.normal(size=fish)
        if given:
            effect[new] = given[1][new]
        effect *= sigma_of(_of(links["sigma"][:, period], classes))
        again = np.zeros(fish, bool)
        for at in range(span.start, span.stop):
            p, c = (_of(links[name][:, at], classes) for name in ("p", "c"))
            caught = happens(expit(np.where(again, c, p) + effect))
            if given:
                caught = np.where(new & ~again, given[0] == at, caught)
            caught &= (state == _AVAILABLE) & sampled[:, at]
            live[caught, at] = CAUGHT
            again |= caught
            lost |= caught & happens(losses[at])
            state[lost] = _GONE
        marked |= again
        s, r, seen, seen_dying, faithful, stay, come_back = (
            _of(rates[name][:, period], classes) for name in OPEN
        )
        alive = state != _GONE
        dies = alive & ~happens(s)
        fate[marked & alive & happens(np.where(dies, seen_dying, seen)), period] = RESIGHTED
        fate[marked & dies & happens(r), period] = DEAD
        near = state <= _AWAY
        here = happens(np.where(state == _AVAILABLE, stay, come_back))
        state[near] = np.where(here, _AVAILABLE, _AWAY)[near]
        state[near & ~happens(faithful)] = _EMIGRATED
        state[dies] = _GONE
    count, covariates = np.ones(fish, dtype=np.intp), pd.DataFrame(index=range(fish))
    histories = Histories(schedule, live, fate, count, lost, covariates, ["simulated"] * fish)
    return histories, np.array(available)
